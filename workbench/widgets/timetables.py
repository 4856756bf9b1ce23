"""A timetable's grid, its plain figures, its broken rules and its changes."""

from collections.abc import Callable, Mapping, Sequence

import streamlit as st

from data import Instance
from data.tables.rows import csv_text
from data.timetables.changes import Change, change_rows
from data.timetables.edition import Edition
from data.timetables.figures import plain_figures, violation_rows
from search import Violation
from workbench.amending.grid import grid_data
from workbench.amending.sheet import Sheet
from workbench.components.mount import Event, mount
from workbench.shell import state
from workbench.text import markdown_text
from workbench.widgets.files import offer_download
from workbench.widgets.layout import show_figures, show_rows

_MOST_SHOWN = 2000
_MOST_STUDENTS = 20


class _Picked(dict[str, str | None]):
    """By grid, the exam that this tab has in hand."""


def ask_what_to_find(key: str) -> str:
    label = "Find a student, an exam or a room"
    kept = state.kept(key, "")
    return st.text_input(
        label, placeholder=label, label_visibility="collapsed", icon=":material/search:", width=290, **kept
    )


def show_grid(key: str, sheet: Sheet, words: str, on_edit: Callable[[Event], object] | None = None) -> None:
    """Without `on_edit`, exams can be picked and not moved."""
    picked = state.session(_Picked)

    def handle(event: Event) -> None:
        if event["action"] in ("pick", "move"):
            picked[key] = event["exam"]
        if event["action"] != "pick" and on_edit is not None:
            on_edit(event)

    data = grid_data(sheet, picked.get(key), words)
    mount(("timetable_grid",), key, {**data, "editable": on_edit is not None}, handle)


def show_plain_figures(edition: Edition, further: Mapping[str, str], helps: Mapping[str, str]) -> None:
    plain = plain_figures(edition.instance, edition.timetable, edition.rooms, edition.report.violations)
    details = {figure.label: markdown_text(figure.detail) for figure in plain}
    with st.container(key="plain-figures"):
        show_figures({figure.label: figure.value for figure in plain} | dict(further), details | dict(helps))


def show_violations(violations: Sequence[Violation], name: str) -> None:
    def listed() -> bytes:
        rows = violation_rows(violations)
        return csv_text([list(rows[0]), *(list(row.values()) for row in rows)]).encode("utf-8-sig")

    offer_download("List", f"{name} faults", ".csv", listed, help="Every broken rule, with all its students.")
    _show_first(violation_rows(violations[:_MOST_SHOWN], _MOST_STUDENTS), len(violations))


def show_exam_changes(instance: Instance, changes: Sequence[Change]) -> None:
    if not changes:
        st.caption("Nothing differs from the published timetable.")
    _show_first(change_rows(instance, changes[:_MOST_SHOWN]), len(changes))


def _show_first(rows: Sequence[Mapping[str, object]], count: int) -> None:
    if count > len(rows):
        st.caption(f"These are the first {len(rows):,} of {count:,}.")
    show_rows(rows)
