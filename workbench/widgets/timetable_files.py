"""Reads an uploaded timetable, asks what is unclear in it, and lets the user choose its columns."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import TypeVar

import streamlit as st

from data import Instance
from data.tables.questions import ColumnQuestion
from data.tables.roles import Chosen, Matching
from data.timetables.reading import match_timetable
from fuzzy.support.errors import InputError
from workbench.shell import state
from workbench.text import markdown_text, sentence
from workbench.widgets.columns import choose_columns, show_question
from workbench.widgets.controls import with_controls

Read = TypeVar("Read")
Upload = tuple[str, bytes]


def read_with_chooser(
    key: str, instance: Instance, upload: Upload, read: Callable[[Instance, str, bytes, Chosen], Read]
) -> Read | None:
    """None while a question or a fault is shown. What `read` gives is kept until its arguments change."""
    chosen_for, chosen = state.recall(f"{key}.columns", (upload, dict[str, tuple[str, ...]]()))
    choices = tuple(chosen.items()) if chosen_for == upload else ()

    def choose(columns: Chosen) -> None:
        state.remember(f"{key}.columns", (upload, columns))

    try:
        found = _read(read, instance, upload, choices)
    except InputError as error:
        matchings = _matchings(instance, upload, choices)
        sheet = error.sheet if isinstance(error, ColumnQuestion) else None
        shown = sorted(matchings, key=lambda each: each.survey.table.sheet != sheet)[:1]
        if isinstance(error, ColumnQuestion) and shown:
            show_question(key, error, shown[0], choose)
        else:
            st.error(markdown_text(sentence(with_controls(error))), icon=":material/error:")
        for matching in shown:
            choose_columns(key, matching, choose)
        _offer_to_forget(key, bool(choices), choose)
        return None
    if not upload[0].lower().endswith((".sol", ".sln")):
        panel = st.expander("How its columns were read", key=f"{key}.panel", on_change="rerun")
        with panel:
            for matching in _matchings(instance, upload, choices)[:1] if panel.open else ():
                choose_columns(key, matching, choose)
                _offer_to_forget(key, bool(choices), choose)
    return found


def _offer_to_forget(key: str, any_chosen: bool, choose: Callable[[Chosen], None]) -> None:
    if any_chosen:
        st.button("Forget my choices", key=f"{key}.forget", type="tertiary", on_click=partial(choose, {}))


_Choices = tuple[tuple[str, tuple[str, ...]], ...]


@lru_cache(maxsize=2)
def _read(
    read: Callable[[Instance, str, bytes, Chosen], Read],
    instance: Instance,
    upload: Upload,
    choices: _Choices,
) -> Read:
    return read(instance, *upload, dict(choices))


@lru_cache(maxsize=1)
def _matchings(instance: Instance, upload: Upload, choices: _Choices) -> list[Matching]:
    try:
        return match_timetable(instance, *upload, dict(choices))
    except InputError:  # reading has said the same
        return []
