"""The top of an uploaded table, and the fields that say which of its columns holds what."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from data.tables.questions import ColumnQuestion, Excerpt
from data.tables.roles import Chosen, Matching
from workbench.shell import state
from workbench.shell.guard import guarded_callback
from workbench.text import capitalised, markdown_text, one_line, sentence
from workbench.widgets.layout import show_rows

_MOST_COLUMNS = 30
_MOST_ROLES = 8  # of more, the rare ones are shown on request


def pick_columns(
    key: str,
    label: str,
    excerpt: Excerpt,
    numbers: Sequence[str],
    on_change: Callable[[list[str]], object],
    many: bool = False,
    **look: Any,
) -> None:
    """Columns go by their `numbers` from 1."""
    labels = _labels(excerpt)
    look = {"options": list(labels), "format_func": labels.__getitem__, "placeholder": "None", **look}
    if many:
        st.multiselect(label, select_all=False, **look, **state.controlled(key, list(numbers), on_change))
    else:
        held = state.controlled(key, next(iter(numbers), None), lambda one: on_change([one] if one else []))
        st.selectbox(label, index=None, **look, **held)


def show_excerpt(excerpt: Excerpt) -> None:
    shown = list(_labels(excerpt).values())[:_MOST_COLUMNS]
    show_rows([dict(zip(shown, row, strict=False)) for row in excerpt.rows])
    cut = f", in the first {_MOST_COLUMNS} columns" if len(excerpt.columns) > _MOST_COLUMNS else ""
    st.caption(f"The first rows of the file{cut}.")


def choose_columns(key: str, matching: Matching, on_change: Callable[[Chosen], object]) -> None:
    """A field for each role, with the reader's own guess until it is changed, above the first rows."""
    excerpt, roles = matching.survey.excerpt(), matching.roles

    def choose(role: str, numbers: list[str]) -> None:
        name = matching.chosen.get(role, role)
        on_change(matching.overruled(name, list(map(excerpt.heading_of, numbers))))

    fields = st.container(horizontal=True, gap="xsmall")
    if len(roles) > _MOST_ROLES and not st.toggle("Rarer columns", **state.kept(f"{key}.rare", False)):
        roles = [role for role in roles if role.telling or role.hint or matching.has(role.name)]
    with fields:
        for role in roles:
            numbers = [str(column + 1) for column in matching.columns.get(role.name, ())]
            label = capitalised(matching.chosen.get(role.name, role.name).replace("-", " "))
            width = "stretch" if len(numbers) > 1 else 190
            change = partial(choose, role.name)
            pick_columns(f"{key}.{role.name}", label, excerpt, numbers, change, role.many, width=width)
    show_excerpt(excerpt)


def show_question(
    key: str, question: ColumnQuestion, matching: Matching, on_change: Callable[[Chosen], object]
) -> None:
    """With a button for each of its answers."""
    doubt = sentence(capitalised(f"{question.place}: {question.doubt}".replace("`", "")))
    st.warning(
        markdown_text(doubt if question.answers else f"{doubt} Choose the columns below."),
        icon=":material/help:",
    )
    with st.container(horizontal=True, gap="xsmall"):
        for number, (meaning, role, columns) in enumerate(question.answers):
            st.button(
                markdown_text(capitalised(meaning)),
                key=f"{key}.answer.{number}",
                on_click=guarded_callback(on_change),
                args=(matching.overruled(role, columns),),
            )


def _labels(excerpt: Excerpt) -> dict[str, str]:
    return {str(number): f"{number}: {one_line(title)}" for number, title in enumerate(excerpt.columns, 1)}
