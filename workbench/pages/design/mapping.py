"""Gives the inputs of a controller made elsewhere their signals, so that it can steer a search."""

import streamlit as st

from search import SOCKETS
from workbench.editor.edits import mapped
from workbench.pages.design.view import View, edit, show_refusal
from workbench.shell import state
from workbench.shell.guard import guarded_callback
from workbench.text import markdown_text

_KEY = "design.mapping"
_LEFT_OUT = "(leave out)"


def show(view: View) -> None:
    controller, output = view.controller, view.section.output.name
    st.markdown("### Use it in a search", anchors=False)
    st.caption("Each range is stretched onto its signal's, from 0 to 1. Undo brings back the original.")
    with st.grid(3, min_column_width=130, gap="xsmall"):
        usual = output.lower() if output.lower() in SOCKETS else next(iter(SOCKETS))
        socket = SOCKETS[
            st.selectbox(
                f"{markdown_text(output)} becomes",
                list(SOCKETS),
                help=_glossary({name: each.help for name, each in SOCKETS.items()}),
                **state.kept(f"{_KEY}.socket.{usual}", usual, SOCKETS),
            )
        ]
        names = [variable.name.lower() for variable in controller.inputs]
        spare = (signal for signal in socket.signals if signal not in names)
        choices, signals = [*socket.signals, _LEFT_OUT], {}
        for at, (variable, name) in enumerate(zip(controller.inputs, names, strict=True)):
            usual = name if name in socket.signals else next(spare, _LEFT_OUT)
            kept = state.kept(f"{_KEY}.{at}.{usual}", usual, choices)
            signal = st.selectbox(
                f"{markdown_text(variable.name)} reads", choices, help=_glossary(socket.signals), **kept
            )
            signals[variable.name] = None if signal == _LEFT_OUT else signal

    @guarded_callback
    def apply() -> None:
        edit(_KEY, None, "map the inputs to signals", lambda old: mapped(old, signals, socket.name, output))

    st.space("xxsmall")
    st.button("Map to these signals", type="primary", on_click=apply)
    show_refusal(_KEY)


def _glossary(meanings: dict[str, str]) -> str:
    return "\n".join(
        f"- **{markdown_text(name)}**: {markdown_text(meaning)}" for name, meaning in meanings.items()
    )
