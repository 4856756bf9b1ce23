"""Tune: set up a study, or follow any study in the workspace."""

import streamlit as st

from tuning.studies.study import studies_of
from workbench.pages.tune import running, setup, views
from workbench.shell import state, store
from workbench.shell.navigation import go_to
from workbench.shell.targets import current_target

_NEW = ""


def open_design(socket: str) -> None:
    """Switch to this page's form for a design of that socket, or with none for the user's own target."""
    for key, value in ((setup.STUDY_KEY, _NEW), (setup.KIND_KEY, setup.DESIGN), (setup.SOCKET_KEY, socket)):
        state.remember(key, value)
    go_to("tune")


def render() -> None:
    names = [_NEW, *studies_of(store.workspace().studies_folder, current_target())]
    picker, controls = st.columns([1, 3], vertical_alignment="bottom")
    with picker:
        name = st.selectbox(
            "Study",
            names,
            format_func=lambda name: name or "New study",
            help="Studies begun with fwb tune or fwb design are here too.",
            **state.kept(setup.STUDY_KEY, _NEW, names),
        )
    if name == _NEW:
        with controls:
            designs = setup.pick_kind()
        setup.show(designs)
        return
    study = running.find(name)
    with controls:
        if not running.loaded(study):
            return
        is_running = running.controls(study)
    views.show(study, is_running)
