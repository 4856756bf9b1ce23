"""A feasible timetable from every side, whether a search or a person made it."""

from collections.abc import Callable
from functools import partial

import numpy as np
import streamlit as st

from data import Instance
from data.tables.names import name_key
from data.timetables.analysis import hardships, pair_rows, student_rows, timetable_rows
from data.timetables.writing import formats_for
from tuning.runs import Run
from workbench.plots.timetables import gaps_figure, load_figure, rooms_figure
from workbench.shell import state, store
from workbench.shell.guard import guard
from workbench.text import markdown_text
from workbench.widgets import charts
from workbench.widgets.files import offer_download
from workbench.widgets.layout import show_figures, show_table
from workbench.workspace.provenance import Standing

HELP = {
    "Cost": "The penalty per student, counted again from scratch by the checker. Lower is better.",
    "Penalty": "What exams close together and unmet preferences cost, over all students.",
}
_FORMATS = {
    ".xlsx": ("Spreadsheet", "Sheets by exam, by period and by student. You can edit it and check it here."),
    ".csv": ("CSV", "A row for each exam."),
    ".ics": ("iCalendar", "Every exam as an event, for calendar apps."),
    ".sol": ("Solution file", "An exam and its period on each line, for other solvers and scorers."),
    ".sln": (
        "ITC2007 solution",
        "A period and a room on each line, as the competition's validator reads it.",
    ),
}
_MOST_EXAMS = 80
_UNMARKED = Standing(())
_WITHHELD = "This timetable no longer holds. Solve again for one to hand out."
_NEEDS_DATES = "This needs dates: make a calendar on the Calendar page, and solve with it."


def cost_figures(cost: float | None, best_known: float | None, label: str = "Cost") -> dict[str, str]:
    figures = {label: "none yet" if cost is None else f"{cost:.4f}"}
    if best_known is not None:
        figures["Best known"] = f"{best_known:.4f}"
        if cost is not None:
            figures["Gap"] = f"{round(cost / best_known - 1, 4) + 0:+.2%}"
    return figures


def views(
    instance: Instance,
    timetable: np.ndarray,
    run: Run | None = None,
    standing: Standing = _UNMARKED,
    rooms: np.ndarray | None = None,
) -> dict[str, Callable[[], object]]:
    """The rooms are the run's, unless they are given."""
    rooms = run.result.rooms if rooms is None and run is not None else rooms
    by_room = {"Rooms": lambda: charts.show(rooms_figure(instance, timetable, rooms), "solve.rooms")}
    return {
        "Timetable": partial(_show_periods, instance, timetable, rooms),
        **({} if instance.problem.rooms is None else by_room),
        "Load": lambda: charts.show(load_figure(instance, timetable), "solve.load"),
        "Students": partial(_show_students, instance, timetable, rooms, standing),
        "Costliest pairs": partial(_show_pairs, instance, timetable),
        "Download": partial(_show_downloads, instance, timetable, rooms, run, standing),
    }


def _show_periods(instance: Instance, timetable: np.ndarray, rooms: np.ndarray | None) -> None:
    wanted = st.text_input(
        "Find an exam",
        placeholder="Find an exam",
        label_visibility="collapsed",
        icon=":material/search:",
        width=260,
        **state.kept("solve.find", ""),
    )
    rows = timetable_rows(instance, timetable, rooms)
    if key := name_key(wanted):
        rows = [{**row, "exams": [exam for exam in row["exams"] if key in name_key(exam)]} for row in rows]
        rows = [row for row in rows if row["exams"]]
        if not rows:
            st.caption("No exam has that in its name.")
    if any(len(row["exams"]) > _MOST_EXAMS for row in rows):
        st.caption(
            f"Each period shows its {_MOST_EXAMS} largest exams. Find the others above, or download them."
        )
    show_table([{**row, "exams": _shortened(row["exams"])} for row in rows])


def _shortened(exams: list[str]) -> list[str]:
    rest = len(exams) - _MOST_EXAMS
    return [*exams[:_MOST_EXAMS], f"and {rest:,} more"] if rest > 0 else exams


def _show_students(
    instance: Instance, timetable: np.ndarray, rooms: np.ndarray | None, standing: Standing
) -> None:
    left, right = st.columns([3, 2], gap="medium")
    with left:
        students = instance.problem.student_count
        counts = hardships(instance, timetable)
        show_figures(
            {name: f"{count:,}" for name, count in counts.items()},
            {
                name: f"Students who have this at least once: {count / students:.1%} of {students:,}."
                for name, count in counts.items()
            },
        )
        charts.show(gaps_figure(instance, timetable), "solve.gaps")
    with right, guard():
        _show_one_student(instance, timetable, rooms, standing)


def _show_one_student(
    instance: Instance, timetable: np.ndarray, rooms: np.ndarray | None, standing: Standing
) -> None:
    first = instance.problem.enrolments.students[0]
    kept = state.kept(f"solve.student.{instance.name}", "")
    student = st.text_input("One student's exams", placeholder=first, **kept) or first
    show_table(student_rows(instance, timetable, student, rooms))
    if standing.faults:
        st.caption(_WITHHELD)
        return
    with st.container(horizontal=True):
        for suffix in (".csv", ".ics"):
            undated = suffix == ".ics" and instance.starts is None
            offer_download(
                _FORMATS[suffix][0],
                f"{instance.name} {student}",
                suffix,
                partial(store.workspace().exports.write, instance, timetable, suffix, student, rooms),
                disabled=undated,
                help=_NEEDS_DATES if undated else None,
            )


def _show_pairs(instance: Instance, timetable: np.ndarray) -> None:
    rows = pair_rows(instance, timetable)
    st.caption(
        "The pairs of exams that add most to the penalty: many shared students, and little time between."
        if rows
        else "No pair of exams adds to the penalty."
    )
    show_table(rows)


def _show_downloads(
    instance: Instance, timetable: np.ndarray, rooms: np.ndarray | None, run: Run | None, standing: Standing
) -> None:
    def offer(label: str, suffix: str, about: str, content: Callable[[], bytes | str]) -> None:
        undated = suffix == ".ics" and instance.starts is None
        with st.container(horizontal=True, vertical_alignment="center"):
            name = f"{instance.name} timetable"
            offer_download(f"{label} ({suffix})", name, suffix, content, disabled=undated, width=200)
            st.caption(markdown_text(_NEEDS_DATES if undated else about))

    if standing.faults:
        st.markdown(_WITHHELD)
    else:
        for suffix, (label, about) in _FORMATS.items():
            if suffix != ".sln" or suffix in formats_for(instance):
                write = partial(store.workspace().exports.write, instance, timetable, suffix, rooms=rooms)
                offer(label, suffix, about, write)
    if run is not None:
        offer(
            "Report",
            ".html",
            "The run with its plots, in one file that opens offline.",
            partial(_report, run, standing),
        )
    if not standing.faults:
        st.caption("One student's timetable is under Students.")


def _report(run: Run, standing: Standing) -> str:
    from workbench.reports import run_report

    return run_report(run, standing.versions, standing.warning)
