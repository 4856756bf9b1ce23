"""The instance and the calendar that the user is working on. Every page opens on them."""

from contextlib import suppress
from dataclasses import dataclass

from data import Instance
from fuzzy.support.errors import InputError
from workbench.shell import state, store

JUDGED_ON = "design.instances"  # the key of the instances that Design, Explore and Tune share
_RUNS_LOOKED_AT = 50


@dataclass
class _Hand:
    instance: str | None = None
    calendar: str | None = None


def instance_name() -> str:
    """Until one is chosen, it is the enrolments that were saved last, or else a sample."""
    names, chosen = store.instance_names(), _hand().instance
    return chosen if chosen in names else store.workspace().instances.newest() or names[0]


def calendar_name() -> str | None:
    """None for the instance's own periods."""
    chosen = _hand().calendar
    return chosen if chosen in store.workspace().calendars.names() else None


def instance() -> Instance:
    name, calendar = instance_name(), calendar_name()
    plain = store.instance(name)
    try:
        return plain if calendar is None else store.instance(name, calendar=calendar)
    except InputError as error:
        raise InputError(f"This calendar does not fit this instance: {error.cause}") from None


def take_instance(name: str) -> None:
    _hand().instance = name


def judge_on(names: list[str]) -> None:
    """One of them is then in hand, for Explore."""
    state.remember(JUDGED_ON, names)
    if names and instance_name() not in names:
        take_instance(names[0])


def explore(name: str) -> None:
    """Design and Tune follow, unless it is one of theirs already."""
    take_instance(name)
    if name not in state.recall(JUDGED_ON, list[str]()):
        state.remember(JUDGED_ON, [name])


def take_calendar(name: str | None) -> None:
    _hand().calendar = name


def _hand() -> _Hand:
    return state.shared(_after_a_restart)


def _after_a_restart() -> _Hand:
    """An office's enrolments come with the calendar of their last run."""
    workspace = store.workspace()
    if name := workspace.instances.newest():
        for path in workspace.run_paths()[:_RUNS_LOOKED_AT]:
            with suppress(InputError):
                if (origin := workspace.run_origin(path)).name == name:
                    return _Hand(calendar=origin.calendar.name if origin.calendar else None)
    return _Hand()
