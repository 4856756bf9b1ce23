"""The pages, their addresses and the frame around them."""

import threading
from importlib import import_module
from pathlib import Path
from typing import Any

import streamlit as st

from fuzzy.support.version import VERSION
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
_warm = threading.Event()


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
            if not _warm.is_set():
                with st.spinner(
                    "Starting. The first start after installing compiles the engine, and takes longer."
                ):
                    _warm_up()
            import_module(f"workbench.pages.{address}").render()

    return st.Page(
        render,
        title=address.capitalize(),
        icon=f":material/{ICONS[address]}:",
        url_path=address,
        default=address == "design",
    )


def _warm_up() -> None:
    """Load inference before a job takes the compiler, so that no surface waits for a search to compile."""
    from data.presets import FROM_PAPERS, load_preset
    from fuzzy import explain

    controller = load_preset(FROM_PAPERS[0])
    explain(controller, [variable.low for variable in controller.inputs])
    _warm.set()


def go_to(address: str) -> None:
    st.switch_page(page(address))
