"""Checks a timetable that the user brings, such as an export after an edit by hand."""

from functools import lru_cache, partial

import streamlit as st

from data import Instance, read_timetable
from data.tables.names import counted
from data.tables.rows import csv_text
from data.timetables.reading import Timetable
from fuzzy.support.errors import InputError
from search import Report, check
from workbench.pages.solve import timetable
from workbench.shell import state
from workbench.text import markdown_text
from workbench.widgets.controls import with_controls
from workbench.widgets.files import Files, ask_for_files, offer_download
from workbench.widgets.layout import show_figures, show_notes, show_table, show_tabs

_FILES = "solve.check.files"
_MOST_SHOWN = 2000
_KINDS = {
    "unplaced": "No period",
    "clash": "Clash",
    "seats": "Too few seats",
    "barred": "Not allowed",
    "length": "Too long",
    "link": "Linked exams",
    "daily_limit": "Too many in a day",
    "no_room": "No room",
    "room_seats": "Room too small",
    "room_closed": "Room closed",
    "room_barred": "Wrong room",
    "room_shared": "Room shared",
    "split": "Too many rooms",
}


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
        figures = timetable.cost_figures(report.cost, instance.best_known)
        show_figures({**figures, "Penalty": f"{report.penalty:,}"}, timetable.HELP)
        show_tabs("solve.check.tab", timetable.views(instance, given.periods, rooms=given.rooms))
    else:
        _show_violations(report, name)


def _show_violations(report: Report, name: str) -> None:
    rows = [(_KINDS[violation.kind], violation.message) for violation in report.violations]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.error(f"Infeasible: {counted(len(rows), 'broken constraint')}.", icon=":material/block:")
        offer_download(
            "List",
            f"{name} faults",
            ".csv",
            lambda: csv_text([("fault", "where"), *rows]).encode("utf-8-sig"),
        )
    if len(rows) > _MOST_SHOWN:
        st.caption(f"These are the first {_MOST_SHOWN:,}. The download lists them all.")
    show_table([{"fault": kind, "where": message} for kind, message in rows[:_MOST_SHOWN]])


@lru_cache(maxsize=1)
def _checked(instance: Instance, name: str, raw: bytes) -> tuple[Timetable, Report]:
    given = read_timetable(instance, name, raw)
    return given, check(instance.problem, given.periods, given.rooms)
