"""The calendar's rooms, the exams that are tied to them, and the lengths of exams and periods."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from data.calendars.fields import Room, parse_room_name
from data.calendars.lengths import MOST_MINUTES
from data.tables.names import counted, name_key, some
from fuzzy.support.errors import InputError
from search.problem.limits import MAX_COST, MAX_ROOM_SEATS
from workbench.pages.calendar.draft import CalendarDraft
from workbench.pages.calendar.fields import bound
from workbench.pages.calendar.forms import (
    PeriodForm,
    choose_exams,
    choose_whens,
    edit_by_period,
    entry_rules,
    offer_to_add,
    remove_entry,
    remove_item,
    require,
    set_entries,
    show_rules,
)
from workbench.pages.calendar.whens import period_choices, when_names
from workbench.shell import state
from workbench.shell.guard import guarded_callback

_FORM = "calendar.room"


def edit_rooms(draft: CalendarDraft, exams: Sequence[str]) -> None:
    rooms = draft.value("rooms")
    if not rooms:
        st.caption("With rooms, every exam gets one. Without any, only the seats of a period count.")
    _offer_room_form(draft)
    show_rules(
        "rooms",
        [(_room_words(name, room), partial(_remove_room, draft, name)) for name, room in rooms.items()],
    )
    if rooms:
        st.toggle(
            "Split an exam where the free rooms require it, over as few as will do", **bound(draft, "split")
        )
        _edit_ties(draft, exams)


def _offer_room_form(draft: CalendarDraft) -> None:
    rooms = draft.value("rooms")

    def choose(name: str | None) -> None:
        """A room that exists fills the form."""
        name = next((other for other in rooms if name_key(other) == name_key(name or "")), name)
        state.remember(f"{_FORM}.name", name)
        for part, value in rooms[name]._asdict().items() if name in rooms else ():
            state.remember(f"{_FORM}.{part}", list(map(str, value)) if part == "closed" else value)

    name = state.recall(f"{_FORM}.name", "") or None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Room",
            list(dict.fromkeys(filter(None, (*rooms, name)))),
            index=None,
            accept_new_options=True,
            placeholder="Type a new name, or choose one to change",
            **state.controlled(f"{_FORM}.name", name, choose),
        )
        seats = st.number_input(
            "Seats", 0, MAX_ROOM_SEATS, step=10, width=100, **state.kept(f"{_FORM}.seats", 100)
        )
        cost = st.number_input(
            "Penalty",
            0,
            MAX_COST,
            step=5,
            width=100,
            help="For each exam in this room.",
            **state.kept(f"{_FORM}.cost", 0),
        )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        choices = [*period_choices(draft.calendar), *(rooms[name].closed if name in rooms else ())]
        closed = choose_whens(f"{_FORM}.closed", "Closed on", choices)
        exclusive = st.checkbox("One exam at a time", **state.kept(f"{_FORM}.exclusive", False))

    def add() -> None:
        require(name or "", "Name the room")
        set_entries(draft, "rooms", [parse_room_name(name)], Room(seats, cost, exclusive, closed))
        for part, blank in (("name", None), ("cost", 0), ("exclusive", False)):
            state.remember(f"{_FORM}.{part}", blank)

    offer_to_add("Change room" if name in rooms else "Add room", add, f"{_FORM}.closed")


def _room_words(name: str, room: Room) -> str:
    details = {
        counted(room.seats, "seat"): True,
        f"penalty {room.cost:,}": room.cost,
        "one exam at a time": room.exclusive,
        f"closed ({when_names(room.closed)})": room.closed,
    }
    return f"{name}: {', '.join(words for words, applies in details.items() if applies)}"


@guarded_callback
def _remove_room(draft: CalendarDraft, name: str) -> None:
    ties = draft.value("in_rooms").items()
    if tied := [exam for exam, rooms in ties if name_key(name) in map(name_key, rooms)]:
        raise InputError(f"first remove the rules that tie exams to {name}: {some(tied)}")
    remove_entry(draft, "rooms", name)


def _edit_ties(draft: CalendarDraft, exams: Sequence[str]) -> None:
    names = list(draft.value("rooms"))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = choose_exams("calendar.ties.names", exams)
        rooms = st.multiselect(
            "Only in", names, placeholder="Any room", **state.kept("calendar.ties.rooms", [], names)
        )
        alone = st.checkbox(
            "Alone", help="It shares its room with no other exam.", **state.kept("calendar.ties.alone", False)
        )

    def add() -> None:
        require(chosen, "Choose the exams")
        require(chosen if alone else rooms, "Choose their rooms, or tick Alone,")
        ties = dict.fromkeys(chosen if rooms else (), tuple(rooms))
        draft.edit(
            in_rooms={**draft.value("in_rooms"), **ties},
            alone=(*draft.value("alone"), *(chosen if alone else ())),
        )

    def exempt() -> None:
        draft.edit(no_room=(*draft.value("no_room"), *require(chosen, "Choose the exams")))

    with st.container(horizontal=True):
        offer_to_add("Tie to rooms", add, "calendar.ties.names", "calendar.ties.rooms")
        offer_to_add("They need no room", exempt, "calendar.ties.names")
    rules = entry_rules(draft, "in_rooms", lambda exam, places: f"{exam} only in {' or '.join(places)}")
    for field, words in (("alone", "shares no room"), ("no_room", "needs no room")):
        rules += [
            (f"{exam} {words}", partial(remove_item, draft, field, exam)) for exam in draft.value(field)
        ]
    show_rules("ties", rules)


def edit_lengths(draft: CalendarDraft, exams: Sequence[str]) -> None:
    usual = draft.value("minutes")
    st.caption(
        f"An exam needs a period that is long enough. Both last {usual} minutes unless you say otherwise."
    )
    form = PeriodForm(
        "minutes", "Periods", "Minutes then", "Set period length", "minutes", 180, 15, MOST_MINUTES, 1
    )
    edit_by_period(draft, "minutes_at", form)
    if draft.value("rooms"):
        st.number_input(
            "Penalty for each further length in a room",
            0,
            MAX_COST,
            step=5,
            width=300,
            help="Students who leave early disturb the others.",
            **bound(draft, "mixed_lengths_cost"),
        )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = choose_exams("calendar.lengths.names", exams)
        kept = state.kept("calendar.lengths.minutes", 90)
        minutes = st.number_input("Their minutes", 1, MOST_MINUTES, step=15, width=150, **kept)

    def add() -> None:
        set_entries(draft, "lengths", require(chosen, "Choose the exams"), minutes)

    offer_to_add("Set exam length", add, "calendar.lengths.names")
    show_rules("lengths", entry_rules(draft, "lengths", lambda exam, length: f"{exam}: {length} minutes"))
