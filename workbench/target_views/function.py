"""A function's view: its files and cases, or how to write one."""

import streamlit as st

from data.tables.names import counted
from tuning.targets.function.target import FunctionTarget
from workbench.shell.drafts import open_in_editor
from workbench.target_views.view import TargetView
from workbench.text import markdown_text

_MOST_NAMED = 20
_TEMPLATE = """\
INPUTS = {"error": (-1, 1)}
OUTPUTS = {"push": (-2, 2)}
CASES = ["calm", "gusty"]


def cost(controller, case, seed):
    ...  # call controller.infer([error]) as often as you like
    return total_error
"""


class FunctionView(TargetView):
    kind = FunctionTarget
    heading = "Your own function"
    target: FunctionTarget

    def describe(self) -> str:
        target = self.target
        return (
            f":material/code: Judging by the cost in **{markdown_text(target.name)}**: "
            f"{counted(len(target.cases), 'case')}, up to {target.time_limit:g} s a call. "
            "Save the file, and the app follows."
        )

    @classmethod
    def invite(cls) -> None:
        st.markdown("Write a file with one function. Lower is better, and the three constants are optional.")
        st.code(_TEMPLATE)
        st.markdown("Code is loaded only from the command line, never from an upload:")
        st.code("fwb app --target my_search.py", language="sh")

    def show_details(self) -> None:
        target = self.target
        files = ", ".join(markdown_text(name) for name in list(target.program.sources)[:_MOST_NAMED])
        cases = ", ".join(markdown_text(case.name) for case in target.cases[:_MOST_NAMED])
        st.markdown(f"**Followed for edits:** {files}\n\n**Cases:** {cases}")
        if st.button("Start a controller for this function", type="primary"):
            open_in_editor(target.starter())
        st.caption("It takes its names and ranges from INPUTS and OUTPUTS. Undo brings back your draft.")
