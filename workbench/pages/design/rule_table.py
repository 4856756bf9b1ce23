"""The rules as coloured strips and tables, with each rule's number and its share of the firing."""

from typing import Any

import streamlit as st

from fuzzy import Variable
from fuzzy.editing.tables import Cell, rules_by_cell, with_conclusion
from workbench.components.mount import Event, mount
from workbench.editor.focus import Focus
from workbench.editor.scales import scale_of
from workbench.editor.tables import Block, Entry, entries, lay_out
from workbench.pages.design import following
from workbench.pages.design.view import View, edit, refusal
from workbench.plots.theme import shade
from workbench.shell import state
from workbench.text import markdown_text

_KEY = "design-rule-table"
_WANTED = "design.table.wanted"


def show(view: View) -> None:
    controller = view.controller
    blocks = lay_out(controller, [state.recall(_WANTED, list[str]())])
    blocks = [block for block in blocks if view.section.output not in block.inputs]  # that would be a cycle
    if blocks:
        _cells(view, blocks)
    else:
        st.info("None of these rules fits a strip or a table. They are under Sentences.")
    with st.container(horizontal=True, vertical_alignment="top", wrap=False):
        shown = [{variable.name for variable in block.inputs} for block in blocks]
        placed = sum({name for name, _ in cell} in shown for cell in rules_by_cell(controller))
        st.caption(_legend(view, len(controller.rules) - placed), width="stretch")
        names = [variable.name for variable in controller.inputs if variable.terms]
        with st.popover("Add rules", icon=":material/add:", disabled=not names):
            st.pills(
                "Show empty cells for rules on these inputs",
                names,
                selection_mode="multi",
                format_func=markdown_text,
                **state.kept(_WANTED, [], names),
            )


def _cells(view: View, blocks: list[Block]) -> None:
    controller, output = view.controller, view.section.output
    page = _pick_page(blocks)
    found, findings, refused = entries(controller, output), view.rule_findings(), refusal(_KEY)

    def apply(event: Event) -> None:
        if "rule" in event:
            following.look_at(Focus(rule=int(event["rule"])))
            return
        cell = frozenset((name, term) for name, term in event["when"])
        label = f"change the rule for {', '.join(term for _, term in event['when']) or 'anything'}"
        edit(_KEY, event, label, lambda old: with_conclusion(old, cell, output.name, event["value"]))

    def side(variable: Variable | None) -> dict[str, Any] | None:
        if variable is None:
            return None
        return {"name": variable.name, "terms": variable.ordered_terms, "help": view.meaning(variable)}

    data = {
        "panels": [
            {
                "title": title,
                "across": side(block.across),
                "down": side(block.down),
                "cells": [[_described(view, c, found.get(c), findings) for c in row] for row in rows],
            }
            for block in blocks
            for title, rows in block.panels(page).items()
        ],
        "choices": output.ordered_terms,
        "step": None if scale_of(controller, output).log else (output.high - output.low) / 100,
        "followed": view.focus.rule,
        "largestShare": 1.0 if view.shares is None else float(view.shares.max(initial=0)),
        "refused": refused and {"message": refused.message},
    }
    mount(("rule_table",), _KEY, data, apply)


def _pick_page(blocks: list[Block]) -> dict[str, str]:
    page = {}
    if paged := dict.fromkeys(variable for block in blocks for variable in block.paged):
        with st.container(horizontal=True):
            for at, variable in enumerate(paged):
                terms, label = variable.ordered_terms, f"{markdown_text(variable.name)} is"
                kept = state.kept(f"design.table.{at}", terms[0], terms)
                page[variable.name] = st.selectbox(label, terms, width=140, **kept)
    return page


def _described(view: View, cell: Cell, entry: Entry | None, findings: dict[int, list[str]]) -> dict[str, Any]:
    terms = dict(cell)
    when = [(v.name, terms[v.name]) for v in view.controller.variables if v.name in terms]
    words = " and ".join(f"{name} is {term}" for name, term in when) or "anything"
    described: dict[str, Any] = {"when": when, "label": f"if {words}", "findings": []}
    if entry is None:
        return {**described, "rule": None, "value": None, "share": None, "note": f"No rule for: {words}"}
    colour, ink = shade(entry.level)
    return {
        **described,
        "rule": entry.rule,
        "value": entry.value,
        "colour": colour,
        "ink": ink,
        "share": None if view.shares is None else float(view.shares[entry.rule]),
        "note": f"Rule {entry.rule + 1}: {view.controller.rules[entry.rule]}",
        "findings": findings.get(entry.rule, []),
    }


def _legend(view: View, elsewhere: int) -> str:
    output = view.section.output
    words = (
        f"Click a cell to change what it concludes about **{markdown_text(output.name)}**, "
        "or its rule's number to find it on the surface."
    )
    if view.shares is not None:
        words += " The percentage is how much of all the firing is this rule's."
    if scale_of(view.controller, output).log:
        words += " Colours are on a log scale."
    if elsewhere:
        words += f" Rules that fit no cell ({elsewhere:,}) are under Sentences."
    return words
