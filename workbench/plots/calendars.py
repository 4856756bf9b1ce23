"""A calendar's objective as a picture."""

import numpy as np
import plotly.graph_objects as go

from data import Calendar
from workbench.plots.conflicts import SPARSE
from workbench.plots.theme import colour_bar, new_figure
from workbench.plots.timetables import day_ticks


def weights_figure(calendar: Calendar) -> go.Figure:
    """What a student costs who has exams in two given periods. Pairs that are free stay blank."""
    figure = new_figure("Period of one exam", "Period of the other", 400)
    weights = calendar.weight_matrix()
    names = [str(period) for period in calendar.schedule]
    figure.add_heatmap(
        x=names,
        y=names,
        z=np.where(weights > 0, weights, np.nan).astype(np.float32),
        zmin=0,
        colorscale=SPARSE,
        colorbar=colour_bar("Penalty for each student"),
        hoverongaps=False,
        hovertemplate="%{y} and %{x}: %{z}<extra></extra>",
    )
    axis = {
        **day_ticks([period.start for period in calendar.schedule]),
        "type": "category",
        "showgrid": False,
    }
    return figure.update_xaxes(axis).update_yaxes(axis, autorange="reversed")
