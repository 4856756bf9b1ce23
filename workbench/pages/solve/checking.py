"""Checks a timetable that the user brings, such as an export after an edit by hand."""

from functools import partial

import streamlit as st

from data import Instance, read_timetable
from data.tables.names import counted
from data.tables.roles import Chosen
from data.timetables.edition import Edition
from data.timetables.reading import Timetable, check_timetable
from search import Violation
from workbench.amending.starts import Start
from workbench.pages.solve import timetable
from workbench.shell import state, store
from workbench.text import markdown_text
from workbench.widgets.files import Files, ask_for_files
from workbench.widgets.layout import show_notes, show_tabs
from workbench.widgets.timetable_files import read_with_chooser
from workbench.widgets.timetables import show_violations

_FILES = "solve.check.files"
_OWN_LENGTHS = (
    "Some of this follows from the file's own lengths, and amending knows only the calendar's. To amend it "
    "by hand, first give the calendar these lengths, or leave them out under “How its columns were read”."
)


def render(instance: Instance | None) -> None:
    ask_for_files(
        "solve.check",
        "A spreadsheet, CSV, .sol or .sln file, to check against the instance and calendar on the left",
        partial(state.remember, _FILES),
    )
    files: Files = state.recall(_FILES, ())
    if instance is None or not files:
        return
    name = files[0][0]
    st.subheader(markdown_text(f"{name} for {instance.name}"), anchor=False)
    if (checked := read_with_chooser("solve.check", instance, files[0], _checked)) is None:
        return
    given, edition, start, violations = checked
    show_notes(given.notes)
    if violations:
        needs_own_lengths = len(violations) > len(edition.report.violations)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.error(f"Infeasible: {counted(len(violations), 'broken constraint')}.", icon=":material/block:")
            if not needs_own_lengths:
                timetable.offer_amending(instance, start)
        if needs_own_lengths:
            st.warning(_OWN_LENGTHS, icon=":material/warning:")
        show_violations(violations, name)
    else:
        st.success("Feasible: it breaks no constraint.", icon=":material/check_circle:")
        timetable.show_figures_of(edition)
        show_tabs("solve.check.tab", timetable.views(edition, start))


def _checked(
    instance: Instance, name: str, raw: bytes, columns: Chosen
) -> tuple[Timetable, Edition, Start, tuple[Violation, ...]]:
    given = read_timetable(instance, name, raw, columns=columns)
    start, edition = Start.of_timetable(store.workspace(), instance, name, given)
    return given, edition, start, check_timetable(instance, given).violations
