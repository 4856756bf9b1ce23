"""An instance's enrolments as pictures."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from data.enrolments.conflicts import ConflictMatrix
from workbench.plots.theme import BLUE, colour_bar, new_figure
from workbench.text import plot_text

# Most cells are faint, so even the low end must stand out from a white and from a black page.
SPARSE = [[0.0, "#3b6fb0"], [0.5, "#2fb59b"], [1.0, "#f2b100"]]
_LONGEST_NAME = 30


def conflict_figure(matrix: ConflictMatrix, exams: Sequence[str], height: int = 400) -> go.Figure:
    """Colours follow the logarithm. Pairs without a conflict stay blank."""
    figure = new_figure("Exam", "Exam", height)
    firsts = np.cumsum([1, *map(len, matrix.groups)]).tolist()
    if matrix.pooled:
        labels = [f"exams {first:,} to {after - 1:,}" for first, after in pairwise(firsts)]
        values, title, hover = 100 * matrix.cells, "Pairs in conflict (%)", "%{customdata:.3~g}% of pairs"
    else:
        names = (exams[group[0]][:_LONGEST_NAME] for group in matrix.groups)
        labels = [f"{plot_text(name)} ({number})" for number, name in enumerate(names, 1)]
        values, title, hover = matrix.cells, "Shared students", "%{customdata:,} shared"
    logs = np.log10(np.where(values > 0, values, np.nan))
    marks = [digit * 10.0**power for power in range(-3, 6) for digit in (1, 3)]
    figure.add_heatmap(
        x=labels,
        y=labels,
        z=logs.astype(np.float32),
        customdata=values.astype(np.float32),
        colorscale=SPARSE,
        colorbar={**colour_bar(title), "tickvals": np.log10(marks), "ticktext": [f"{m:g}" for m in marks]},
        hoverongaps=False,
        hovertemplate=f"%{{y}}<br>%{{x}}<br>{hover}<extra></extra>",
    )
    rows = list(range(0, len(labels), -(-len(labels) // 6)))
    axis = {
        "type": "category",
        "tickvals": rows,
        "ticktext": [f"{firsts[row]:,}" for row in rows],
        "showgrid": False,
        "constrain": "domain",
    }
    figure.update_xaxes(axis, constraintoward="right").update_layout(margin_t=26)  # room for the toolbar
    return figure.update_yaxes(axis, autorange="reversed", scaleanchor="x")


def histogram_figure(values: np.ndarray, what: str, of: str, height: int = 170) -> go.Figure:
    """Of whole numbers, counted here so that half a million students need not travel to the browser."""
    figure = new_figure(what, of, height)
    width = int(values.max()) // 40 + 1
    counts = np.bincount(values // width)
    lows = np.arange(len(counts)) * width
    figure.add_bar(
        x=lows + (width - 1) / 2,
        y=counts,
        marker_color=BLUE,
        customdata=[f"{low:,}" if width == 1 else f"{low:,} to {low + width - 1:,}" for low in lows],
        hovertemplate=f"%{{customdata}}: %{{y:,}} {of.lower()}<extra></extra>",
    )
    return figure.update_layout(bargap=0.1)
