"""Shows a background job on a page."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from workbench.shell import warmup
from workbench.shell.guard import guard, guarded_callback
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

    def show() -> None:
        words = "Stopping" if job.cancelled else job.message or job.label or "Working"
        show_progress(key, job.fraction, words, job.cancel, stop_label, job.cancelled)
        if live is not None:
            live(job)

    poll(key, lambda: job.running, show, every)
    return False


def await_engine(key: str, height: int | None = None) -> None:
    """Stand in for what needs `warmup.ready()`, and redraw the page once that holds."""
    words = f":material/hourglass_top: {COMPILING}. You can edit meanwhile."
    with st.container(height=height or "content", vertical_alignment="center"):
        poll(key, lambda: not warmup.ready(), lambda: st.caption(words, text_alignment="center"))


def poll(key: str, goes_on: Callable[[], bool], show: Callable[[], object], every: float = 0.5) -> None:
    """Redraw `show` while something goes on, and then the whole page."""

    @st.fragment(run_every=every)
    def refresh() -> None:
        if not goes_on():
            st.rerun()
        with guard():
            show()

    with st.container(key=f"{key}.running"):
        refresh()


def show_progress(
    key: str,
    fraction: float,
    words: str,
    stop: Callable[[], object],
    label: str = "Stop",
    stopping: bool = False,
) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(fraction, markdown_text(words))
        st.button(
            label, f"{key}.stop", icon=":material/stop:", on_click=guarded_callback(stop), disabled=stopping
        )
