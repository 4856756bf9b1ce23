"""Running jobs, shown in the header of every page."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from workbench.shell import jobs
from workbench.text import markdown_text


def show_jobs(pages: Mapping[str, Any], here: str) -> None:
    """A link for each page that has work under way. It then says how that ended, until the next redraw."""
    # The Design page starts this job at every edit, and shows it beside the cost.
    shown = jobs.current("design.quality") if here == "design" else None
    watched = [job for job in jobs.running() if job.page in pages and job is not shown]
    if not watched:
        return

    # It never redraws the page, on which the user may be in the middle of something else.
    @st.fragment(run_every=1)
    def refresh() -> None:
        with st.container(horizontal=True, gap="xsmall", horizontal_alignment="right"):
            for address in dict.fromkeys(job.page for job in watched):
                _link(pages[address], [job for job in watched if job.page == address])

    refresh()


def _link(page: Any, own: list[jobs.Job[Any]]) -> None:
    if running := [job for job in own if job.running]:
        least = min(job.fraction for job in running)
        icon, words = "hourglass_top", f"{least:.0%}" if least else "running"
    elif any(job.error for job in own):
        icon, words = "error", "failed"
    else:
        icon, words = "check", "stopped" if all(job.cancelled for job in own) else "done"
    details = "  \n".join(markdown_text(job.error or job.message or job.label) for job in running or own)
    st.page_link(page, label=f"{page.title}: {words}", icon=f":material/{icon}:", help=details or None)
