"""The calendar's lists of rules. Each has a form that adds one, and a button on each that removes it."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from data.calendars.dates import When, parse_when
from data.calendars.fields import PARSERS, Preference
from data.tables.names import name_key
from fuzzy.support.errors import InputError
from workbench.pages.calendar.draft import CalendarDraft
from workbench.pages.calendar.fields import bound
from workbench.pages.calendar.whens import (
    day_choices,
    period_choices,
    split_times,
    times_text,
    when_name,
    when_names,
)
from workbench.shell import state
from workbench.shell.guard import guard
from workbench.text import markdown_text

Rule = tuple[str, Callable[[], None]]  # its words, and what removes it

_MOST_SHOWN = 20
_MOST_SEATS = 10**9
_KINDS = {"fixed": "is fixed to", "barred": "is barred from"}


def edit_short_days(draft: CalendarDraft) -> None:
    st.caption("A day with times of its own. Such a date is open even if its weekday is not.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        days = _choose_whens("calendar.short.days", "Days", day_choices(draft.calendar))
        text = st.text_input(
            "Times", placeholder="9:00, 13:00", width=150, **state.kept("calendar.short.times", "")
        )

    def add() -> None:
        _require(days, "Choose the days")
        times = PARSERS["times"](_require(split_times(text), "Give the times"))
        draft.edit(short_days={**draft.value("short_days"), **dict.fromkeys(days, times)})

    _offer_to_add("Add short day", add, "calendar.short.days")
    _show_rules(
        "short_days",
        [
            (
                f"{when_name(day)}: {times_text(times) or 'no period'}",
                partial(_remove, draft, "short_days", day),
            )
            for day, times in draft.value("short_days").items()
        ],
    )


def edit_seats(draft: CalendarDraft) -> None:
    seats = bound(draft, "seats")
    st.number_input(
        "Seats in every period", 0, _MOST_SEATS, None, 50, placeholder="No limit", width=200, **seats
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        whens = _choose_whens("calendar.seats.when", "Except on", period_choices(draft.calendar))
        kept = state.kept("calendar.seats.count", 100)
        count = st.number_input("Seats then", 0, _MOST_SEATS, step=50, width=150, **kept)

    def add() -> None:
        _require(whens, "Choose the days or periods")
        draft.edit(seats_at={**draft.value("seats_at"), **dict.fromkeys(whens, count)})

    _offer_to_add("Add exception", add, "calendar.seats.when")
    _show_rules(
        "seats_at",
        [
            (f"{when_name(when)}: {limit:,} seats", partial(_remove, draft, "seats_at", when))
            for when, limit in draft.value("seats_at").items()
        ],
    )


def edit_exams(draft: CalendarDraft, exams: Sequence[str]) -> None:
    st.caption(
        "Hard rules, which no timetable may break. An exam fixed to several periods takes one of them."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = _choose_exams("calendar.exams.names", exams)
        kept = state.kept("calendar.exams.kind", "fixed")
        kind = st.segmented_control("Rule", list(_KINDS), format_func=str.capitalize, required=True, **kept)
    whens = _choose_whens("calendar.exams.when", "Days or periods", period_choices(draft.calendar))

    def add() -> None:
        _require(chosen, "Choose the exams")
        _require(whens, "Choose the days or periods")
        rules = dict(draft.value(kind))
        for exam in chosen:  # being fixed anew moves an exam, whereas bars add up
            rules[exam] = (*(rules.get(exam, ()) if kind == "barred" else ()), *whens)
        draft.edit(**{kind: rules})

    _offer_to_add("Add rule", add, "calendar.exams.names", "calendar.exams.when")
    _show_rules(
        "exams",
        [
            (f"{exam} {words} {when_names(periods)}", partial(_remove, draft, field, exam))
            for field, words in _KINDS.items()
            for exam, periods in draft.value(field).items()
        ],
    )


def edit_preferences(draft: CalendarDraft, exams: Sequence[str]) -> None:
    st.caption("Soft wishes. A timetable that goes against one pays its penalty.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = _choose_exams("calendar.wish.names", exams)
        kept = state.kept("calendar.wish.kind", "prefer")
        kind = st.segmented_control(
            "Wish", ["prefer", "avoid"], format_func=str.capitalize, required=True, **kept
        )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        whens = _choose_whens("calendar.wish.when", "Days or periods", period_choices(draft.calendar))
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
        _require(chosen, "Choose the exams")
        _require(whens, "Choose the days or periods")
        prefer, avoid = (whens, ()) if kind == "prefer" else ((), whens)
        wishes = (*draft.value("preferences"), *(Preference(exam, prefer, avoid, cost) for exam in chosen))
        draft.edit(preferences=tuple(dict.fromkeys(wishes)))

    def remove(wish: Preference) -> None:
        draft.edit(preferences=tuple(other for other in draft.value("preferences") if other != wish))

    _offer_to_add("Add preference", add, "calendar.wish.names", "calendar.wish.when")
    _show_rules("wishes", [(_wish_words(wish), partial(remove, wish)) for wish in draft.value("preferences")])


def _wish_words(wish: Preference) -> str:
    parts = (("prefers", wish.prefer), ("avoids", wish.avoid))
    wanted = " and ".join(f"{verb} {when_names(whens)}" for verb, whens in parts if whens)
    return f"{wish.exam} {wanted} (penalty {wish.cost:,})"


def _choose_exams(key: str, exams: Sequence[str]) -> list[str]:
    kept = state.kept(key, [], exams)
    return st.multiselect("Exams", exams, placeholder="Type to find an exam", filter_mode="contains", **kept)


def _choose_whens(key: str, label: str, choices: list[When]) -> tuple[When, ...]:
    names = {str(when): when_name(when) for when in choices}
    chosen = st.multiselect(
        label,
        list(names),
        format_func=names.__getitem__,
        placeholder="Type to find a day",
        filter_mode="contains",
        **state.kept(key, [], names),
    )
    return tuple(map(parse_when, chosen))


def _require(given: Sequence[object], advice: str) -> Sequence[object]:
    if not given:
        raise InputError(f"{advice} first")
    return given


def _offer_to_add(label: str, add: Callable[[], None], *emptied: str) -> None:
    """A form that is refused keeps all that was typed in it."""
    if st.button(label, icon=":material/add:"):
        with guard():
            add()
            for key in emptied:
                state.remember(key, [])
            st.rerun()


def _remove(draft: CalendarDraft, field: str, key: object) -> None:
    draft.edit(**{field: {other: value for other, value in draft.value(field).items() if other != key}})


def _show_rules(key: str, rules: list[Rule]) -> None:
    if len(rules) > _MOST_SHOWN:
        label = f"Find among {len(rules):,} rules; {_MOST_SHOWN} are shown at a time"
        wanted = name_key(st.text_input(label, **state.kept(f"calendar.{key}.find", "")))
        rules = [rule for rule in rules if wanted in name_key(rule[0])][:_MOST_SHOWN]
    if not rules:
        return
    with st.container(border=True, gap=None, key=f"calendar.{key}.rules"):
        # Keyed by their words, so that a double click cannot remove the rule that moves up.
        for words, remove in dict(rules).items():
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(markdown_text(words), width="stretch")
                st.button("Remove", key=f"calendar.{key}.remove.{words}", type="tertiary", on_click=remove)
