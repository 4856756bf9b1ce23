"""How a controller fits the rows of a table."""

import streamlit as st

from fuzzy import Controller
from workbench.components.chart import chart
from workbench.plots.fits import MOST_POINTS, residual_figure
from workbench.shell import state
from workbench.shell.targets import current_target
from workbench.widgets.text_tables import show_table

_GIVEN = ""  # no input can have this name


def show_fit(controller: Controller, key: str) -> None:
    """The residuals, and the errors beside the rival's. Nothing unless the current target is a table."""
    target = current_target()
    if not (observations := target.observations(controller)):
        return
    inputs, outputs = ([each.name for each in side] for side in (controller.inputs, controller.outputs))
    with st.container(horizontal=True):
        name, choices = outputs[0], [_GIVEN, *inputs]
        if len(outputs) > 1:
            name = st.selectbox("Output", outputs, width=220, **state.kept(f"{key}.output", name, outputs))
        across = st.selectbox(
            "Residuals against",
            choices,
            format_func=lambda each: each or "the controller's output",
            help="A pattern along an input shows where it needs another term.",
            width=220,
            **state.kept(f"{key}.against", _GIVEN, choices),
        )
    output, against = outputs.index(name), inputs.index(across) if across else None
    figure = residual_figure(controller, observations, output, against)
    chart(figure, key, "Residuals of the training and held-out rows")
    if any(len(each.wanted) > MOST_POINTS for each in observations):
        st.caption(f"The pictures show {MOST_POINTS} rows of each case.")
    for table in target.achievements(controller):
        show_table(table)
