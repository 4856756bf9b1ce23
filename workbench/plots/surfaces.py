"""A controller's rule surface, and the difference between two."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from fuzzy import Controller
from workbench.editor.sections import Floats, Section
from workbench.plots.theme import BLUE, DIVERGING, GREY, ORANGE, RED, SEQUENTIAL, colour_bar, new_figure
from workbench.text import plot_text

_INK = "#1c2430"


def surface_figure(
    controller: Controller,
    section: Section | None = None,
    *,
    asked: Floats | None = None,
    solid: bool = False,
    marked: bool = False,
    limits: tuple[float, float] | None = None,
    height: int = 320,
) -> go.Figure:
    """A heatmap, a 3D surface if `solid`, or a curve for one input. It has holes where no rule fires.

    `asked` holds a search's questions, drawn as circles; `marked` shows the section's point.
    """
    section = section or Section.first(controller)
    grid = section.grid(controller)
    heights = section.heights(controller, grid)
    low, high = limits or output_limits(section, heights)
    figure = _picture(section, grid, heights, section.output.name, (low, high), SEQUENTIAL, solid, height)
    if asked is not None and len(asked):
        places, shares = section.visits(controller, asked)
        size = 2.5 + (7 if solid else 11) * np.sqrt(shares / shares.max())
        fill = ORANGE if section.up is None else "rgba(255,255,255,0.8)"
        marker = {"size": size.round(1), "color": fill, "line": {"color": _INK, "width": 0.6}}
        figure.add_trace(_markers(controller, section, places, solid, marker, "visits"))
    if marked:
        places = [np.array([section.value(variable)]) for variable in section.axes]
        marker = {
            "size": 7 if solid else 13,
            "symbol": "diamond",
            "color": RED,
            "line": {"color": "#fff", "width": 2},
        }
        figure.add_trace(_markers(controller, section, places, solid, marker, "point"))
    return figure


def difference_figure(
    first: Controller, second: Controller, section: Section, height: int = 320
) -> go.Figure:
    """The second controller's output less the first's."""
    grid = section.grid(first, second)
    change = section.heights(second, grid) - section.heights(first, grid)
    most = np.nanmax(np.abs(change), initial=0.0) or 0.01 * (section.output.high - section.output.low)
    return _picture(section, grid, change, "difference", (-most, most), DIVERGING, False, height)


def output_limits(section: Section, *heights: Floats) -> tuple[float, float]:
    """The output's range, so that a colour keeps its meaning; wider if a Sugeno output leaves it."""
    values = np.concatenate([each[np.isfinite(each)] for each in heights])
    return float(values.min(initial=section.output.low)), float(values.max(initial=section.output.high))


def _picture(
    section: Section,
    grid: list[Floats],
    heights: Floats,
    quantity: str,
    limits: tuple[float, float],
    scale: Any,
    solid: bool,
    height: int,
) -> go.Figure:
    across, output = plot_text(section.across.name), plot_text(quantity)
    if section.up is None:
        figure = new_figure(section.across.name, quantity, height)
        hover = f"{across} %{{x:.3g}}<br>{output} %{{y:.3g}}<extra></extra>"
        figure.add_scatter(
            x=grid[0], y=heights, mode="lines", line={"color": BLUE, "width": 3}, hovertemplate=hover
        )
        margin = 0.04 * (limits[1] - limits[0])
        figure.update_yaxes(range=[limits[0] - margin, limits[1] + margin])
        return figure.update_layout(showlegend=False, hovermode="x", dragmode=False)
    up = plot_text(section.up.name)
    figure = new_figure(section.across.name, section.up.name, height)
    common = {
        "x": grid[0],
        "y": grid[1],
        "z": heights,
        "colorscale": scale,
        "hovertemplate": f"{across} %{{x:.3g}}<br>{up} %{{y:.3g}}<br>{output} %{{z:.3g}}<extra></extra>",
    }
    if solid:
        lines = {axis: {"highlightcolor": GREY} for axis in "xyz"}
        figure.add_surface(cmin=limits[0], cmax=limits[1], showscale=False, contours=lines, **common)
        scene = {
            "xaxis": {"title": {"text": across}},
            "yaxis": {"title": {"text": up}},
            "zaxis": {"title": {"text": output}, "range": limits},
            "camera": {"eye": {"x": -1.25, "y": -1.6, "z": 0.85}, "center": {"z": -0.22}},
            "aspectmode": "manual",
            "aspectratio": {"x": 1, "y": 1, "z": 0.75},
        }
        return figure.update_layout(scene=scene, showlegend=False, margin=dict.fromkeys("lrtb", 0))
    figure.add_heatmap(
        zmin=limits[0], zmax=limits[1], zsmooth="fast", colorbar=colour_bar(quantity), **common
    )
    ends = [{"range": [v.low, v.high], "showgrid": False, "zeroline": False} for v in section.axes]
    return figure.update_layout(xaxis=ends[0], yaxis=ends[1], showlegend=False, dragmode=False)


def _markers(
    controller: Controller,
    section: Section,
    places: list[Floats],
    solid: bool,
    marker: dict[str, Any],
    name: str,
) -> Any:
    look = {"mode": "markers", "marker": marker, "hoverinfo": "skip", "name": name}
    if section.up is None:
        return go.Scatter(x=places[0], y=section.heights_at(controller, *places), **look)
    if solid:
        lift = 0.01 * (section.output.high - section.output.low)
        return go.Scatter3d(
            x=places[0], y=places[1], z=section.heights_at(controller, *places) + lift, **look
        )
    return go.Scatter(x=places[0], y=places[1], cliponaxis=False, **look)
