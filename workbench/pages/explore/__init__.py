"""Explore: how a controller's shape bears on its cost."""

from functools import partial

import streamlit as st

from fuzzy import Controller
from tuning.judging.holding import describe_held
from workbench.pages.explore import landscape, sensitivity, side_by_side
from workbench.pages.explore.subject import Subject, called
from workbench.shell.drafts import draft
from workbench.shell.navigation import page
from workbench.shell.targets import current_target
from workbench.target_views import current_target_view
from workbench.text import markdown_text
from workbench.widgets import keys
from workbench.widgets.held import pick_held, pick_steered_method
from workbench.widgets.layout import show_tabs
from workbench.widgets.pickers import controller_named, pick_controller_name, pick_iterations
from workbench.widgets.workers import pick_workers

TABS = {"Landscape": landscape.show, "Rule sensitivity": sensitivity.show, "Side by side": side_by_side.show}


def render() -> None:
    drawn = draft().controller
    keys.listen(lambda: draft().controller is not drawn)
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            picked = pick_controller_name("explore.controller", width=240)
            controller = controller_named(picked)
            misfit = current_target().misfit(controller)
            subject = None if misfit else _pick_subject(called(picked), controller)
        if subject is None:
            st.info(markdown_text(f"This controller cannot be run yet: {misfit}. Fit it on the Design page."))
            st.page_link(page("design"), label="Go to Design")
            return
        show_tabs("explore.tab", {label: partial(show, subject) for label, show in TABS.items()})


def _pick_subject(name: str, controller: Controller) -> Subject:
    target, case = current_target(), current_target_view().pick_case("explore.instance", width=200)
    contender, iterations = target.contender(controller), None
    if socket := target.socket_for(controller):
        with st.popover("Search", icon=":material/settings:"):
            method = pick_steered_method("explore", socket)
            iterations = pick_iterations("explore", method)
            (contender,) = pick_held("explore", [target.contender(controller, {"method": method})])
    workers = pick_workers("explore")
    if socket:
        held = describe_held(contender)
        words = f"It steers the method {contender.method}"
        words += f", for {iterations:,} iterations a run." if iterations else "."
        st.caption(markdown_text(f"{words} Held fixed: {held}." if held else words))
    return Subject(name, controller, contender, case, iterations, workers)
