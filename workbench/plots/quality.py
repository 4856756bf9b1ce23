"""The costs of a few controllers over the same runs."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from tuning import Evaluation
from workbench.plots.theme import colour, new_figure, translucent
from workbench.text import plot_text


def quality_figure(evaluations: Mapping[str, Evaluation | None], height: int = 130) -> go.Figure:
    """A row for each: a dot per run, and the mean with one standard deviation. None leaves its row empty."""
    figure = new_figure("cost per student (lower is better)", "", height)
    notes = []
    for row, (label, evaluation) in enumerate(evaluations.items()):
        if evaluation is None:
            continue
        name, ink = plot_text(label), colour(row)
        figure.add_scatter(
            x=evaluation.costs,
            y=np.full(len(evaluation.costs), row),
            mode="markers",
            marker={
                "size": 8,
                "color": translucent(ink, 0.45),
                "symbol": ["circle" if outcome.feasible else "x" for outcome in evaluation.outcomes],
            },
            hovertemplate=f"{name}, one run: %{{x:.3f}}<extra></extra>",
        )
        figure.add_scatter(
            x=[evaluation.mean],
            y=[row],
            mode="markers",
            marker={"symbol": "line-ns", "size": 14, "line": {"color": ink, "width": 3}},
            error_x={"array": [evaluation.spread], "color": ink, "width": 3, "thickness": 1.5},
            hovertemplate=f"{name}, mean: %{{x:.3f}}<extra></extra>",
        )
        text = f"{evaluation.mean:.2f} ± {evaluation.spread:.2f}"
        notes.append({"text": text, "x": 1, "xref": "paper", "xanchor": "left", "y": row, "showarrow": False})
    rows = {
        "tickvals": list(range(len(evaluations))),
        "ticktext": [f"{plot_text(label[:24])} " for label in evaluations],
        "range": [len(evaluations) - 0.5, -0.5],
        "showgrid": False,
        "zeroline": False,
    }
    across = {"visible": bool(notes), "zeroline": False}
    margin = {"r": 88, "t": 0, "b": 36}
    return figure.update_layout(
        xaxis=across, yaxis=rows, annotations=notes, margin=margin, showlegend=False, dragmode=False
    )
