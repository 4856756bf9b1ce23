"""All lint findings, each with a way to the place where it applies."""

import streamlit as st

from fuzzy import Controller, Finding
from workbench.pages.design.rule_sentences import CHOSEN
from workbench.pages.design.view import View
from workbench.shell import state
from workbench.shell.drafts import TAB
from workbench.shell.guard import guarded_callback
from workbench.text import markdown_text, sentence
from workbench.widgets.progress import await_engine
from workbench.widgets.sections import SECTION, move_point

_MOST_SHOWN = 30
_BADGES = {
    "error": ":red-badge[:material/error: Error]",
    "warning": ":orange-badge[:material/warning: Warning]",
}


def show(view: View) -> None:
    if not view.ready:
        await_engine("design.checks")
    elif not view.findings:
        st.success(
            "Nothing to report. Some rule fires everywhere, every rule can fire, no two repeat or contradict "
            "each other, and every term is used.",
            icon=":material/check:",
        )
    for at, finding in enumerate(view.findings[:_MOST_SHOWN]):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(
                f"{_BADGES[finding.severity]} {markdown_text(sentence(finding.message))}", width="stretch"
            )
            st.button("Show", key=f"design.finding.{at}", on_click=_go_to, args=[view.controller, finding])
    if len(view.findings) > _MOST_SHOWN:
        st.caption(f"And {len(view.findings) - _MOST_SHOWN:,} more. `fwb lint` lists them all.")


@guarded_callback
def _go_to(controller: Controller, finding: Finding) -> None:
    if finding.rules:
        state.remember(CHOSEN, finding.rules[-1])
        state.remember("design.find", "")
    for name, (low, high) in (finding.region or {}).items():
        move_point(SECTION, controller.variable(name), (low + high) / 2)
    state.remember(TAB, "Sentences" if finding.rules else "Terms" if finding.region is None else "Inference")
