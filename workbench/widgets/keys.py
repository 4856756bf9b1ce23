"""The keys for undo and redo, and a redraw when another tab has changed what this one shows."""

from collections.abc import Callable

import streamlit as st

from workbench.components.mount import Event, mount

_LOOK_SECONDS = 1.0


def listen(is_behind: Callable[[], bool], on_key: Callable[[Event], object] = lambda _: None) -> None:
    """The browser decides when a page that `is_behind` is redrawn: not while hidden, nor during a drag."""
    heard: list[Event] = []

    def hear(event: Event) -> None:
        heard.append(event)
        on_key(event)

    @st.fragment(run_every=_LOOK_SECONDS)
    def look() -> None:
        if heard:
            st.rerun()
        mount(("keys",), "keys", {"behind": is_behind()}, hear)

    with st.container(key="shell-keys"):
        look()
