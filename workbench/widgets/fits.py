"""How a controller fits the rows of a table."""

import math

import streamlit as st

from data.tables.names import counted
from fuzzy import Controller
from tuning.judging.tables import Table
from tuning.targets.table.errors import errors_of
from tuning.targets.target import Observations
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
    sides = {"This controller": observations}
    if (rival := target.non_fuzzy(target.contender(controller))) and rival.controller:
        sides[rival.name.capitalize()] = target.observations(rival.controller)
    show_table(_error_table(sides, output))


def _error_table(sides: dict[str, list[Observations]], output: int) -> Table:
    found = [(side, each.case, errors_of(each, output)) for side, own in sides.items() for each in own]
    rows = [
        [side, case, *map(_figure, (errors.root_mean_square, errors.largest, errors.explained))]
        for side, case, errors in found
    ]
    caption = "Errors are in the output's own units."
    if unanswered := sum(errors.unanswered for *_, errors in found):
        caption += f" No rule fires on {counted(unanswered, 'row')}, left out here but counted in the cost."
    if any(errors.rows > MOST_POINTS for *_, errors in found):
        caption += f" The pictures show {MOST_POINTS} rows of each case."
    return Table(caption, ["Fit", "Rows", "RMS error", "Largest error", "R²"], rows, text_columns=2)


def _figure(value: float) -> str:
    return "–" if math.isnan(value) else f"{value:.3g}"
