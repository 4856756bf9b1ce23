"""Calendar: an exam office's dates, rooms, rules and objective."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial

import streamlit as st

from data import Calendar, Instance
from data.calendars.dates import day_name
from data.tables.names import counted
from fuzzy.support.errors import InputError
from search import diagnose
from workbench.pages.calendar import fields, rooms, rules, toolbar
from workbench.pages.calendar.draft import CalendarDraft
from workbench.pages.calendar.wall import wall_html
from workbench.plots.calendars import weights_figure
from workbench.shell import in_hand, state, store
from workbench.shell.guard import guard
from workbench.shell.navigation import go_to
from workbench.text import capitalised, markdown_text, sentence
from workbench.widgets import charts
from workbench.widgets.instances import pick_instance_name
from workbench.widgets.layout import show_causes, show_notes, show_tabs

_TAB = "calendar.tab"


def render() -> None:
    draft = state.shared(_last_draft)
    left, right = st.columns([6, 5], gap="medium")
    instance = None
    with right:
        bar = st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall")
        with bar:
            about = "The calendar is checked against this instance, and its exams are offered for rules."
            name = pick_instance_name("For the exams of", help=about)
        with guard():
            instance = store.instance(name)
            possible = _show_verdict(draft, instance)
            if bar.button(
                "Save and solve", type="primary", icon=":material/play_arrow:", disabled=not possible
            ):
                in_hand.take_calendar(toolbar.save(draft))
                state.remember("solve.view", "run")
                state.remember("solve.at_once", True)
                go_to("solve")
        _show_calendar(draft.calendar)
    with left:
        exams = () if instance is None else instance.problem.enrolments.exams
        toolbar.render(draft)
        views = {
            "Dates": partial(fields.edit_dates, draft),
            "Short days": partial(rules.edit_short_days, draft),
            "Rooms": partial(_with_sheets, rooms.edit_rooms, draft, exams),
            "Lengths": partial(_with_sheets, rooms.edit_lengths, draft, exams),
            "Seats": partial(rules.edit_seats, draft),
            "Fixed and barred": partial(rules.edit_exams, draft, exams),
            "Links": partial(_with_sheets, rules.edit_links, draft, exams),
            "Preferences": partial(rules.edit_preferences, draft, exams),
            "Objective": partial(_edit_objective, draft),
        }
        show_tabs(_TAB, views)


def _with_sheets(
    edit: Callable[[CalendarDraft, Sequence[str]], None], draft: CalendarDraft, exams: Sequence[str]
) -> None:
    toolbar.offer_sheets(draft, exams)
    edit(draft, exams)


def _edit_objective(draft: CalendarDraft) -> None:
    fields.edit_objective(draft)
    rules.edit_period_costs(draft)


def _last_draft() -> CalendarDraft:
    return CalendarDraft(store.workspace().drafts_folder / "calendar.toml")


def _show_verdict(draft: CalendarDraft, instance: Instance) -> bool:
    """Whether a search can start."""
    if draft.trouble:
        st.warning(markdown_text(sentence(draft.trouble)), icon=":material/warning:")
    if draft.fault is not None:
        place = (draft.fault.place or "calendar").replace("_", " ")
        fault = sentence(f"{capitalised(place)}: {draft.fault.cause.replace('`', '')}")
        st.warning(
            f"**This change is waiting.** {markdown_text(fault)} Mend it, or press Undo.",
            icon=":material/edit:",
        )
        return False
    if instance.calendar is not None and instance.calendar.name != draft.calendar.name:
        st.button("Open this sample's dates and rooms", on_click=draft.open, args=(instance.calendar,))
    if instance.exam_file is not None:
        st.caption("This ITC2007 file has its own periods, rooms and rules. A calendar replaces them all.")
    headline, causes = _obstacles(draft.calendar, instance)
    if causes:
        show_causes(headline, causes)
    else:
        st.success("The checks find nothing that rules out a timetable.", icon=":material/check_circle:")
    show_notes(draft.calendar.remarks(instance.problem.enrolments.exams))
    return not causes


@lru_cache(maxsize=8)
def _obstacles(calendar: Calendar, instance: Instance) -> tuple[str, list[str]]:
    try:
        problem = calendar.problem(instance.problem.enrolments)
    except InputError as error:
        cause = f"{error.cause} ({error.place})" if error.place else error.cause
        return "This calendar does not fit these exams.", [cause]
    return "No timetable can exist for this set-up.", diagnose(problem)


def _show_calendar(calendar: Calendar) -> None:
    days = sorted({start.date() for start, _ in calendar.schedule})
    size = f"{counted(len(calendar.schedule), 'period')} on {counted(len(days), 'day')}"
    halls = f", in {counted(len(calendar.rooms), 'room')}" if calendar.rooms else ""
    st.markdown(f"**{size}**, {day_name(days[0])} to {day_name(days[-1])}{halls}")
    if state.recall(_TAB, "") == "Objective":
        charts.show(weights_figure(calendar), "calendar.weights")
        return
    st.html(wall_html(calendar))
    if any(seats is not None for seats in calendar.capacity):
        st.caption("Each period shows its start and its seats.")
