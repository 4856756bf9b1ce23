"""The costs of a comparison's runs on one instance."""

from collections.abc import Sequence

import plotly.graph_objects as go

from data.yardstick import TOTAL
from tuning.judging.comparison import Cell
from workbench.plots.theme import GREY, colour, new_figure
from workbench.text import plot_text


def boxes_figure(cells: Sequence[Cell], cost_label: str) -> go.Figure:
    figure = new_figure(
        f"{TOTAL if cells[0].is_total else cost_label} on {cells[0].instance}", "", 110 + 42 * len(cells)
    )
    for place, cell in enumerate(cells):
        figure.add_box(
            x=cell.whole.costs,
            name=_label(cell),
            marker={"color": colour(place), "size": 4},
            boxpoints="all" if len(cell.runs.outcomes) <= 50 else "outliers",
            pointpos=0,
            showlegend=False,
        )
    if papers := [cell for cell in cells if cell.published]:
        figure.add_scatter(
            x=[cell.published for cell in papers],
            y=list(map(_label, papers)),
            mode="markers",
            marker={"color": GREY, "symbol": "star", "size": 11},
            name="published",
            showlegend=True,
        )
    if reference := cells[0].reference:
        line = {"color": GREY, "dash": "dash"}
        figure.add_vline(reference, line=line, name=cells[0].reference_name, showlegend=True)
    return figure.update_yaxes(autorange="reversed", type="category")


def _label(cell: Cell) -> str:
    return plot_text(cell.contender + " (tuned on it)" * cell.tuned_on)
