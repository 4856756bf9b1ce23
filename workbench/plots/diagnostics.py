"""Any method's own diagnostics, drawn without knowing the method."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import plotly.graph_objects as go

from workbench.plots.theme import BLUE, GREEN, new_figure
from workbench.text import capitalised, plot_text

Rows = Sequence[Mapping[str, Any]]


def heading(name: str) -> str:
    return capitalised(name.replace("_", " "))


def drawable_series(series: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    return {name: values for name, values in series.items() if np.isfinite(values).sum() > 1}


def number_columns(rows: Rows) -> list[str]:
    """The columns of a table that can be drawn as bars. The first column names the rows."""
    return [column for column in list(rows[0])[1:] if any(isinstance(row.get(column), Real) for row in rows)]


def series_figure(name: str, seconds: np.ndarray, values: np.ndarray) -> go.Figure:
    """On a log scale if it spans orders of magnitude, as a temperature does."""
    figure = new_figure("Seconds", heading(name), 200)
    line = {"color": GREEN, "width": 1.5}
    figure.add_scatter(
        x=seconds, y=values, mode="lines", line=line, hovertemplate="%{y:.4g} at %{x:.2f} s<extra></extra>"
    )
    known = values[np.isfinite(values)]
    if len(known) and 0 < 100 * known.min() < known.max():
        return figure.update_yaxes(type="log", dtick=1, tickformat=",~g")
    return figure.update_yaxes(rangemode="tozero")


def table_figure(rows: Rows, column: str) -> go.Figure:
    label = next(iter(rows[0]))
    figure = new_figure(heading(column), "", 70 + 20 * len(rows))
    names = [plot_text(str(row[label]).replace("_", " ")) for row in rows]
    figure.add_bar(
        x=[row.get(column) for row in rows],
        y=list(range(len(rows))),
        orientation="h",
        marker_color=BLUE,
        customdata=names,
        hovertemplate="%{customdata}: %{x:,}<extra></extra>",
    )
    return figure.update_yaxes(tickvals=list(range(len(rows))), ticktext=names, autorange="reversed")
