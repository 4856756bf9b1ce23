"""Target: judge controllers on timetables, on your own table or on your own function."""

import streamlit as st

from data.tables.sources import File
from fuzzy.model import MAX_INPUTS, MAX_OUTPUTS
from tuning.targets.function.target import FunctionTarget
from tuning.targets.table.target import TableTarget, load_data
from tuning.targets.target import Target
from tuning.targets.timetabling.target import TIMETABLING
from workbench.shell import state
from workbench.shell.drafts import open_in_editor
from workbench.shell.guard import describe, guard
from workbench.shell.navigation import go_to
from workbench.shell.targets import choose_target, current_target, launch_target
from workbench.text import markdown_text, sentence
from workbench.widgets.files import Files, ask_for_files

_REFUSAL = "target.refusal"
_SHOWN_ROWS = 100
_TEMPLATE = """\
INPUTS = {"error": (-1, 1)}
OUTPUTS = {"push": (-2, 2)}
CASES = ["calm", "gusty"]


def cost(controller, case, seed):
    ...  # call controller.infer([error]) as often as you like
    return total_error
"""


def render() -> None:
    target = current_target()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("### What controllers are judged on", anchors=False, width="stretch")
        for other in dict.fromkeys((launch_target(), TIMETABLING)):  # usually one and the same
            if other is not None and other.identity != target.identity:
                _offer(other)
    st.caption(
        "Exam timetables, by default. The editor, verdicts, suggestions, landscapes and studies work "
        "just as well on your own data or your own algorithm. Each keeps a draft of its own."
    )
    data, function = st.columns(2, gap="medium", border=True)
    with data, guard():
        _own_data(target)
    with function, guard():
        _own_function(target)


def _offer(target: Target) -> None:
    if st.button(f"Back to {markdown_text(target.name)}", icon=":material/undo:"):
        choose_target(target)
        go_to("design")


def _own_data(target: Target) -> None:
    st.markdown("#### Your own data", anchors=False)
    ask_for_files("target.upload", "A table with a headed column for each input and wanted output", _receive)
    if refusal := state.recall(_REFUSAL, ""):
        st.error(markdown_text(refusal), icon=":material/error:")
    if not isinstance(target, TableTarget):
        st.caption(
            "CSV or a workbook, however it was saved. A quarter of the rows are held out for verdicts, "
            "and linear regression is the rival to beat."
        )
        return
    names, key = target.table.names, f"target.{hash(target.identity)}"
    usual_inputs, usual_outputs = target.usual_columns()
    inputs = st.multiselect(
        "Inputs", names, max_selections=MAX_INPUTS, **state.kept(f"{key}.inputs", usual_inputs, names)
    )
    outputs = st.multiselect(
        "Outputs", names, max_selections=MAX_OUTPUTS, **state.kept(f"{key}.outputs", usual_outputs, names)
    )
    if st.button("Start a controller from these columns", type="primary", disabled=not (inputs and outputs)):
        open_in_editor(target.starter(inputs, outputs))
    for text in target.notes[2:]:  # the first stand above the page
        st.caption(markdown_text(sentence(text)))
    st.dataframe(dict(zip(names, target.table.values[:_SHOWN_ROWS].T, strict=True)), height=180)


def _receive(files: Files) -> None:
    try:
        choose_target(load_data(File(*files[0])))
    except Exception as error:
        state.remember(_REFUSAL, describe(error))
    else:
        state.remember(_REFUSAL, "")


def _own_function(target: Target) -> None:
    st.markdown("#### Your own function", anchors=False)
    if isinstance(target, FunctionTarget):
        files = ", ".join(markdown_text(name) for name in list(target.program.sources)[:20])
        cases = ", ".join(markdown_text(case.name) for case in target.cases[:20])
        st.markdown(f"**Followed for edits:** {files}\n\n**Cases:** {cases}")
        if st.button("Start a controller for this function", type="primary"):
            open_in_editor(target.starter())
        st.caption("It takes its names and ranges from INPUTS and OUTPUTS. Undo brings back your draft.")
        return
    st.markdown("Write a file with one function. Lower is better, and the three constants are optional.")
    st.code(_TEMPLATE)
    st.markdown("Code is loaded only from the command line, never from an upload:")
    st.code("fwb app --target my_search.py", language="sh")
