"""A table's view: its upload, its columns, and least squares at a click."""

import streamlit as st

from data.tables.sources import File
from fuzzy.model import MAX_INPUTS, MAX_OUTPUTS
from tuning.targets.table.target import TableTarget, load_data
from workbench.shell import state
from workbench.shell.drafts import draft, open_in_editor
from workbench.shell.guard import describe, guarded_callback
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
        usual_inputs, usual_outputs = target.usual_columns()
        inputs = st.multiselect(
            "Inputs", names, max_selections=MAX_INPUTS, **state.kept(f"{key}.inputs", usual_inputs, names)
        )
        outputs = st.multiselect(
            "Outputs", names, max_selections=MAX_OUTPUTS, **state.kept(f"{key}.outputs", usual_outputs, names)
        )
        is_ready = bool(inputs and outputs)
        if st.button("Start a controller from these columns", type="primary", disabled=not is_ready):
            open_in_editor(target.starter(inputs, outputs))
        for text in target.notes[NOTES_IN_BAR:]:
            st.caption(markdown_text(sentence(text)))
        st.dataframe(dict(zip(names, target.table.values[:_SHOWN_ROWS].T, strict=True)), height=180)


def _ask_for_table() -> None:
    ask_for_files("target.upload", "A table with a headed column for each input and wanted output", _receive)
    if refusal := state.recall(_REFUSAL, ""):
        st.error(markdown_text(refusal), icon=":material/error:")


def _receive(files: Files) -> None:
    try:
        choose_target(load_data(File(*files[0])))
    except Exception as error:
        state.remember(_REFUSAL, describe(error))
    else:
        state.remember(_REFUSAL, "")
