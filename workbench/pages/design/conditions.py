"""The user's choices of what the draft is run on, and with, and against."""

from dataclasses import replace

import streamlit as st

from data.tables.names import counted
from fuzzy import Controller, InputError
from search import SOCKETS, socket_of
from search.sockets.socket import Socket
from tuning.targets.target import Target
from workbench.editor.bench import PLAIN, Bench, methods_for, rivals, usual_rival, usually_held
from workbench.shell import state, store
from workbench.shell.drafts import draft
from workbench.shell.guard import guard
from workbench.text import markdown_text
from workbench.widgets import pickers

CASES, RIVAL = "design.instances", "design.rival"
USUAL_INSTANCES = ("sample-small", "sample-medium")
_AUTOMATIC = "what it was edited from"


def chosen_bench(target: Target, controller: Controller, socket: Socket | None) -> Bench:
    """Raises `InputError` if the choices cannot be run."""
    cases = tuple(pickers.chosen_cases(CASES, USUAL_INSTANCES, verdict=True))
    if not cases:
        raise InputError(f"Choose at least one {target.case_noun} to run the draft on")
    if socket is None:
        return Bench(target, cases)
    method = _chosen_method(socket)
    held = (_chosen_held(socket, name, usual) for name, usual in usually_held(controller, method).items())
    iterations = pickers.chosen_iterations("design", replace(socket, method=method))
    return Bench(target, cases, method, tuple(filter(None, held)), iterations)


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


def held_words(bench: Bench) -> str:
    """Markdown that names the controllers in the other sockets, if there are any."""
    named = (f"{markdown_text(each.name)} for {socket_of(each).name}" for each in bench.held)
    return f"Held fixed: {', '.join(named)}." if bench.held else ""


def menu(target: Target, controller: Controller, socket: Socket | None, bench: Bench | None) -> None:
    label = f"On {counted(len(bench.cases), target.case_noun)}" if bench else f"Choose {target.case_noun}s"
    popover = st.popover(label, icon=":material/settings:", **state.menu("design.conditions"))
    if not popover.open:
        return
    with popover, st.container(width=420, gap="xsmall"):
        with guard():
            pickers.pick_cases(CASES, default=USUAL_INSTANCES, verdict=True)
        choices = [_AUTOMATIC, *offered_rivals(target, controller), PLAIN]
        st.selectbox("Judge the draft against", choices, **state.kept(RIVAL, _AUTOMATIC, choices))
        if socket is not None:
            _pick_search(controller, socket)


def _pick_search(controller: Controller, socket: Socket) -> None:
    if len(methods := methods_for(socket)) > 1:
        st.selectbox("Method", methods, **state.kept(_method_key(socket), methods[0], methods))
    method = _chosen_method(socket)
    pickers.pick_iterations("design", replace(socket, method=method))
    for name, usual in usually_held(controller, method).items():
        pickers.pick_controller(
            _held_key(socket, name),
            f"Held fixed for {name}",
            name,
            optional=True,
            default=usual.name if usual else pickers.NO_CONTROLLER,
            help=markdown_text(f"{SOCKETS[name].help} Both sides of the verdict get this controller."),
        )


def _chosen_method(socket: Socket) -> str:
    return state.recall(_method_key(socket), socket.method)


def _chosen_held(socket: Socket, other: str, usual: Controller | None) -> Controller | None:
    name = state.recall(_held_key(socket, other), "")
    if name == pickers.NO_CONTROLLER:
        return None
    return pickers.controller_named(name) if name and name in pickers.controller_names(other) else usual


def _method_key(socket: Socket) -> str:
    return f"design.method.{socket.name}"


def _held_key(socket: Socket, other: str) -> str:
    return f"design.held.{socket.name}.{other}"
