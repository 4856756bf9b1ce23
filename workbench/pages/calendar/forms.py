"""What the calendar's forms are made of: pickers, a button that adds a rule, and the list of rules."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from data.calendars.dates import When, parse_when
from data.tables.names import name_key
from fuzzy.support.errors import InputError
from workbench.pages.calendar.draft import CalendarDraft
from workbench.pages.calendar.whens import period_choices, when_name
from workbench.shell import state
from workbench.shell.guard import guard
from workbench.text import markdown_text

Rule = tuple[str, Callable[[], None]]  # its words, and what removes it

_MOST_SHOWN = 20


class PeriodForm(NamedTuple):
    key: str
    when_label: str
    number_label: str
    button: str
    unit: str
    usual: int
    step: int
    most: int
    least: int = 0


def choose_exams(key: str, exams: Sequence[str]) -> list[str]:
    kept = state.kept(key, [], exams)
    return st.multiselect("Exams", exams, placeholder="Type to find an exam", filter_mode="contains", **kept)


def choose_whens(key: str, label: str, choices: list[When]) -> tuple[When, ...]:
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


def require(given: Sequence[object], advice: str) -> Sequence[object]:
    if not given:
        raise InputError(f"{advice} first")
    return given


def offer_to_add(label: str, add: Callable[[], None], *emptied: str) -> None:
    """A form that is refused keeps all that was typed in it."""
    if st.button(label, icon=":material/add:"):
        with guard():
            add()
            for key in emptied:
                state.remember(key, [])
            st.rerun()


def remove_entry(draft: CalendarDraft, field: str, key: object) -> None:
    draft.edit(**{field: {other: value for other, value in draft.value(field).items() if other != key}})


def show_rules(key: str, rules: list[Rule]) -> None:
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


def remove_item(draft: CalendarDraft, field: str, item: object) -> None:
    draft.edit(**{field: tuple(other for other in draft.value(field) if other != item)})


def entry_rules(draft: CalendarDraft, field: str, words: Callable[[Any, Any], str]) -> list[Rule]:
    """A rule for each key and value of one of the calendar's tables."""
    entries = draft.value(field).items()
    return [(words(key, value), partial(remove_entry, draft, field, key)) for key, value in entries]


def set_entries(draft: CalendarDraft, field: str, keys: Sequence[object], value: object) -> None:
    draft.edit(**{field: {**draft.value(field), **dict.fromkeys(keys, value)}})


def edit_by_period(draft: CalendarDraft, field: str, form: PeriodForm) -> None:
    """A number that some periods have of their own."""
    key = f"calendar.{form.key}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        whens = choose_whens(f"{key}.when", form.when_label, period_choices(draft.calendar))
        kept = state.kept(f"{key}.count", form.usual)
        count = st.number_input(form.number_label, form.least, form.most, step=form.step, width=150, **kept)

    def add() -> None:
        require(whens, "Choose the days or periods")
        set_entries(draft, field, whens, count)

    offer_to_add(form.button, add, f"{key}.when")
    show_rules(
        field, entry_rules(draft, field, lambda when, number: f"{when_name(when)}: {number:,} {form.unit}")
    )
