"""The pages, their addresses and the frame around them."""

from importlib import import_module
from pathlib import Path
from typing import Any

import streamlit as st

from fuzzy.version import VERSION
from workbench.shell.guard import guard

ICONS = {
    "design": "edit",
    "explore": "landscape",
    "solve": "play_circle",
    "tune": "tune",
    "compare": "balance",
    "instances": "database",
    "calendar": "calendar_month",
}
_HERE = Path(__file__).parent


def navigate() -> None:
    """Draw the page that the address names."""
    # The menu holds the theme switch, but only appears if it has an entry of ours.
    about = f"Fuzzy Workbench {VERSION}"
    st.set_page_config(page_icon=str(_HERE / "icon.svg"), layout="wide", menu_items={"About": about})
    st.logo(str(_HERE / "logo.svg"))
    # A bare style sheet would share its place with toasts, and a toast from a fragment would replace it.
    st.html(f'<div id="workbench-style"><style>{(_HERE / "style.css").read_text("utf-8")}</style></div>')
    chosen = st.navigation([page(address) for address in ICONS], position="top")
    st.set_page_config(page_title=f"{chosen.title} · Fuzzy Workbench")
    chosen.run()


def page(address: str) -> Any:
    """A page, as `st.page_link` and `st.switch_page` take it."""

    def render() -> None:
        with guard():
            import_module(f"workbench.pages.{address}").render()

    return st.Page(
        render,
        title=address.capitalize(),
        icon=f":material/{ICONS[address]}:",
        url_path=address,
        default=address == "design",
    )


def go_to(address: str) -> None:
    st.switch_page(page(address))
