"""Which parameters set a study's good trials apart."""

from collections.abc import Mapping

import plotly.graph_objects as go

from workbench.plots.theme import BLUE, new_figure
from workbench.text import plot_text

_MOST_BARS = 14


def importance_figure(importances: Mapping[str, float], labels: Mapping[str, str]) -> go.Figure:
    names = list(importances)[:_MOST_BARS]
    figure = new_figure("share of the importance", "", 380)
    figure.add_bar(
        x=[importances[name] for name in names],
        y=[plot_text(name) for name in names],
        orientation="h",
        marker_color=BLUE,
        hovertext=[plot_text(labels.get(name, name)) for name in names],
        hovertemplate="%{hovertext}: %{x:.1%}<extra></extra>",
    )
    return figure.update_xaxes(tickformat=".0%").update_yaxes(autorange="reversed", type="category")
