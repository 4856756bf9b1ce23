"""A timetable from every side, whether a search or a person made it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from data import Instance
from data.timetables.analysis import hardships, pair_rows
from data.timetables.changes import changes_between
from data.timetables.edition import Edition
from data.yardstick import Yardstick
from tuning.runs import Run
from workbench.amending.sheet import finished_sheet
from workbench.amending.starts import Start
from workbench.plots.timetables import gaps_figure, load_figure, rooms_figure
from workbench.shell import desks, state, store
from workbench.shell.guard import guard, guarded_callback
from workbench.shell.navigation import go_to
from workbench.text import capitalised
from workbench.widgets import charts
from workbench.widgets.files import offer_download
from workbench.widgets.layout import show_figures, show_rows
from workbench.widgets.timetables import ask_what_to_find, show_grid, show_plain_figures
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
_UNCHANGED = Standing(())
_WITHHELD = "This timetable no longer holds. Re-plan it for one to hand out."
_NEEDS_DATES = "This needs dates: make a calendar on the Calendar page, and solve with it."


def cost_figures(cost: float | None, stick: Yardstick, label: str = "") -> dict[str, str]:
    label = label or ("Cost" if stick.students is None else stick.label)
    figures = {label: "none yet" if cost is None else stick.text(cost)}
    if stick.reference is not None:
        figures[capitalised(stick.reference_name)] = stick.reference_text
        if cost is not None and (gap := stick.gap(cost)) is not None:
            figures["Gap"] = f"{round(gap, 4) + 0:+.2%}"
    return figures


def show_figures_of(edition: Edition) -> None:
    figures = cost_figures(edition.report.cost, edition.instance.yardstick)
    show_plain_figures(edition, figures, HELP)


def offer_amending(instance: Instance, start: Start) -> None:
    if st.button("Amend by hand", icon=":material/edit_calendar:"):
        with guard():
            desks.begin(instance, start)
            go_to("amend")


def offer_marking(instance: Instance, start: Start) -> None:
    handed_out = store.workspace().handed_out
    marked = handed_out.latest(instance)
    is_it = marked is not None and not changes_between(instance, marked.listing, start.listing)
    st.button(
        "Handed out" if is_it else "Mark as handed out",
        icon=":material/check:" if is_it else ":material/outgoing_mail:",
        help="Later changes, and the students to tell, count from the version that was marked last.",
        disabled=is_it,
        on_click=guarded_callback(handed_out.mark),
        args=(instance, start.listing, start.source),
    )


def offer_file(
    instance: Instance, label: str, what: str, suffix: str, content: Callable[[], bytes | str], **look: Any
) -> None:
    if suffix == ".ics" and instance.starts is None:
        look |= {"disabled": True, "help": _NEEDS_DATES}
    offer_download(f"{label} ({suffix})", f"{instance.name} {what}", suffix, content, **look)


def views(
    edition: Edition, start: Start, run: Run | None = None, standing: Standing = _UNCHANGED
) -> dict[str, Callable[[], object]]:
    instance, timetable = edition.instance, edition.timetable
    by_room = {"Rooms": lambda: charts.show(rooms_figure(instance, timetable, edition.rooms), "solve.rooms")}
    return {
        "Timetable": partial(_show_grid, edition, start),
        **({} if instance.problem.rooms is None else by_room),
        "Load": lambda: charts.show(load_figure(instance, timetable), "solve.load"),
        "Students": partial(_show_students, edition, standing),
        "Costliest pairs": partial(_show_pairs, edition),
        "Download": partial(_show_downloads, edition, run, standing),
    }


def _show_grid(edition: Edition, start: Start) -> None:
    with st.container(horizontal=True):
        words = ask_what_to_find("solve.find")
        offer_amending(edition.instance, start)
        offer_marking(edition.instance, start)
    show_grid("solve.grid", finished_sheet(edition), words)


def _show_students(edition: Edition, standing: Standing) -> None:
    instance, timetable = edition.instance, edition.timetable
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
        _show_one_student(edition, standing)


def _show_one_student(edition: Edition, standing: Standing) -> None:
    instance = edition.instance
    first = instance.problem.enrolments.students[0]
    kept = state.kept(f"solve.student.{instance.name}", "")
    student = st.text_input("One student's exams", placeholder=first, **kept) or first
    show_rows(edition.student_rows(student))
    if standing.faults:
        st.caption(_WITHHELD)
        return
    with st.container(horizontal=True):
        for suffix in (".csv", ".ics"):
            write = partial(store.workspace().exports.write, edition, suffix, student)
            offer_file(instance, _FORMATS[suffix][0], student, suffix, write)


def _show_pairs(edition: Edition) -> None:
    rows = pair_rows(edition.instance, edition.timetable)
    st.caption(
        "The pairs of exams that add most to the penalty: many shared students, and little time between."
        if rows
        else "No pair of exams adds to the penalty."
    )
    show_rows(rows)


def _show_downloads(edition: Edition, run: Run | None, standing: Standing) -> None:
    instance, exports = edition.instance, store.workspace().exports

    def offer(
        label: str, suffix: str, about: str, content: Callable[[], bytes | str], what: str = "timetable"
    ) -> None:
        with st.container(horizontal=True, vertical_alignment="center"):
            offer_file(instance, label, what, suffix, content, width=200)
            st.caption(about)

    if standing.faults:
        st.markdown(_WITHHELD)
    else:
        fits_sln = instance.problem.rooms is not None and not (edition.room_lists or edition.warning)
        for suffix, (label, about) in _FORMATS.items():
            if suffix != ".sln" or fits_sln:
                offer(label, suffix, about, partial(exports.write, edition, suffix))
        if instance.problem.rooms is not None:
            about = "Who sits in each room in each period. The spreadsheet has them too."
            offer("Room lists", ".csv", about, partial(exports.write_room_lists, edition), "room lists")
    if run is not None:
        offer(
            "Report",
            ".html",
            "The timetable to print, and on screen how it was made. It opens offline.",
            partial(_report, run, standing),
        )
    if not standing.faults:
        st.caption("One student's timetable is under Students.")


def _report(run: Run, standing: Standing) -> str:
    from workbench.reports import run_report

    return run_report(run, standing.versions, standing.warning)
