"""The calendar's plain fields: its dates and times, its days off and its objective."""

import datetime as dt
from collections.abc import Callable
from typing import Any

import streamlit as st

from data.calendars.dates import WEEKDAYS, When, parse_when
from data.calendars.fields import OBJECTIVES, Weights, time_zones
from search.problem.limits import MAX_PERIODS, MAX_WEIGHT
from workbench.pages.calendar.draft import CalendarDraft
from workbench.pages.calendar.whens import day_choices, period_choices, split_times, times_text, when_name
from workbench.shell import state
from workbench.text import markdown_text

_DATES: dict[str, Any] = {
    "min_value": dt.date(1901, 1, 1),
    "max_value": dt.date(2999, 12, 31),
    "format": "YYYY-MM-DD",
}
_WEEK = [When(weekday) for weekday in range(7)]


def bound(
    draft: CalendarDraft, field: str, read: Callable[[Any], object] = lambda value: value
) -> dict[str, Any]:
    """Arguments for a widget that shows and sets one field."""
    return state.controlled(
        f"calendar.{field}", draft.value(field), lambda new: draft.edit(**{field: read(new)})
    )


def edit_dates(draft: CalendarDraft) -> None:
    schedule, count = draft.calendar.schedule, draft.value("periods")
    last = schedule[-1].start.date() if count else draft.value("last_day")
    first_column, last_column, count_column = st.columns(3)
    first_column.date_input("First day", **_DATES, **bound(draft, "first_day"))
    last_column.date_input(
        "Last day",
        **_DATES,
        **state.controlled("calendar.last_day", last, lambda day: draft.edit(last_day=day, periods=None)),
    )
    count_column.number_input(
        "Periods",
        1,
        MAX_PERIODS,
        **state.controlled(
            "calendar.periods", count or len(schedule), lambda new: draft.edit(periods=new, last_day=None)
        ),
    )
    st.caption(
        "The number of periods is held, and the last day follows from it. Set the last day to hold it."
        if count
        else "The last day is held, and the number of periods follows from it. Set the number to hold it."
    )
    times_column, minutes_column = st.columns([2, 1])
    times_column.text_input(
        "Times of day",
        help="When each period starts, such as 9:00, 13:30, 4 pm.",
        **state.controlled(
            "calendar.times",
            times_text(draft.value("times")),
            lambda text: draft.edit(times=split_times(text)),
        ),
    )
    minutes_column.number_input(
        "Minutes",
        1,
        24 * 60,
        step=15,
        help="An exam's length. Periods that start closer together than this overlap.",
        **bound(draft, "minutes"),
    )
    _edit_days_off(draft)
    _edit_export(draft)


def _edit_export(draft: CalendarDraft) -> None:
    zone_column, session_column = st.columns(2)
    zone_column.selectbox(
        "Time zone",
        list(time_zones().values()),
        index=None,
        placeholder="The reader's local time",
        help="For iCalendar files. With a zone, a student abroad sees the exam at their own time.",
        **state.controlled(
            "calendar.time_zone",
            draft.value("time_zone") or None,
            lambda zone: draft.edit(time_zone=zone or ""),
        ),
    )
    session_column.text_input(
        "Session",
        placeholder="Automatic",
        help="Calendar apps update an exam's event as long as this stays the same. "
        "Left empty, the workspace names it at the first export, and keeps that name.",
        **bound(draft, "session", str.strip),
    )


def _edit_days_off(draft: CalendarDraft) -> None:
    weekly = [when for when in draft.value("days_off") if when in _WEEK]
    others = [when for when in draft.value("days_off") if when not in _WEEK]
    short_names = [name[:3] for name in WEEKDAYS]

    def set_week(open_days: list[str]) -> None:
        closed = [when for when, name in zip(_WEEK, short_names, strict=True) if name not in open_days]
        draft.edit(days_off=[*closed, *others])

    open_days = [name for when, name in zip(_WEEK, short_names, strict=True) if when not in weekly]
    st.pills(
        "Exam days",
        short_names,
        selection_mode="multi",
        **state.controlled("calendar.week", open_days, set_week),
    )
    choices = [*day_choices(draft.calendar), *period_choices(draft.calendar), *others]
    names = {str(when): when_name(when) for when in choices if when not in _WEEK}
    st.multiselect(
        "Days and periods off",
        list(names),
        format_func=names.__getitem__,
        placeholder="Holidays, or single periods",
        select_all=False,
        **state.controlled(
            "calendar.days_off",
            list(map(str, others)),
            lambda chosen: draft.edit(days_off=[*weekly, *map(parse_when, chosen)]),
        ),
    )


def edit_objective(draft: CalendarDraft) -> None:
    def choose(objective: str) -> None:
        weights = state.recall("calendar.last_weights", Weights(8, 4, 1)) if objective == "custom" else None
        if draft.value("weights") is not None:
            state.remember("calendar.last_weights", draft.value("weights"))
        draft.edit(objective=objective, weights=weights)

    objective = st.radio(
        "What two exams of one student cost",
        list(OBJECTIVES),
        format_func=lambda name: markdown_text(OBJECTIVES[name]),
        **state.controlled("calendar.objective", draft.value("objective"), choose),
    )
    if objective == "second-order-3":
        st.time_input("Lunch", width=160, **bound(draft, "lunch"))
    if objective == "custom":
        for name, column in zip(Weights._fields, st.columns(3), strict=True):
            with column:
                _edit_weight(draft, name)
        st.caption("Back to back takes the place of same day; it is not added to it.")


def _edit_weight(draft: CalendarDraft, name: str) -> None:
    def change(weight: int) -> None:
        draft.edit(weights=draft.value("weights")._replace(**{name: weight}))

    kept = state.controlled(f"calendar.{name}", getattr(draft.value("weights"), name), change)
    st.number_input(name.replace("_", " ").capitalize(), 0, MAX_WEIGHT, **kept)
