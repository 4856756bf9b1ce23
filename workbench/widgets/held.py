"""The choice of the method that a controller steers, and of the controllers in its other sockets."""

from collections.abc import Sequence

import streamlit as st

from fuzzy import Controller
from search import SOCKETS
from search.sockets.socket import Socket
from tuning import Contender
from tuning.judging.holding import hold, other_sockets
from workbench.editor.bench import methods_for
from workbench.shell import state
from workbench.text import markdown_text
from workbench.widgets.pickers import NO_CONTROLLER, controller_label, controller_named, controller_names

_USUAL = " usual"  # no saved name starts with a space


def pick_steered_method(key: str, socket: Socket) -> str:
    """It asks only if several methods make this decision."""
    names = methods_for(socket)
    if len(names) == 1:
        return socket.method
    kept = state.kept(f"{key}.method.{socket.name}", socket.method, names)
    return st.selectbox(f"Method that {socket.name} steers", names, width=320, **kept)


def chosen_steered_method(key: str, socket: Socket) -> str:
    return state.recall(f"{key}.method.{socket.name}", socket.method)


def pick_held(key: str, contenders: Sequence[Contender]) -> list[Contender]:
    """A picker for each socket that any of them has to spare. Returns them, holding what was chosen."""
    for socket in _spare_sockets(contenders):
        names = [_USUAL, *controller_names(socket), NO_CONTROLLER]
        st.selectbox(
            f"Held fixed for {socket}",
            names,
            format_func=lambda name: "As usual" if name == _USUAL else controller_label(name),
            help=markdown_text(SOCKETS[socket].help),
            width=320,
            **state.kept(f"{key}.held.{socket}", _USUAL, names),
        )
    return chosen_held(key, contenders)


def chosen_held(key: str, contenders: Sequence[Contender]) -> list[Contender]:
    """What `pick_held` will give, for a page that needs it before the pickers are drawn."""
    chosen: dict[str, Controller | None] = {}
    for socket in _spare_sockets(contenders):
        name = state.recall(f"{key}.held.{socket}", _USUAL)
        if name == NO_CONTROLLER:
            chosen[socket] = None
        elif name != _USUAL and name in controller_names(socket):
            chosen[socket] = controller_named(name)
    return [hold(each, chosen) for each in contenders]


def _spare_sockets(contenders: Sequence[Contender]) -> list[str]:
    return list(dict.fromkeys(name for each in contenders for name in other_sockets(each)))
