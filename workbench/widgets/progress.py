"""Shows a background job on a page."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from workbench.shell import warmup
from workbench.shell.guard import guard
from workbench.shell.jobs import COMPILING, Job
from workbench.text import markdown_text


def watch(
    job: Job[Any],
    key: str,
    live: Callable[[Job[Any]], object] | None = None,
    *,
    stop_label: str = "Stop",
    every: float = 0.5,
) -> bool:
    """While `job` runs, show its progress, a Stop button and `live(job)`; when it ends, redraw the page.

    Returns whether `job.result` is there to be shown. A job that failed shows its message instead.
    """
    if not job.running:
        if job.error:
            st.error(markdown_text(job.error), icon=":material/error:")
        return job.result is not None

    @st.fragment(run_every=every)
    def refresh() -> None:
        if not job.running:
            st.rerun()
        with st.container(horizontal=True, vertical_alignment="center"):
            words = "Stopping" if job.cancelled else job.message or job.label or "Working"
            st.progress(job.fraction, markdown_text(words))
            st.button(
                stop_label,
                key=f"{key}.stop",
                icon=":material/stop:",
                on_click=job.cancel,
                disabled=job.cancelled,
            )
        if live is not None:
            with guard():
                live(job)

    with st.container(key=f"{key}.running"):
        refresh()
    return False


def await_engine(key: str, height: int | None = None) -> None:
    """Stand in for what needs `warmup.ready()`, and redraw the page once that holds."""

    @st.fragment(run_every=0.5)
    def refresh() -> None:
        if warmup.ready():
            st.rerun()
        st.caption(f":material/hourglass_top: {COMPILING}. You can edit meanwhile.", text_alignment="center")

    with st.container(key=f"{key}.running", height=height or "content", vertical_alignment="center"):
        refresh()
