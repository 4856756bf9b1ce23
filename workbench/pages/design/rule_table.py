"""The rules as the papers' coloured tables, with each rule's share of the firing."""

from typing import Any

import streamlit as st

from fuzzy.editing.edits import Cell, table_cells, with_cell
from workbench.components.mount import Event, mount
from workbench.editor.tables import Entry, entries, lay_out
from workbench.pages.design.view import View, edit, refusal
from workbench.plots.theme import shade
from workbench.shell import state
from workbench.text import markdown_text

_KEY = "design-rule-table"


def show(view: View) -> None:
    controller, output = view.controller, view.section.output
    layout = lay_out(controller)
    if layout is None:
        st.info(
            "A table needs terms on every input, and not too many of them. Use Sentences for these rules."
        )
        return
    page = {}
    with st.container(horizontal=True):
        for at, variable in enumerate(layout.paged):
            terms = variable.ordered_terms
            kept = state.kept(f"design.table.{at}", terms[0], terms)
            page[variable.name] = st.selectbox(f"{markdown_text(variable.name)} is", terms, width=140, **kept)
    panels = layout.panels(page)
    found = entries(controller, output, [cell for rows in panels.values() for row in rows for cell in row])
    findings, refused = view.rule_findings(), refusal(_KEY)

    def apply(event: Event) -> None:
        label = f"change the rule for {', '.join(event['when'])}"
        edit(_KEY, event, label, lambda old: with_cell(old, event["when"], event["value"], output.name))

    data = {
        "across": {"name": layout.across.name, "terms": layout.across.ordered_terms},
        "down": layout.down and {"name": layout.down.name, "terms": layout.down.ordered_terms},
        "panels": [
            {
                "title": title,
                "cells": [[_described(view, c, found.get(c), findings) for c in row] for row in rows],
            }
            for title, rows in panels.items()
        ],
        "choices": output.ordered_terms,
        "step": (output.high - output.low) / 100,
        "largestShare": 1.0 if view.shares is None else float(view.shares.max(initial=0)),
        "refused": refused and {"message": refused.message},
    }
    mount(("rule_table",), _KEY, data, apply)
    st.caption(_legend(view))


def _described(view: View, cell: Cell, entry: Entry | None, findings: dict[int, list[str]]) -> dict[str, Any]:
    when = " and ".join(f"{v.name} is {term}" for v, term in zip(view.controller.inputs, cell, strict=True))
    described: dict[str, Any] = {
        "when": cell,
        "label": f"if {when}",
        "value": None,
        "share": None,
        "findings": [],
    }
    if entry is None:
        return {**described, "note": f"No rule for: {when}"}
    colour, ink = shade(entry.level)
    return {
        **described,
        "value": entry.value,
        "colour": colour,
        "ink": ink,
        "share": None if view.shares is None else float(view.shares[entry.rule]),
        "note": f"Rule {entry.rule + 1}: {view.controller.rules[entry.rule]}",
        "findings": findings.get(entry.rule, []),
    }


def _legend(view: View) -> str:
    words = f"Click a cell to change what it concludes about **{markdown_text(view.section.output.name)}**."
    if view.live:
        words += " The percentage is the rule's share of the firing in the search."
    if others := len(view.controller.rules) - len(table_cells(view.controller)):
        words += f" Rules that fit no single cell ({others:,}) are under Sentences."
    return words
