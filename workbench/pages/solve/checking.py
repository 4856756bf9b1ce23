"""Checks a timetable that the user brings, such as an export after an edit by hand."""

from functools import lru_cache, partial

import streamlit as st

from data import Instance, read_timetable
from data.tables.names import counted
from data.timetables.edition import Edition
from data.timetables.listing import listing_of, lists_of
from fuzzy.support.errors import InputError
from workbench.amending.starts import Start
from workbench.pages.solve import timetable
from workbench.shell import state, store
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
        edition, start, notes = _checked(instance, name, raw)
    except InputError as error:
        raise InputError(with_controls(error.cause), error.source, error.place) from None
    show_notes(notes)
    if violations := edition.report.violations:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.error(f"Infeasible: {counted(len(violations), 'broken constraint')}.", icon=":material/block:")
            timetable.offer_amending(instance, start)
        show_violations(violations, name)
    else:
        st.success("Feasible: it breaks no constraint.", icon=":material/check_circle:")
        timetable.show_figures_of(edition)
        show_tabs("solve.check.tab", timetable.views(edition, start))


@lru_cache(maxsize=1)
def _checked(instance: Instance, name: str, raw: bytes) -> tuple[Edition, Start, tuple[str, ...]]:
    given = read_timetable(instance, name, raw)
    start = Start.of_file(store.workspace(), instance, name, listing_of(instance, given.periods, given.rooms))
    return Edition(instance, given.periods, given.rooms, lists_of(start.listing)), start, given.notes
