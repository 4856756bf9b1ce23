"""The change in cost over one or two parameters."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from fuzzy import Parameter
from tuning import Survey
from tuning.exploring.grids import Cell
from tuning.exploring.trends import Floats
from tuning.judging.differences import Interval
from workbench.plots.theme import GREY, RED, colour_bar, new_figure, translucent, with_numbers
from workbench.text import plot_text

VIEWS = ("Trend", "Uncertainty", "Runs")

# Green through white to pink: unlike a surface's colours and those of a difference between two surfaces.
_LOWER, _HIGHER, _INK = "#3f8f29", "#b8227a", "#1c2430"
_CHANGES = [[0, _LOWER], [0.25, "#a9d68b"], [0.5, "#f5f5f5"], [0.75, "#eeaad2"], [1, _HIGHER]]
_AMOUNTS = [[0, "#f5f5f5"], [1, "#4a5568"]]
_VEIL = translucent("#f5f5f5", 0.85)
_CHANGE = "change in cost (%)"
_MOST_TICKS = 11
_WHITE = {"color": "#fff", "line": {"color": _INK, "width": 1.5}}
_MARKS: dict[str, dict[str, Any]] = {
    "faded: within the noise": {"symbol": "circle", "size": 3, "color": GREY},
    "some run failed": {"symbol": "x-thin", "size": 8, "line": {"color": RED, "width": 2}},
    "as it is": {"symbol": "circle", "size": 11, **_WHITE},
    "confirmed best": {"symbol": "star", "size": 15, **_WHITE},
    "chosen": {"symbol": "square-open", "size": 21, "color": RED, "line": {"width": 3}},
}


def landscape_figure(found: Survey, chosen: Cell | None = None, view: str = VIEWS[0]) -> go.Figure:
    """The axes count cells, so a click gives a cell."""
    titles = [parameter_title(parameter) for parameter in found.varied]
    labels = [
        [value_label(p, value) for value in axis] for p, axis in zip(found.varied, found.axes, strict=True)
    ]
    hover = np.empty(found.shape, object)
    for cell in np.ndindex(found.shape):
        lines = [f"{title} = {axis[at]}" for title, axis, at in zip(titles, labels, cell, strict=True)]
        lines.append(f"{cell_words(found, cell)}, {found.runs[cell]:,} runs")
        hover[cell] = "<br>".join(map(plot_text, lines))

    is_flat = len(titles) == 1
    figure = new_figure(titles[0], _CHANGE if is_flat else titles[1], 375)
    shown = {"text": hover.T.tolist(), "hoverinfo": "text", "showlegend": False}
    if is_flat:
        _band(figure, found)
        change = _where_whole(found, found.change)
        inks = np.where(_coloured(found), np.where(found.change < 0, _LOWER, _HIGHER), translucent(GREY, 0.5))
        look = {"line": {"color": GREY, "width": 1.5}, "marker": {"color": inks.tolist(), "size": 9}}
        figure.add_scatter(y=change, mode="lines+markers", name=_CHANGE, **look, **shown)
    else:
        figure.add_heatmap(**_colours(found, view), **shown)
        if view == "Trend":
            veiled = _where_whole(found, np.where(_coloured(found), np.nan, 1)).T
            figure.add_heatmap(z=veiled, colorscale=[_VEIL, _VEIL], showscale=False, hoverinfo="skip")
    _marks(figure, found, chosen)
    for update, axis in zip((figure.update_xaxes, figure.update_yaxes), labels, strict=False):
        ticks = range(0, len(axis), -(-len(axis) // _MOST_TICKS))
        text = [plot_text(axis[at]) for at in ticks]
        update(
            tickvals=list(ticks), ticktext=text, range=[-0.5, len(axis) - 0.5], showgrid=False, zeroline=False
        )
    figure.update_layout(dragmode=False, showlegend=True, hovermode="x" if is_flat else "closest")
    heading = [*titles, _CHANGE, "95% interval from", "95% interval to", "runs"]
    return with_numbers(figure, heading, (_numbers(found, cell) for cell in np.ndindex(found.shape)))


def _numbers(found: Survey, cell: Cell) -> list[object]:
    values = zip(found.varied, found.values_at(*cell).values(), strict=True)
    place = [parameter.choices[int(value)] if parameter.choices else value for parameter, value in values]
    breaks = found.broken and found.failures[cell]
    changes = [None if breaks else float(each[cell]) for each in (found.change, found.low, found.high)]
    return [*place, *changes, int(found.runs[cell])]


def _coloured(found: Survey) -> np.ndarray:
    """Of many cells some look lower by luck. So none is green if fresh runs did not bear out the lowest."""
    is_refuted = found.proof is not None and found.best is None
    return found.clear & ~(is_refuted & (found.change < 0))


def _where_whole(found: Survey, values: Floats) -> Floats:
    """With a gap wherever a user's function broke, as the trend knows nothing of those runs."""
    return np.where(found.failures > 0, np.nan, values) if found.broken else values


def _band(figure: go.Figure, found: Survey) -> None:
    figure.update_yaxes(zeroline=True, zerolinecolor=GREY)
    if not found.exact:
        edge = {"mode": "lines", "line": {"width": 0}, "hoverinfo": "skip"}
        figure.add_scatter(
            y=_where_whole(found, found.low), name="95% interval, lower end", showlegend=False, **edge
        )
        figure.add_scatter(
            y=_where_whole(found, found.high),
            name="95% interval",
            fill="tonexty",
            fillcolor=translucent(GREY),
            **edge,
        )


def _colours(found: Survey, view: str) -> dict[str, Any]:
    if view == "Trend":
        # A few ruinous cells would take up the whole scale, and leave every gain white.
        reach = max(-found.change.min(), float(np.quantile(np.abs(found.change), 0.8)), 0.5)
        bar = colour_bar(f"{_CHANGE}; green is better")
        return {
            "z": _where_whole(found, found.change).T,
            "zmin": -reach,
            "zmax": reach,
            "colorscale": _CHANGES,
            "colorbar": bar,
        }
    margins = (found.high - found.low) / 2
    amounts, title = (found.runs, "runs") if view == "Runs" else (margins, "95% interval (± %)")
    return {
        "z": amounts.T,
        "zmin": 0,
        "zmax": amounts.max() or 1,
        "colorscale": _AMOUNTS,
        "colorbar": colour_bar(title),
    }


def _marks(figure: go.Figure, found: Survey, chosen: Cell | None) -> None:
    is_flat = len(found.shape) == 1
    unclear: Any = [] if is_flat or found.exact else np.argwhere(~_coloured(found))
    marked: list[Any] = [unclear, np.argwhere(found.failures > 0), [found.own_place], [found.best], [chosen]]
    for (name, marker), cells in zip(_MARKS.items(), marked, strict=True):
        places = np.array([cell for cell in cells if cell is not None], float).reshape(-1, len(found.shape))
        if not len(places):
            continue
        y = places[:, -1]
        if is_flat:
            y = (
                np.zeros(1)
                if name == "as it is"
                else np.nan_to_num(_where_whole(found, found.change))[y.astype(int)]
            )
        figure.add_scatter(x=places[:, 0], y=y, mode="markers", marker=marker, name=name, hoverinfo="skip")


def cell_words(found: Survey, cell: Cell) -> str:
    if found.broken and found.failures[cell]:
        return "the function fails here"
    estimate = Interval(found.change[cell], found.low[cell], found.high[cell])
    is_known = (found.exact and found.runs[cell]) or cell == found.own_place
    return estimate.change if is_known else estimate.interval


def parameter_title(parameter: Parameter) -> str:
    """A rule's parameter goes by the rule's number."""
    if parameter.rule is None:
        return parameter.name
    _, part, *output = parameter.name.split(".", 2)
    return " for ".join([f"rule {parameter.rule + 1}'s {'conclusion' if part == 'then' else part}", *output])


def value_label(parameter: Parameter, value: float) -> str:
    return parameter.choices[int(value)] if parameter.choices else f"{value:.3g}"
