"""Tune: set up a study, or follow any study in the workspace."""

import streamlit as st

from tuning.studies.study import study_names
from workbench.pages.tune import running, setup, views
from workbench.shell import state, store

_NEW = ""


def render() -> None:
    names = [_NEW, *study_names(store.workspace().studies_folder)]
    picker, controls = st.columns([1, 3], vertical_alignment="bottom")
    with picker:
        name = st.selectbox(
            "Study",
            names,
            format_func=lambda name: name or "New study",
            help="Studies begun with fwb tune are here too.",
            **state.kept(setup.STUDY_KEY, _NEW, names),
        )
    if name == _NEW:
        controls.caption(
            "A study searches for better parameters, then judges them on runs that it never saw."
        )
        setup.show()
        return
    study = running.find(name)
    with controls:
        if not running.loaded(study):
            return
        is_running = running.controls(study)
    views.show(study, is_running)
