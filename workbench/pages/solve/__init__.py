"""Solve: one search, watched live, and its timetable."""

import streamlit as st

from workbench.pages.solve import checking, history, outcome, replanning, running, setup
from workbench.shell import jobs, state
from workbench.shell.guard import guard
from workbench.widgets import progress


def render() -> None:
    left, right = st.columns([1, 2.9], gap="medium")
    instance = None
    with left, st.container(gap="xsmall"), guard():
        instance = setup.choose_instance()
        setup.choose_search(instance)
    with right:
        views = {
            "run": "This run",
            "history": "Earlier runs",
            "replan": "Re-plan",
            "check": "Check a timetable",
        }
        view = st.segmented_control(
            "View",
            list(views),
            format_func=views.__getitem__,
            required=True,
            label_visibility="collapsed",
            **state.kept("solve.view", "run"),
        )
        job = jobs.current(running.SLOT)
        if view != "run" and job is not None and job.running:
            progress.watch(job, "solve")
        if view == "history":
            history.render()
        elif view == "replan":
            replanning.render(instance)
        elif view == "check":
            checking.render(instance)
        else:
            outcome.render(instance)
