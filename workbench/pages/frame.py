"""What stands around every page: the user's own target, in front of which timetabling steps aside."""

from importlib import import_module

import streamlit as st

from workbench.shell.guard import guard
from workbench.shell.navigation import page
from workbench.shell.targets import current_target, steps_aside
from workbench.target_views import current_target_view
from workbench.text import markdown_text


def render(address: str) -> None:
    with guard():
        current_target_view().show_bar(editing=address == "design")
    if steps_aside(address):
        name = markdown_text(current_target().name)
        st.info(f"This page is about exam timetables, and controllers are now judged on {name}.")
        st.page_link(page("target"), label="Choose the target")
    else:
        import_module(f"workbench.pages.{address}").render()
