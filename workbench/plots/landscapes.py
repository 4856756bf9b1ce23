"""Cost over one or two parameters."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from fuzzy import Parameter
from tuning import Landscape
from workbench.plots.theme import BLUE, RED, SEQUENTIAL, colour_bar, new_figure
from workbench.text import plot_text

_MOST_TICKS = 11
_MARKS: dict[str, dict[str, Any]] = {
    "no timetable in some run": {"symbol": "x-thin", "size": 8, "line": {"color": RED, "width": 2}},
    "as it is": {"symbol": "circle", "size": 11, "color": "#fff", "line": {"color": "#1c2430", "width": 1.5}},
    "lowest": {"symbol": "star", "size": 15, "color": "#fff", "line": {"color": "#1c2430", "width": 1.5}},
    "chosen": {"symbol": "square-open", "size": 21, "color": RED, "line": {"width": 3}},
}


def landscape_figure(
    landscape: Landscape, chosen: tuple[int, ...] | None = None, height: int = 385
) -> go.Figure:
    """The axes count cells, so a click gives a cell. A cell still to come takes the nearest one's cost."""
    by_name = {parameter.name: parameter for parameter in landscape.controller.parameters()}
    parameters = [by_name[name] for name in landscape.parameters]
    labels = [
        [value_label(p, value) for value in axis] for p, axis in zip(parameters, landscape.axes, strict=True)
    ]
    names, costs, is_flat = (
        [plot_text(name) for name in landscape.parameters],
        landscape.costs.copy(),
        len(parameters) == 1,
    )
    hover = np.empty(costs.shape, object)
    for cell in np.ndindex(costs.shape):
        lines = [f"{name} {plot_text(axis[at])}" for name, axis, at in zip(names, labels, cell, strict=True)]
        hover[cell] = "<br>".join(
            [*lines, "not run yet" if np.isnan(costs[cell]) else f"cost {costs[cell]:.3f}"]
        )

    figure = new_figure(
        landscape.parameters[0], "cost per student" if is_flat else landscape.parameters[1], height
    )
    shown = {"hoverinfo": "text", "showlegend": False}
    if is_flat:
        figure.add_scatter(
            y=costs,
            text=hover.tolist(),
            mode="lines+markers",
            line={"color": BLUE},
            connectgaps=True,
            **shown,
        )
    else:
        # A failure's penalty would take up the whole scale, and leave every real cost the same colour.
        real = costs[np.isfinite(costs) & (landscape.failures == 0)]
        scale = {"zmin": real.min(), "zmax": real.max()} if np.unique(real).size > 1 else {}
        look = {
            "colorscale": SEQUENTIAL,
            "reversescale": True,
            "colorbar": colour_bar("cost per student (lower is better)"),
        }
        figure.add_heatmap(z=landscape.filled().T, text=hover.T.tolist(), **look, **scale, **shown)

    own = [
        np.interp(p.value, axis, np.arange(len(axis)), np.nan, np.nan)
        for p, axis in zip(parameters, landscape.axes, strict=True)
    ]
    marked: list[Any] = [np.argwhere(landscape.failures > 0), [own], [lowest_cell(landscape)], [chosen]]
    for (name, marker), cells in zip(_MARKS.items(), marked, strict=True):
        places = np.array([cell for cell in cells if cell is not None], float).reshape(-1, len(parameters))
        if len(places):
            y = (
                np.interp(places[:, 0], np.arange(len(costs)), landscape.filled())
                if is_flat
                else places[:, 1]
            )
            figure.add_scatter(
                x=places[:, 0], y=y, mode="markers", marker=marker, name=name, hoverinfo="skip"
            )
    for update, axis in zip((figure.update_xaxes, figure.update_yaxes), labels, strict=False):
        ticks = range(0, len(axis), -(-len(axis) // _MOST_TICKS))
        text = [plot_text(axis[at]) for at in ticks]
        update(
            tickvals=list(ticks), ticktext=text, range=[-0.5, len(axis) - 0.5], showgrid=False, zeroline=False
        )
    return figure.update_layout(dragmode=False, showlegend=True, hovermode="x" if is_flat else "closest")


def lowest_cell(landscape: Landscape) -> tuple[int, ...] | None:
    if not landscape.done:
        return None
    return tuple(map(int, np.unravel_index(np.nanargmin(landscape.costs), landscape.costs.shape)))


def value_label(parameter: Parameter, value: float) -> str:
    return parameter.choices[int(value)] if parameter.choices else f"{value:.3g}"
