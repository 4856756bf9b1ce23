"""Gets a set of benchmarks onto this computer, from the network or from a copy."""

from functools import partial

import streamlit as st

from data import fetch, import_benchmarks
from data.catalogue.download import COLLECTIONS, Installed, members_of
from data.catalogue.toronto import data_folder
from data.instances import all_benchmarks
from data.tables.names import some
from fuzzy.support.errors import InputError
from workbench.shell import jobs
from workbench.text import markdown_text
from workbench.widgets import progress
from workbench.widgets.files import Files, ask_for_files

# What each set is, its files, and the size of its download.
_ABOUT = {
    "toronto": (
        "The Toronto benchmark of Carter, Laporte and Lee (1996) holds the real enrolments of 13 schools "
        "and universities.",
        ".stu and .crs",
        "0.6 MB",
    ),
    "itc2007": (
        "The examination track of the International Timetabling Competition 2007 (McCollum, McMullan, Burke, "
        "Parkes and Qu) has 12 instances with rooms, exam lengths and rules between exams.",
        ".exam",
        "2.2 MB",
    ),
}


def render(collection: str) -> None:
    about, suffixes, _ = _ABOUT[collection]
    with st.container(width=760):
        st.markdown(f"{about} Every file is checked against its checksum.")
        show_fetch(f"instances.{collection}", collection)
        ask_for_files(
            f"instances.import.{collection}",
            f"Or import a copy: a zip of the folder, or its {suffixes} files",
            partial(_start_import, collection),
            accept_multiple_files=True,
        )
        st.caption(markdown_text(f"The files are kept in {data_folder()}"))


def show_fetch(key: str, collection: str, only_if_missing: bool = False) -> None:
    job, names = jobs.current(collection), members_of(collection)
    here = sum(all_benchmarks()[name].available for name in names)
    if job is not None and job.running:
        if progress.watch(job, key, stop_label="Cancel"):
            st.rerun()
        return
    if only_if_missing and here == len(names):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            f"Fetch the {COLLECTIONS[collection]} set",
            key=f"{key}.fetch",
            icon=":material/cloud_download:",
            on_click=_start_fetch,
            args=(collection,),
        )
        st.caption(f"{here} of {len(names)} benchmarks are here. The download is {_ABOUT[collection][2]}.")
    if job is not None:
        _show_ending(job, collection)


def _show_ending(job: jobs.Job[Installed], collection: str) -> None:
    title, names = COLLECTIONS[collection], set(members_of(collection))
    if job.error and job.recipe == "fetch":
        st.error(
            f"The {title} set could not be fetched. If this computer is offline, bring a copy of the files "
            f"and import it under **{title} set**. The samples need no network.",
            icon=":material/cloud_off:",
        )
        with st.expander("What went wrong"):
            st.text(job.error)
    elif job.error:
        st.error(markdown_text(job.error), icon=":material/error:")
    elif job.result is not None:
        ready = len(names.intersection(job.result.names))
        st.success(f"{ready} of {len(names)} instances are ready.", icon=":material/check:")
        if job.result.rejected:
            differing = some(job.result.rejected, 26)
            st.warning(markdown_text(f"Left out, because they differ from the published files: {differing}."))


def _start_fetch(collection: str) -> None:
    def work(job: jobs.Job[Installed]) -> Installed:
        def report(what: str, share: float) -> None:
            if job.cancelled:
                raise InputError("cancelled")
            job.report(share, f"Fetching {what}")

        return fetch(report, collection)

    jobs.start(collection, work, "Connecting", recipe="fetch")


def _start_import(collection: str, files: Files) -> None:
    jobs.start(collection, lambda _: import_benchmarks(files), "Checking the files", recipe="import").wait(1)
