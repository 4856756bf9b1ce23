"""A search's cost over time."""

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from data.yardstick import Yardstick
from workbench.plots.theme import BLUE, GREY, ORANGE, new_figure, translucent
from workbench.text import capitalised

_PER_STUDENT = Yardstick()


def convergence_figure(
    seconds: ArrayLike,
    best: ArrayLike,
    current: ArrayLike | None = None,
    stick: Yardstick = _PER_STUDENT,
    height: int = 300,
) -> go.Figure:
    figure = new_figure("Seconds", stick.label, height)
    hover = "%{y:.4f}" if stick.students is None else "%{y:,.0f}"
    best = np.multiply(best, stick.shown(1))
    current = None if current is None else np.multiply(current, stick.shown(1))
    if current is not None and np.isfinite(current).any():
        line = {"color": translucent(GREY, 0.7), "width": 1}
        figure.add_scatter(x=seconds, y=current, name="Current", mode="lines", line=line, hovertemplate=hover)
    line = {"color": BLUE, "width": 2.5, "shape": "hv"}
    figure.add_scatter(x=seconds, y=best, name="Best so far", mode="lines", line=line, hovertemplate=hover)
    if stick.reference is not None:
        figure.add_hline(
            stick.reference,
            line={"color": ORANGE, "dash": "dash", "width": 1.5},
            name=f"{capitalised(stick.reference_name)}, {stick.reference_text}",
            showlegend=True,
        )
    figure.update_xaxes(rangemode="tozero", hoverformat=".2f")
    return figure.update_layout(showlegend=True, hovermode="x unified")
