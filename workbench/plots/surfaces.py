"""A controller's rule surface, and the difference between two."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from fuzzy import Controller
from workbench.editor.focus import rule_region
from workbench.editor.scales import Scale, gain, scale_of
from workbench.editor.sections import Floats, Section
from workbench.plots.theme import BLUE, DIVERGING, GREY, ORANGE, RED, SEQUENTIAL, colour_bar, new_figure
from workbench.text import plot_text

_INK = "#1c2430"


@dataclass(frozen=True)
class _Picture:
    """Values over a section's grid, as a heatmap, a 3D surface if `solid`, or a curve for one input."""

    section: Section
    grid: list[Floats]
    values: Floats
    quantity: str
    scale: Scale
    colours: Any
    solid: bool = False

    def figure(self, height: int) -> go.Figure:
        up = self.section.up
        figure = new_figure(self.section.across.name, up.name if up else self.quantity, height)
        if up is None:
            return self._curve(figure)
        value = "%{customdata:.3g}" if self.scale.log else "%{z:.3g}"
        across, quantity = plot_text(self.section.across.name), plot_text(self.quantity)
        hover = f"{across} %{{x:.3g}}<br>{plot_text(up.name)} %{{y:.3g}}<br>{quantity} {value}<extra></extra>"
        trace = {
            "x": self.grid[0],
            "y": self.grid[1],
            "z": self.scale.position(self.values),
            "customdata": self.values if self.scale.log else None,
            "colorscale": self.colours,
            "hovertemplate": hover,
        }
        return self._solid(figure, trace) if self.solid else self._map(figure, trace)

    @property
    def _ticks(self) -> dict[str, Any]:
        if not self.scale.log:
            return {}
        ticks = self.scale.ticks()
        return {"tickvals": self.scale.position(ticks), "ticktext": [f"{tick:g}" for tick in ticks]}

    def _curve(self, figure: go.Figure) -> go.Figure:
        across, quantity = plot_text(self.section.across.name), plot_text(self.quantity)
        hover = f"{across} %{{x:.3g}}<br>{quantity} %{{y:.3g}}<extra></extra>"
        line = {"color": BLUE, "width": 3}
        figure.add_scatter(x=self.grid[0], y=self.values, mode="lines", line=line, hovertemplate=hover)
        low, high = self.scale.ends
        margin = 0.04 * (high - low)
        axis = {"range": [low - margin, high + margin], "type": "log" if self.scale.log else "linear"}
        return figure.update_layout(yaxis=axis, showlegend=False, hovermode="x", dragmode=False)

    def _map(self, figure: go.Figure, trace: dict[str, Any]) -> go.Figure:
        low, high = self.scale.ends
        bar = colour_bar(self.quantity) | self._ticks
        figure.add_heatmap(zmin=low, zmax=high, zsmooth="fast", colorbar=bar, **trace)
        ends = [{"range": [v.low, v.high], "showgrid": False, "zeroline": False} for v in self.section.axes]
        return figure.update_layout(xaxis=ends[0], yaxis=ends[1], showlegend=False, dragmode=False)

    def _solid(self, figure: go.Figure, trace: dict[str, Any]) -> go.Figure:
        low, high = self.scale.ends
        lines = {axis: {"highlightcolor": GREY} for axis in "xyz"}
        figure.add_surface(cmin=low, cmax=high, showscale=False, contours=lines, **trace)
        across, up = (plot_text(variable.name) for variable in self.section.axes)
        scene = {
            "xaxis": {"title": {"text": across}},
            "yaxis": {"title": {"text": up}},
            "zaxis": {"title": {"text": ""}, "range": [low, high], **self._ticks},
            "camera": {"eye": {"x": -1.35, "y": -1.7, "z": 0.9}, "center": {"z": -0.22}},
            "aspectmode": "manual",
            "aspectratio": {"x": 1, "y": 1, "z": 0.75},
        }
        # A title in the scene turns with it, and leaves the picture at most angles. This one stays put.
        corner = {"x": 0, "y": 1, "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "top"}
        title = {"text": f"↑ {plot_text(self.quantity)}", "showarrow": False, "font": {"size": 14}, **corner}
        margin = dict.fromkeys("lrtb", 0)
        return figure.update_layout(scene=scene, annotations=[title], showlegend=False, margin=margin)


def surface_figure(
    controller: Controller,
    section: Section | None = None,
    *,
    asked: Floats | None = None,
    solid: bool = False,
    marked: bool = False,
    rule: int | None = None,
    scale: Scale | None = None,
    height: int = 320,
) -> go.Figure:
    """A heatmap, a 3D surface if `solid`, or a curve for one input. It has holes where no rule fires.

    `asked` holds a search's questions, drawn as circles; `marked` shows the section's point; and `rule` is
    outlined. Pictures that share a `scale` can be compared by colour.
    """
    section = section or Section.first(controller)
    grid = section.grid(controller)
    heights = section.heights(controller, grid)
    scale = scale or _usual_scale(controller, section)
    quantity = _quantity(section, controller)
    picture = _Picture(section, grid, heights, quantity, scale.holding(heights), SEQUENTIAL, solid)
    figure = picture.figure(height)
    _overlay(
        figure, picture, controller, lambda *at: section.heights_at(controller, *at), asked, marked, rule
    )
    return figure


def difference_figure(
    first: Controller,
    second: Controller,
    section: Section,
    height: int = 320,
    *,
    asked: Floats | None = None,
    solid: bool = False,
    marked: bool = False,
    rule: int | None = None,
) -> go.Figure:
    """The second controller's output less the first's: in percent of their mean, if it has a log scale."""
    is_ratio = scale_of(second, section.output).log

    def change(*places: Floats) -> Floats:
        old, new = (section.heights_at(each, *places) for each in (first, second))
        return 200 * (new - old) / np.maximum(np.abs(new + old), 1e-300) if is_ratio else new - old

    grid = section.grid(first, second)
    values = change(*np.meshgrid(*grid))
    least = 1.0 if is_ratio else 0.01 * (section.output.high - section.output.low)
    most = max(float(np.nanmax(np.abs(values), initial=0.0)), least)
    quantity = f"change in {_quantity(section, first, second)}{', %' if is_ratio else ''}"
    picture = _Picture(section, grid, values, quantity, Scale(-most, most), DIVERGING, solid)
    figure = picture.figure(height)
    _overlay(figure, picture, second, change, asked, marked, rule)
    return figure


def shared_scale(section: Section, *controllers: Controller) -> Scale:
    """One that holds the surfaces of all."""
    scales, grid = [_usual_scale(each, section) for each in controllers], section.grid(*controllers)
    low, high = min(each.low for each in scales), max(each.high for each in scales)
    heights = [section.heights(each, grid) for each in controllers]
    return Scale(low, high, all(each.log for each in scales)).holding(heights)


def _usual_scale(controller: Controller, section: Section) -> Scale:
    """The output's range, times δ where the search uses it, so that a colour keeps its meaning."""
    return scale_of(controller, section.output).times(gain(controller))


def _quantity(section: Section, *controllers: Controller) -> str:
    return section.output.name + (" × δ" if any(gain(each) != 1 for each in controllers) else "")


def _overlay(
    figure: go.Figure,
    picture: _Picture,
    controller: Controller,
    values_at: Callable[..., Floats],
    asked: Floats | None,
    marked: bool,
    rule: int | None,
) -> None:
    section, solid = picture.section, picture.solid and picture.section.up is not None

    def add(name: str, places: list[Floats], marker: dict[str, Any]) -> None:
        look = {"mode": "markers", "marker": marker, "hoverinfo": "skip", "name": name}
        if section.up is None:
            figure.add_scatter(x=places[0], y=values_at(*places), **look)
        elif solid:
            lifted = picture.scale.position(values_at(*places)) + 0.01 * np.ptp(picture.scale.ends)
            figure.add_scatter3d(x=places[0], y=places[1], z=lifted, **look)
        else:
            figure.add_scatter(x=places[0], y=places[1], cliponaxis=False, **look)

    if asked is not None and len(asked):
        places, shares = section.visits(controller, asked)
        size = 2.5 + (7 if solid else 10) * np.sqrt(shares / shares.max())
        fill = ORANGE if section.up is None else "rgba(255,255,255,0.65)"
        add("visits", places, {"size": size.round(1), "color": fill, "line": {"color": _INK, "width": 0.5}})
    if marked:
        places = [np.array([section.value(variable)]) for variable in section.axes]
        rim = {"color": "#fff", "width": 2}
        add("point", places, {"size": 7 if solid else 13, "symbol": "diamond", "color": RED, "line": rim})
    if rule is not None and not solid:
        _outline(figure, section, rule, rule_region(controller, rule))


def _outline(figure: go.Figure, section: Section, rule: int, region: dict[str, tuple[float, float]]) -> None:
    if not region:
        return
    (left, right), *others = (region.get(v.name, (v.low, v.high)) for v in section.axes)
    (bottom, top), yref = (others[0], "y") if others else ((0, 1), "paper")
    line = {"color": RED, "width": 2, "dash": "dot"}
    box = {"type": "rect", "x0": left, "x1": right, "y0": bottom, "y1": top, "yref": yref, "line": line}
    label = {"text": f"rule {rule + 1}", "bgcolor": RED, "font": {"color": "#fff", "size": 11}}
    corner = {"x": left, "y": top, "yref": yref, "xanchor": "left", "yanchor": "top", "showarrow": False}
    figure.update_layout(shapes=[box], annotations=[label | corner])
