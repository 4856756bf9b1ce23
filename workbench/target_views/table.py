"""A table's view: its upload, its columns, and least squares at a click."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from data.tables.numbers import columns_named
from data.tables.sources import File
from fuzzy.model import MAX_INPUTS, MAX_OUTPUTS
from tuning.targets.table.loading import load_data
from tuning.targets.table.target import TableTarget
from workbench.shell import state
from workbench.shell.drafts import draft, open_in_editor
from workbench.shell.guard import describe, guarded_callback
from workbench.shell.navigation import go_to
from workbench.shell.targets import choose_target
from workbench.target_views.view import NOTES_IN_BAR, TargetView
from workbench.text import markdown_text, sentence
from workbench.widgets.files import Files, ask_for_files

_REFUSAL = "target.refusal"
_SHOWN_ROWS = 100


class TableView(TargetView):
    kind = TableTarget
    heading = "Your own data"
    target: TableTarget

    def describe(self) -> str:
        name = markdown_text(self.target.name)
        training, held_out = (len(case.values) for case in (self.target.training, self.target.held_out))
        return f":material/table: Fitting **{name}**: {training:,} training rows, and {held_out:,} held out."

    def offer_edits(self) -> None:
        target, controller = self.target, draft().controller
        st.button(
            "Solve conclusions",
            icon=":material/function:",
            type="tertiary",
            help="Keep the input terms, and fit a Sugeno controller's conclusions to the training rows by "
            "least squares.",
            disabled=controller.kind != "sugeno" or target.misfit(controller) is not None,
            on_click=guarded_callback(lambda: draft().edit("solve the conclusions", target.solved)),
        )

    @classmethod
    def invite(cls) -> None:
        _ask_for_table()
        st.caption(
            "CSV or a workbook, however it was saved. A quarter of the rows are held out for verdicts, "
            "and linear regression is the rival to beat."
        )

    def show_details(self) -> None:
        _ask_for_table()
        target = self.target
        names, key = target.table.names, f"target.{hash(target.identity)}"
        inputs, outputs = target.usual_columns()
        named = inputs if target.choices.inputs else []
        st.multiselect(
            "Inputs",
            names,
            max_selections=MAX_INPUTS,
            placeholder="Any column; a design picks those that matter",
            **state.controlled(f"{key}.inputs", named, partial(self._choose, "inputs")),
        )
        offered = [*target.as_read.names, *target.as_read.words]
        named = [offered[columns_named(offered, name)[0]] for name in target.choices.outputs]
        st.multiselect(
            "Outputs",
            offered,
            max_selections=MAX_OUTPUTS,
            placeholder=", ".join(outputs),
            help="A column of words is classified.",
            **state.controlled(f"{key}.outputs", named, partial(self._choose, "outputs")),
        )
        self._pick_held_out(key)
        with st.container(horizontal=True):
            if st.button("Design for me", type="primary", icon=":material/auto_awesome:"):
                state.remember("tune.kind", "Design for me")
                state.forget("tune.study")
                go_to("tune")
            if st.button("Start a controller from these columns"):
                open_in_editor(target.starter())
        for text in target.notes[NOTES_IN_BAR:]:
            st.caption(markdown_text(sentence(text)))
        st.dataframe(dict(zip(names, target.table.values[:_SHOWN_ROWS].T, strict=True)), height=180)

    def _choose(self, what: str, chosen: Any) -> None:
        changed: dict[str, Any] = {what: tuple(chosen) if isinstance(chosen, list) else chosen}
        _take(lambda: self.target.with_choices(replace(self.target.choices, **changed)))

    def _pick_held_out(self, key: str) -> None:
        given = self.target.choices.validate
        ways = {given: given, "": "A random quarter", "last": "The last quarter, of a time series"}
        with st.container(horizontal=True, vertical_alignment="bottom"):
            chosen = state.controlled(f"{key}.validate", given, partial(self._choose, "validate"))
            st.selectbox("Held-out rows", list(ways), format_func=ways.__getitem__, **chosen)
            with st.popover("Use a test table", icon=":material/upload:"):
                ask_for_files(
                    "target.test",
                    "All of its rows are held out",
                    lambda files: _take(lambda: self.target.tested_on(File(*files[0]))),
                )


def _ask_for_table() -> None:
    ask_for_files("target.upload", "A table with a headed column for each input and wanted output", _receive)
    if refusal := state.recall(_REFUSAL, ""):
        st.error(markdown_text(refusal), icon=":material/error:")


def _receive(files: Files) -> None:
    _take(lambda: load_data(File(*files[0])))


def _take(make: Callable[[], TableTarget]) -> None:
    try:
        choose_target(make())
    except Exception as error:
        state.remember(_REFUSAL, describe(error))
    else:
        state.remember(_REFUSAL, "")
