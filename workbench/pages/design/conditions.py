"""The user's choices of what the draft is run on, and with, and against."""

import streamlit as st

from fuzzy import Controller, InputError
from search.sockets.socket import Socket
from tuning.targets.target import Target
from workbench.editor.bench import PLAIN, Bench, rivals, usual_rival
from workbench.shell import in_hand, state, store
from workbench.shell.drafts import draft
from workbench.shell.guard import guard
from workbench.target_views import current_target_view
from workbench.widgets import pickers
from workbench.widgets.held import chosen_held, chosen_steered_method, pick_held, pick_steered_method

CASES, RIVAL = in_hand.JUDGED_ON, "design.rival"
USUAL_INSTANCES = ("sample-small", "sample-medium")
_KEY = "design"
_AUTOMATIC = "what it was edited from"


def chosen_bench(target: Target, controller: Controller, socket: Socket | None) -> Bench:
    """Raises `InputError` if the choices cannot be run."""
    cases = tuple(current_target_view().chosen_cases(CASES, USUAL_INSTANCES, verdict=True))
    if not cases:
        raise InputError(f"Choose at least one {target.case_noun} to run the draft on")
    if socket is None:
        return Bench(target, cases)
    method = chosen_steered_method(_KEY, socket)
    [contender] = chosen_held(_KEY, [target.contender(controller, {"method": method})])
    iterations = pickers.chosen_iterations(_KEY, method)
    return Bench(target, cases, method, contender.held, iterations)


def offered_rivals(target: Target, controller: Controller) -> dict[str, Controller]:
    return rivals(target, controller, draft().origin, last_saved(controller.name), draft().previous)


def chosen_rival(controller: Controller, offered: dict[str, Controller]) -> str:
    words = state.recall(RIVAL, _AUTOMATIC)
    return words if words in (*offered, PLAIN) else usual_rival(controller, offered)


def last_saved(name: str) -> Controller | None:
    versions = store.workspace().controllers.versions(name)
    try:
        return pickers.saved_controller(versions[-1].path) if versions else None
    except InputError:  # History says what is wrong with the file
        return None


def menu(target: Target, controller: Controller, socket: Socket | None) -> None:
    label = f"Choose {target.case_noun}s"  # a label that followed the choices would close the menu
    popover = st.popover(label, icon=":material/settings:", **state.menu("design.conditions"))
    if not popover.open:
        return
    with popover, st.container(width=420, gap="xsmall"):
        with guard():
            current_target_view().pick_cases(CASES, default=USUAL_INSTANCES, verdict=True)
        choices = [_AUTOMATIC, *offered_rivals(target, controller), PLAIN]
        st.selectbox("Judge the draft against", choices, **state.kept(RIVAL, _AUTOMATIC, choices))
        if socket is not None:
            _pick_search(target, controller, socket)


def _pick_search(target: Target, controller: Controller, socket: Socket) -> None:
    method = pick_steered_method(_KEY, socket)
    pickers.pick_iterations(_KEY, method)
    pick_held(_KEY, [target.contender(controller, {"method": method})])
