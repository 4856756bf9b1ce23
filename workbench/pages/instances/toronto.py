"""Gets the Toronto benchmark onto this computer, from the network or from a copy."""

import streamlit as st

from data import benchmarks, fetch, import_benchmarks
from data.catalogue.download import Installed
from data.catalogue.toronto import data_folder
from data.tables.names import some
from fuzzy.support.errors import InputError
from workbench.shell import jobs
from workbench.text import markdown_text
from workbench.widgets import progress
from workbench.widgets.files import Files, ask_for_files

_SLOT = "toronto"


def render() -> None:
    with st.container(width=760):
        st.markdown(
            "The Toronto benchmark of Carter, Laporte and Lee (1996) holds the real enrolments of 13 schools "
            "and universities. Every file is checked against its checksum."
        )
        show_fetch("instances.toronto")
        ask_for_files(
            "instances.import",
            "Or import a copy: a zip of the folder, or its .stu and .crs files",
            _start_import,
            accept_multiple_files=True,
        )
        st.caption(markdown_text(f"The files are kept in {data_folder()}"))


def show_fetch(key: str, only_if_missing: bool = False) -> None:
    job, total = jobs.current(_SLOT), len(benchmarks())
    here = sum(entry.available for entry in benchmarks().values())
    if job is not None and job.running:
        if progress.watch(job, key, stop_label="Cancel"):
            st.rerun()
        return
    if only_if_missing and here == total:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Fetch the Toronto set",
            key=f"{key}.fetch",
            icon=":material/cloud_download:",
            on_click=_start_fetch,
        )
        st.caption(f"{here} of {total} benchmarks are here. The download is 0.6 MB.")
    if job is not None:
        _show_ending(job)


def _show_ending(job: jobs.Job[Installed]) -> None:
    if job.error and job.recipe == "fetch":
        st.error(
            "The Toronto set could not be fetched. If this computer is offline, bring a copy of the files "
            "and import it under **Toronto set**. The samples need no network.",
            icon=":material/cloud_off:",
        )
        with st.expander("What went wrong"):
            st.text(job.error)
    elif job.error:
        st.error(markdown_text(job.error), icon=":material/error:")
    elif job.result is not None:
        st.success(
            f"{len(job.result.names)} of {len(benchmarks())} instances are ready.", icon=":material/check:"
        )
        if job.result.rejected:
            differing = some(job.result.rejected, 26)
            st.warning(
                markdown_text(f"Left out, because they differ from version I of the set: {differing}.")
            )


def _start_fetch() -> None:
    def work(job: jobs.Job[Installed]) -> Installed:
        def report(what: str, share: float) -> None:
            if job.cancelled:
                raise InputError("cancelled")
            job.report(share, f"Fetching {what}")

        return fetch(report)

    jobs.start(_SLOT, work, "Connecting", recipe="fetch")


def _start_import(files: Files) -> None:
    jobs.start(_SLOT, lambda _: import_benchmarks(files), "Checking the files", recipe="import").wait(1)
