"""Compare: controllers and methods by instances by seeds."""

from collections.abc import Sequence

import streamlit as st

from workbench.pages.compare import results, setup, stored
from workbench.shell import jobs, state
from workbench.shell.guard import guard
from workbench.shell.navigation import go_to
from workbench.text import markdown_text
from workbench.widgets import progress


def render() -> None:
    chosen = None
    with guard():
        chosen = setup.show()
    job = jobs.current(stored.SLOT)
    if job is not None:
        progress.watch(job, stored.SLOT)
        if job.running:
            return
        if job.result is None and not job.error:
            st.info("Stopped. A part of the runs would not be a fair comparison, so none is shown.")
    with guard():
        if comparison := stored.pick(job.result if job else None):
            if changed := chosen and comparison.changed(*chosen):
                words = f"This was run on other versions of {', '.join(changed)} than those chosen above."
                st.warning(markdown_text(words), icon=":material/history:")
            results.show(comparison)
        elif job is None:
            st.caption(
                "Everything runs on the same seeds, and a test says which differences are more than luck."
            )


def open_comparison(controllers: Sequence[str], instances: Sequence[str]) -> None:
    """Switch to this page, set up for these. Resampling keeps a fitted controller's luck out of it."""
    state.remember(setup.controllers_key(), list(controllers))
    if instances:
        state.remember("compare.instances", list(instances))
    else:  # the page then finds one that they were not tuned on
        state.forget("compare.instances")
    state.remember("compare.resample", True)
    if not ((job := jobs.current(stored.SLOT)) and job.running):
        stored.close()  # an earlier result would pass for this one
    go_to("compare")
