"""The inference at one point, rule by rule, with a second opinion."""

import math
from functools import lru_cache, partial

import streamlit as st

from fuzzy import Controller, explain
from fuzzy.explanation import interval_text
from workbench.components.chart import chart
from workbench.pages.design.view import View
from workbench.plots.inference import MOST_RULES, inference_figure
from workbench.shell import state
from workbench.text import markdown_text, sentence
from workbench.widgets.progress import await_engine
from workbench.widgets.sections import SECTION, move_point

_SECOND_OPINION = {
    "mamdani": "scikit-fuzzy samples the output's range, so its answer may differ in the last digits.",
    "sugeno": "scikit-fuzzy has no Sugeno system: only the memberships here are its own.",
    "type 2": "scikit-fuzzy has no type 2: only the memberships and the terms' centroids are its own.",
}


def show(view: View) -> None:
    controller, section = view.controller, view.section
    if not view.ready:
        await_engine("design.inference")
        return

    def drag(value: float, name: str) -> None:
        if isinstance(name, str):  # a click on a curve has a number here
            move_point(SECTION, controller.variable(name), value)

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        for at, variable in enumerate(controller.inputs):
            held = state.controlled(
                f"design.point.{at}", section.value(variable), partial(move_point, SECTION, variable)
            )
            step = (variable.high - variable.low) / 50
            st.number_input(
                markdown_text(variable.name),
                variable.low,
                variable.high,
                step=step,
                format="%.4g",
                width=125,
                **held,
            )
    row, output = section.row(controller), controller.outputs.index(section.output)
    explanation = explain(controller, row)
    answer = st.container(key="design-answer")
    for note in explanation.notes:
        st.warning(markdown_text(sentence(note)), icon=":material/warning:")
    chart(inference_figure(explanation, output), "design-inference", "The rules that fire here", drag)
    st.caption("Drag a red line to move its input.")
    if len(explanation.fired) > MOST_RULES:
        st.caption(f"These are the {MOST_RULES} strongest of the {len(explanation.fired):,} rules that fire.")
    ours, theirs = explanation.outputs[section.output.name], _second_opinion(controller, tuple(row))[output]
    ends = explanation.intervals.get(section.output.name)
    middle = f", the middle of {interval_text(*ends, '.4g')}" if ends else ""
    answer.markdown(
        f"{markdown_text(section.output.name)} is **{_number(ours)}** here{middle}. "
        f"scikit-fuzzy gives **{_number(theirs)}**.",
        help=_SECOND_OPINION["type 2" if controller.is_type2 else controller.kind_of(section.output)],
    )


@lru_cache(maxsize=8)
def _second_opinion(controller: Controller, row: tuple[float, ...]) -> list[float]:
    from fuzzy.scikit import second_opinion  # slow to import, so it comes after all else is on the page

    return second_opinion(controller, row)


def _number(value: float) -> str:
    return "no answer" if math.isnan(value) else f"{value:.5g}"
