"""Tables, tabs, figures and lists of messages on a page."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from workbench.shell import state
from workbench.shell.guard import guard
from workbench.text import capitalised, markdown_text, sentence
from workbench.widgets.markup import table_html

_CAUSES_IN_VIEW = 4
_TABLE_STYLE = Path(__file__).with_name("table.css").read_text("utf-8")


def show_rows(rows: Sequence[Mapping[str, Any]]) -> None:
    """Unlike `st.dataframe`, it wraps long cells, and the browser's search finds what is in it."""
    if rows:
        st.html(f'<style>{_TABLE_STYLE}</style><div class="fwb-table">{table_html(rows)}</div>')


def show_tabs(key: str, views: Mapping[str, Callable[[], object]]) -> None:
    """Only the open tab is drawn, and a refresh finds it open."""
    tabs = st.tabs(list(views), **state.kept_tabs(key, views))
    for tab, view in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab, guard():
                view()


def show_figures(figures: Mapping[str, str], helps: Mapping[str, str] | None = None) -> None:
    with st.container(horizontal=True, gap="large"):
        for label, value in figures.items():
            st.metric(markdown_text(label), value, help=(helps or {}).get(label), width="content")


def show_notes(notes: Iterable[str]) -> None:
    if listed := list(dict.fromkeys(notes)):
        st.info("  \n".join(markdown_text(sentence(note)) for note in listed), icon=":material/info:")


def show_causes(headline: str, causes: Sequence[str]) -> None:
    lines = [f"- {markdown_text(sentence(capitalised(cause)))}" for cause in causes]
    st.error("\n".join([f"**{headline}**", *lines[:_CAUSES_IN_VIEW]]), icon=":material/block:")
    if rest := lines[_CAUSES_IN_VIEW:]:
        st.expander(f"{len(rest)} more").markdown("\n".join(rest))
