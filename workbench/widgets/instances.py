"""The choice of instances and calendars. A choice of one is that of the one in hand, on every page."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from data import Instance
from workbench.shell import in_hand, state, store

_INSTANCE_HELP = "The samples are synthetic. The Enrolments page adds benchmarks and your own."
_CALENDAR_HELP = "Dates, seats and constraints, as saved on the Calendar page."


def pick_instance_name(
    label: str = "Instance", take: Callable[[str], None] = in_hand.take_instance, **look: Any
) -> str:
    held = state.controlled("in_hand.instance", in_hand.instance_name(), take)
    return st.selectbox(label, store.instance_names(), **{"help": _INSTANCE_HELP, **look}, **held)


def pick_calendar(**look: Any) -> None:
    _ask_for_calendar("in_hand.calendar", in_hand.calendar_name(), in_hand.take_calendar, look)


def pick_instance(take: Callable[[str], None] = in_hand.take_instance, **look: Any) -> Instance:
    """Once a calendar is saved, its picker follows."""
    pick_instance_name(take=take, **look)
    if store.workspace().calendars.names():
        pick_calendar(**look)
    return in_hand.instance()


def pick_instances(key: str, label: str, default: Sequence[str] | None = None, **look: Any) -> list[Instance]:
    """Without a `default`, they follow the instance in hand until the user makes a choice here."""
    names, calendar = _choice(key, default)
    choose = in_hand.judge_on if key == in_hand.JUDGED_ON else partial(state.remember, key)
    kept = state.controlled(key, names, choose)
    st.multiselect(label, store.instance_names(), **{"help": _INSTANCE_HELP, **look}, **kept)
    if store.workspace().calendars.names():
        _ask_for_calendar(
            f"{key}.calendar", calendar, lambda name: state.remember(f"{key}.calendar", name), look
        )
    return chosen_instances(key, default)


def chosen_instances(key: str, default: Sequence[str] | None = None) -> list[Instance]:
    """What `pick_instances` will give, for a page that needs it before the picker is drawn."""
    names, calendar = _choice(key, default)
    return [store.instance(name, calendar=calendar) for name in names]


def _choice(key: str, default: Sequence[str] | None) -> tuple[list[str], str | None]:
    held, offered = [in_hand.instance_name()], store.instance_names()
    names = [name for name in state.recall(key, held if default is None else default) if name in offered]
    calendar = state.recall(f"{key}.calendar", in_hand.calendar_name() if names == held else None)
    return names, calendar if calendar in store.workspace().calendars.names() else None


def _ask_for_calendar(
    key: str, chosen: str | None, choose: Callable[[str | None], None], look: dict[str, Any]
) -> None:
    st.selectbox(
        "Calendar",
        ["", *store.workspace().calendars.names()],
        format_func=lambda name: name or "No calendar",
        help=_CALENDAR_HELP,
        **{name: look[name] for name in ("width", "disabled") if name in look},
        **state.controlled(key, chosen or "", lambda name: choose(name or None)),
    )
