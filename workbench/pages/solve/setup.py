"""The choices that make a run."""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any

import streamlit as st

from data import Instance
from fuzzy import Controller, InputError
from search import Problem, Progress, diagnose, socket_of
from search.methods.method import Method
from search.problem.limits import MAX_PERIODS
from search.sockets.socket import Socket
from tuning.runs import Run, run
from tuning.targets.defaults import default_controllers, sets_plain_rule
from workbench.pages.solve import running
from workbench.shell import in_hand, jobs, state, store
from workbench.shell.guard import guard
from workbench.text import markdown_text
from workbench.widgets import instances, pickers

_LEAST_BAD = "solve.least_bad"


def choose_instance() -> Instance | None:
    """None, after a message, if the instance cannot be loaded or the calendar does not fit it."""
    name = instances.pick_instance_name()
    wide, narrow = st.columns([3, 2], gap="xsmall")
    with wide:
        instances.pick_calendar()
    with guard():
        usual, calendar = in_hand.instance(), in_hand.calendar_name()
        key = f"solve.periods.{name}.{calendar}.{usual.problem.periods}"
        periods = narrow.number_input(
            "Periods",
            1,
            MAX_PERIODS,
            disabled=usual.starts is not None,
            help=f"The {'calendar' if usual.calendar else 'instance'} has {usual.problem.periods}.",
            **state.kept(key, usual.problem.periods),
        )
        return usual if periods == usual.problem.periods else store.instance(name, periods)
    return None


def ask_for_least_bad() -> None:
    """Of the set-up as it stands."""
    state.remember(_LEAST_BAD, True)


def choose_search(instance: Instance | None) -> None:
    if at_once := state.recall("solve.at_once", False):  # another page has asked for a search
        state.remember("solve.at_once", False)
        jobs.forget(running.SLOT)
    if least_bad := state.recall(_LEAST_BAD, False):
        state.remember(_LEAST_BAD, False)
    everyday = st.container(gap="xsmall")  # stands first, though the budget depends on the method
    with st.expander("Search settings"), st.container(gap="xsmall"):
        method = pickers.pick_method("solve.method")
        seed, cores = _choose_seed_and_cores()
        with st.popover("Options", icon=":material/settings:", width="stretch"), st.container(width=560):
            st.caption(markdown_text(method.summary))
            options = pickers.pick_options("solve.options", method)
        chosen = _choose_controllers(method, options)
    with everyday:
        budget = pickers.pick_budget("solve.budget", method)
    if options:
        changed = ", ".join(f"{name.replace('_', ' ')} = {value}" for name, value in options.items())
        st.caption(markdown_text(f"Options: {changed}"))

    def search(report: Callable[[Progress], None], stop: threading.Event) -> Run:
        assert instance is not None
        recipe = (instance, method.name, None, budget, seed)
        return run(
            *recipe,
            options=options,
            ordering=None,
            others=chosen,
            jobs=cores,
            on_progress=report,
            stop=stop,
            allow_clashes=least_bad,
        )

    possible = instance is not None and not obstacles(instance.problem)
    blocked = running.is_running() or not possible
    look: dict[str, Any] = {
        "type": "primary",
        "icon": ":material/play_arrow:",
        "width": "stretch",
        "disabled": blocked,
    }
    pressed = everyday.button("Solve", key="solve.start", **look) and not blocked
    if (pressed or least_bad or (at_once and possible)) and instance is not None:
        running.start_search(search, f"{instance.name} by {method.name}", instance.yardstick)
        st.rerun()


@lru_cache(maxsize=8)
def obstacles(problem: Problem) -> list[str]:
    return diagnose(problem)


def _choose_seed_and_cores() -> tuple[int, int]:
    first, second = st.columns(2, gap="xsmall")
    seed = first.number_input(
        "Seed", 0, 2**31 - 1, help="Another seed gives another timetable.", **state.kept("solve.seed", 0)
    )
    cores = second.number_input(
        "Cores",
        1,
        min(os.cpu_count() or 1, 256),
        help="They share one search where the method allows it. Otherwise each makes a run of its own "
        "within the seconds given, and the best is kept.",
        **state.kept("solve.cores", 1),
    )
    return seed, cores


def _choose_controllers(method: Method, options: dict[str, Any]) -> list[Controller]:
    """One or none for each of the method's sockets, and of its starting timetable's."""
    if handed := state.recall("solve.controller", ""):  # by another page, which need not know the socket
        state.remember("solve.controller", "")
        with suppress(InputError):
            state.remember(_key(method, socket_of(pickers.controller_named(handed))), handed)
    usual = default_controllers(method.name, (), options)
    chosen = []
    for socket in method.all_sockets:
        unused = socket.name == method.socket and sets_plain_rule(method.name, options)
        controller = pickers.pick_controller(
            _key(method, socket),
            f"{socket.name.capitalize()} controller",
            socket.name,
            optional=True,
            default=usual[socket.name].name if socket.name in usual else pickers.NO_CONTROLLER,
            help="The options choose a rule without a controller." if unused else markdown_text(socket.help),
            disabled=unused,
        )
        if controller is not None and not unused:
            chosen.append(controller)
    return chosen


def _key(method: Method, socket: Socket) -> str:
    return f"solve.controller.{method.name}.{socket.name}"
