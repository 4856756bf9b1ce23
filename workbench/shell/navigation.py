"""The pages, their addresses and the frame around them."""

import json
from importlib import import_module
from pathlib import Path
from typing import Any

import streamlit as st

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


def navigate() -> None:
    """Draw the page that the address names."""
    # The menu holds the theme switch, but only appears if it has an entry of ours.
    about = f"Fuzzy Workbench {VERSION}"
    st.set_page_config(page_icon=str(_HERE / "icon.svg"), layout="wide", menu_items={"About": about})
    st.logo(str(_HERE / "logo.svg"))
    # A bare style sheet would share its place with toasts, and a toast from a fragment would replace it.
    st.html(_style_and_script(), unsafe_allow_javascript=True)
    pages = {address: page(address) for address in ICONS}
    chosen = st.navigation(list(pages.values()), position="top")
    st.set_page_config(page_title=f"{chosen.title} · Fuzzy Workbench")
    chosen.run()
    show_jobs(pages, state.session(state.Place).address)


def _style_and_script() -> str:
    style, script = ((_HERE / name).read_text("utf-8") for name in ("style.css", "theme.js"))
    script = script.replace("ADDRESSES", json.dumps(list(ICONS)))
    return f'<div id="workbench-style"><style>{style}</style><script>{script}</script></div>'


def page(address: str) -> Any:
    """A page, as `st.page_link` and `st.switch_page` take it."""

    def render() -> None:
        state.session(state.Place).address = address
        with guard():
            import_module("workbench.pages.frame").render(address)

    return st.Page(
        render,
        title=_TITLES.get(address, address.capitalize()),
        icon=f":material/{ICONS[address]}:",
        url_path=address,
        default=address == "design",
        visibility="hidden" if steps_aside(address) else "visible",
    )


def go_to(address: str) -> None:
    st.switch_page(page(address))
