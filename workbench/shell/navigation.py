"""The pages, their addresses and the frame around them."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.delta_generator_singletons import context_dg_stack, get_default_dg_stack_value

from fuzzy.support.version import VERSION
from workbench.shell import state
from workbench.shell.activity import show_jobs
from workbench.shell.guard import guard
from workbench.shell.targets import steps_aside

# The menu's two paths, one after the other. style.css heads each with its name.
ICONS = {
    "design": "edit",
    "explore": "landscape",
    "tune": "tune",
    "compare": "balance",
    "target": "my_location",
    "instances": "database",
    "calendar": "calendar_month",
    "solve": "play_circle",
    "amend": "edit_calendar",
}
_TITLES = {"instances": "Enrolments", "calendar": "Calendar and rooms"}
_HERE = Path(__file__).parent


def navigate(render: Callable[[str], object]) -> None:
    """Draw the frame, and in it the page that the address names, by `render(address)`."""
    _leave_fragment()
    # The menu holds the theme switch, but only appears if it has an entry of ours.
    about = f"Fuzzy Workbench {VERSION}"
    st.set_page_config(page_icon=str(_HERE / "icon.svg"), layout="wide", menu_items={"About": about})
    st.logo(str(_HERE / "logo.svg"))
    # A bare style sheet would share its place with toasts, and a toast from a fragment would replace it.
    st.html(_style_and_script(), unsafe_allow_javascript=True)
    # Before the page, whose length varies: a container takes over the content of the last one in its place.
    jobs_slot = st.container(key="shell-jobs")
    pages = {address: page(address, render) for address in ICONS}
    chosen = st.navigation(list(pages.values()), position="top")
    st.set_page_config(page_title=f"{chosen.title} · Fuzzy Workbench")
    chosen.run()
    with jobs_slot:
        show_jobs(pages, state.session(state.Place).address)


def _leave_fragment() -> None:
    """Start at the top of the page, whatever this thread drew last.

    To redraw a fragment, Streamlit enters the containers around it, and never leaves them. If a click comes
    just as the fragment ends, the same thread goes on to draw the whole page, inside those containers.
    """
    context_dg_stack.set(get_default_dg_stack_value())


def _style_and_script() -> str:
    style, script = ((_HERE / name).read_text("utf-8") for name in ("style.css", "theme.js"))
    script = script.replace("ADDRESSES", json.dumps(list(ICONS)))
    return f'<div id="workbench-style"><style>{style}</style><script>{script}</script></div>'


def page(address: str, render: Callable[[str], object] = lambda _: None) -> Any:
    """A page, as `st.page_link` and `st.switch_page` take it. Those go by its address, and draw nothing."""

    def run() -> None:
        state.session(state.Place).address = address
        with guard():
            render(address)

    return st.Page(
        run,
        title=_TITLES.get(address, address.capitalize()),
        icon=f":material/{ICONS[address]}:",
        url_path=address,
        default=address == "design",
        visibility="hidden" if steps_aside(address) else "visible",
    )


def go_to(address: str) -> None:
    st.switch_page(page(address))
