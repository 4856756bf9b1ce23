"""Checks a timetable that the user brings, such as an export after an edit by hand."""

from functools import lru_cache, partial

import streamlit as st

from data import Instance, read_timetable
from data.tables.names import counted
from data.timetables.listing import listing_of
from data.timetables.reading import Timetable
from fuzzy.support.errors import InputError
from search import Report, check
from workbench.pages.solve import timetable
from workbench.shell import state
from workbench.text import markdown_text
from workbench.widgets.controls import with_controls
from workbench.widgets.files import Files, ask_for_files
from workbench.widgets.layout import show_notes, show_tabs
from workbench.widgets.timetables import show_violations

_FILES = "solve.check.files"


def render(instance: Instance | None) -> None:
    ask_for_files(
        "solve.check",
        "A spreadsheet, CSV, .sol or .sln file, to check against the instance and calendar on the left",
        partial(state.remember, _FILES),
    )
    files: Files = state.recall(_FILES, ())
    if instance is None or not files:
        return
    name, raw = files[0]
    st.subheader(markdown_text(f"{name} for {instance.name}"), anchor=False)
    try:
        given, report = _checked(instance, name, raw)
    except InputError as error:
        raise InputError(with_controls(error.cause), error.source, error.place) from None
    show_notes(given.notes)
    if report.feasible:
        st.success("Feasible: it breaks no constraint.", icon=":material/check_circle:")
        timetable.show_figures_of(instance, given.periods, given.rooms)
        show_tabs("solve.check.tab", timetable.views(instance, given.periods, rooms=given.rooms))
    else:
        with st.container(horizontal=True, vertical_alignment="center"):
            broken = counted(len(report.violations), "broken constraint")
            st.error(f"Infeasible: {broken}.", icon=":material/block:")
            timetable.offer_amending(instance, listing_of(instance, given.periods, given.rooms))
        show_violations(report.violations, name)


@lru_cache(maxsize=1)
def _checked(instance: Instance, name: str, raw: bytes) -> tuple[Timetable, Report]:
    given = read_timetable(instance, name, raw)
    return given, check(instance.problem, given.periods, given.rooms)
