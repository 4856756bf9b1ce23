"""A table's rows over a controller's surface, and what the controller leaves unexplained."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from fuzzy import Controller
from tuning.targets.target import Observations
from workbench.editor.sections import Section
from workbench.plots.theme import BLUE, GREY, ORANGE, SEQUENTIAL, new_figure
from workbench.text import plot_text

MOST_POINTS = 600  # of each case; the rows of a case are in random order
_LOOKS = (("circle", BLUE), ("diamond", ORANGE))


def add_observations(
    figure: go.Figure, controller: Controller, section: Section, observations: Sequence[Observations]
) -> go.Figure:
    """The rows on a surface figure. On a heatmap, a row that the controller fits has the colour around it."""
    names = [variable.name for variable in controller.inputs]
    output = [variable.name for variable in controller.outputs].index(section.output.name)
    surface = next((trace for trace in figure.data if trace.type in ("heatmap", "surface")), None)
    for rows, (symbol, colour) in zip(observations, _LOOKS, strict=False):
        places = [rows.inputs[:MOST_POINTS, names.index(variable.name)] for variable in section.axes]
        wanted = rows.wanted[:MOST_POINTS, output]
        marker = {"symbol": symbol, "color": colour, "size": 6, "line": {"color": "#fff", "width": 0.7}}
        look = {"mode": "markers", "name": plot_text(rows.case), "hoverinfo": "skip"}
        if surface is None:
            figure.add_scatter(x=places[0], y=wanted, marker=marker, **look)
        elif surface.type == "surface":
            figure.add_scatter3d(x=places[0], y=places[1], z=wanted, marker={**marker, "size": 2.5}, **look)
        else:
            scale = {"color": wanted, "colorscale": SEQUENTIAL, "cmin": surface.zmin, "cmax": surface.zmax}
            figure.add_scatter(x=places[0], y=places[1], marker={**marker, **scale}, **look)
    return figure


def residual_figure(
    controller: Controller, observations: Sequence[Observations], output: int = 0, against: int | None = None
) -> go.Figure:
    """Wanted less given, against an input or else against what the controller gives."""
    name = controller.outputs[output].name
    across = f"{name}, as given" if against is None else controller.inputs[against].name
    figure = new_figure(across, "wanted − given", 220)
    for rows, (symbol, colour) in zip(observations, _LOOKS, strict=False):
        given = rows.given[:MOST_POINTS, output]
        figure.add_scatter(
            x=given if against is None else rows.inputs[:MOST_POINTS, against],
            y=np.subtract(rows.wanted[:MOST_POINTS, output], given),
            mode="markers",
            name=plot_text(rows.case),
            marker={"symbol": symbol, "color": colour, "size": 5, "opacity": 0.75},
            hovertemplate="%{x:.4g}, residual %{y:.3g}",
        )
    return figure.update_yaxes(zeroline=True, zerolinecolor=GREY)
