"""The calendar's lists of rules. Each has a form that adds one, and a button on each that removes it."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from data.calendars.fields import PARSERS, LargeEarly, Preference
from data.calendars.links import link_rule
from search.problem.limits import MAX_COST, MAX_EXAMS, MAX_PERIODS
from workbench.pages.calendar.draft import CalendarDraft
from workbench.pages.calendar.fields import bound
from workbench.pages.calendar.forms import (
    PeriodForm,
    choose_exams,
    choose_whens,
    edit_by_period,
    entry_rules,
    offer_to_add,
    remove_item,
    require,
    set_entries,
    show_rules,
)
from workbench.pages.calendar.whens import (
    day_choices,
    period_choices,
    split_times,
    times_text,
    when_name,
    when_names,
)
from workbench.shell import state

_MOST_SEATS = 10**9
_KINDS = ("fixed", "barred")
_LINKS = {
    "together": "At the same time",
    "apart": "At different times",
    "same_day": "On the same day",
    "different_day": "On different days",
    "before": "In this order",
    "directly_before": "One straight after another",
}
_EARLY = (
    ("exams", "The largest exams", 1, MAX_EXAMS),
    ("periods", "Avoid the last periods", 1, MAX_PERIODS),
    ("cost", "Penalty for each", 0, MAX_COST),
)


def edit_short_days(draft: CalendarDraft) -> None:
    st.caption("A day with times of its own. Such a date is open even if its weekday is not.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        days = choose_whens("calendar.short.days", "Days", day_choices(draft.calendar))
        text = st.text_input(
            "Times", placeholder="9:00, 13:00", width=150, **state.kept("calendar.short.times", "")
        )

    def add() -> None:
        require(days, "Choose the days")
        times = PARSERS["times"](require(split_times(text), "Give the times"))
        set_entries(draft, "short_days", days, times)

    offer_to_add("Add short day", add, "calendar.short.days")
    rules = entry_rules(
        draft, "short_days", lambda day, times: f"{when_name(day)}: {times_text(times) or 'no period'}"
    )
    show_rules("short_days", rules)


def edit_seats(draft: CalendarDraft) -> None:
    seats = bound(draft, "seats")
    st.number_input(
        "Seats in every period", 0, _MOST_SEATS, None, 50, placeholder="No limit", width=200, **seats
    )
    form = PeriodForm("seats", "Except on", "Seats then", "Add exception", "seats", 100, 50, _MOST_SEATS)
    edit_by_period(draft, "seats_at", form)
    if draft.value("rooms"):
        st.caption("These limits hold besides the seats of the rooms.")


def edit_exams(draft: CalendarDraft, exams: Sequence[str]) -> None:
    st.caption(
        "Hard rules, which no timetable may break. An exam fixed to several periods takes one of them."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = choose_exams("calendar.exams.names", exams)
        kept = state.kept("calendar.exams.kind", "fixed")
        kind = st.segmented_control("Rule", _KINDS, format_func=str.capitalize, required=True, **kept)
    whens = choose_whens("calendar.exams.when", "Days or periods", period_choices(draft.calendar))

    def add() -> None:
        require(chosen, "Choose the exams")
        require(whens, "Choose the days or periods")
        rules = dict(draft.value(kind))
        for exam in chosen:  # being fixed anew moves an exam, whereas bars add up
            rules[exam] = (*(rules.get(exam, ()) if kind == "barred" else ()), *whens)
        draft.edit(**{kind: rules})

    offer_to_add("Add rule", add, "calendar.exams.names", "calendar.exams.when")
    fixed = entry_rules(draft, "fixed", lambda exam, when: f"{exam} is fixed to {when_names(when)}")
    barred = entry_rules(draft, "barred", lambda exam, when: f"{exam} is barred from {when_names(when)}")
    show_rules("exams", fixed + barred)


def edit_preferences(draft: CalendarDraft, exams: Sequence[str]) -> None:
    st.caption("Soft wishes. A timetable that goes against one pays its penalty.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = choose_exams("calendar.wish.names", exams)
        kept = state.kept("calendar.wish.kind", "prefer")
        kind = st.segmented_control(
            "Wish", ["prefer", "avoid"], format_func=str.capitalize, required=True, **kept
        )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        whens = choose_whens("calendar.wish.when", "Days or periods", period_choices(draft.calendar))
        cost = st.number_input(
            "Penalty",
            1,
            1_000_000,
            step=50,
            width=150,
            help="To compare: one student with exams in adjacent periods costs 16 under Carter's proximity.",
            **state.kept("calendar.wish.cost", 100),
        )

    def add() -> None:
        require(chosen, "Choose the exams")
        require(whens, "Choose the days or periods")
        prefer, avoid = (whens, ()) if kind == "prefer" else ((), whens)
        wishes = (*draft.value("preferences"), *(Preference(exam, prefer, avoid, cost) for exam in chosen))
        draft.edit(preferences=tuple(dict.fromkeys(wishes)))

    offer_to_add("Add preference", add, "calendar.wish.names", "calendar.wish.when")
    show_rules(
        "wishes",
        [
            (_wish_words(wish), partial(remove_item, draft, "preferences", wish))
            for wish in draft.value("preferences")
        ],
    )


def edit_links(draft: CalendarDraft, exams: Sequence[str]) -> None:
    st.caption(
        "Hard rules between exams. Cross-listed codes go together. An order is that in which you choose them."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = choose_exams("calendar.links.names", exams)
        kept = state.kept("calendar.links.kind", "together")
        kind = st.selectbox("Must be", list(_LINKS), format_func=_LINKS.__getitem__, width=230, **kept)

    def add() -> None:
        draft.edit(links=(*draft.value("links"), link_rule(kind, chosen)))

    offer_to_add("Add link", add, "calendar.links.names")
    show_rules(
        "links", [(str(link), partial(remove_item, draft, "links", link)) for link in draft.value("links")]
    )
    st.number_input(
        "A student's exams in a day, at most",
        1,
        MAX_PERIODS,
        None,
        placeholder="No limit",
        width=260,
        **bound(draft, "daily_limit"),
    )


def edit_period_costs(draft: CalendarDraft) -> None:
    """The parts of the objective that concern one exam at a time."""
    early = draft.value("large_early")
    usual = state.recall("calendar.last_early", LargeEarly(10, 3, 100))

    def switch(on: bool) -> None:
        state.remember("calendar.last_early", early or usual)
        draft.edit(large_early=usual if on else None)

    st.toggle(
        "Large exams early, to leave time for marking",
        **state.controlled("calendar.early", bool(early), switch),
    )
    for (part, label, least, most), column in zip(_EARLY, st.columns(3), strict=True) if early else ():
        change = partial(_edit_early, draft, part)
        column.number_input(
            label, least, most, **state.controlled(f"calendar.early.{part}", getattr(early, part), change)
        )
    form = PeriodForm(
        "costs", "Periods to use less", "Penalty for an exam", "Add penalty", "for each exam", 10, 5, MAX_COST
    )
    edit_by_period(draft, "cost_at", form)


def _edit_early(draft: CalendarDraft, part: str, value: int) -> None:
    draft.edit(large_early=draft.value("large_early")._replace(**{part: value}))


def _wish_words(wish: Preference) -> str:
    parts = (("prefers", wish.prefer), ("avoids", wish.avoid))
    wanted = " and ".join(f"{verb} {when_names(whens)}" for verb, whens in parts if whens)
    return f"{wish.exam} {wanted} (penalty {wish.cost:,})"
