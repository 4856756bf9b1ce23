"""A search's cost over time."""

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from workbench.plots.theme import BLUE, GREY, ORANGE, new_figure, translucent


def convergence_figure(
    seconds: ArrayLike,
    best: ArrayLike,
    current: ArrayLike | None = None,
    best_known: float | None = None,
    height: int = 300,
) -> go.Figure:
    figure = new_figure("Seconds", "Cost per student", height)
    hover = "%{y:.4f}"
    if current is not None and np.isfinite(current).any():
        line = {"color": translucent(GREY, 0.7), "width": 1}
        figure.add_scatter(x=seconds, y=current, name="Current", mode="lines", line=line, hovertemplate=hover)
    line = {"color": BLUE, "width": 2.5, "shape": "hv"}
    figure.add_scatter(x=seconds, y=best, name="Best so far", mode="lines", line=line, hovertemplate=hover)
    if best_known is not None:
        figure.add_hline(
            best_known,
            line={"color": ORANGE, "dash": "dash", "width": 1.5},
            name=f"Best known, {best_known:.4f}",
            showlegend=True,
        )
    figure.update_xaxes(rangemode="tozero", hoverformat=".2f")
    return figure.update_layout(showlegend=True, hovermode="x unified")
