"""Explore: how a controller's shape bears on the cost of its timetables."""

import streamlit as st

from workbench.editor.quality import fitting_socket
from workbench.pages.explore import landscape, sensitivity, side_by_side
from workbench.pages.explore.subject import Subject
from workbench.shell import state
from workbench.shell.guard import guard
from workbench.shell.navigation import page
from workbench.widgets.pickers import pick_controller, pick_instance, pick_iterations
from workbench.widgets.workers import pick_workers

TABS = {"Landscape": landscape.show, "Rule sensitivity": sensitivity.show, "Side by side": side_by_side.show}


def render() -> None:
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            controller = pick_controller("explore.controller", width=240)
            instance = pick_instance("explore.instance", width=200)
            socket = fitting_socket(controller) if controller else None
            if controller and socket:
                iterations = pick_iterations("explore", socket, width=220)
                with st.popover("Where to run"):
                    workers = pick_workers("explore")
        if controller is None or socket is None:
            st.info("This controller cannot steer a search yet. Give its inputs signals on the Design page.")
            st.page_link(page("design"), label="Go to Design")
            return
        subject = Subject(controller, socket, instance, iterations, workers)
        tabs = st.tabs(list(TABS), **state.kept_tabs("explore.tab", TABS))
    for tab, show in zip(tabs, TABS.values(), strict=True):
        if tab.open:
            with tab, st.container(gap="xsmall"), guard():
                show(subject)
