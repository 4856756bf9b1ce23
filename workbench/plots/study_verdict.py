"""A verdict's paired differences, with their confidence intervals."""

from collections.abc import Mapping

import plotly.graph_objects as go

from tuning.studies.verdict import Verdict
from workbench.plots.theme import GREY, colour, error_bars, new_figure
from workbench.text import plot_text


def verdict_figure(verdict: Verdict, labels: Mapping[str, str]) -> go.Figure:
    several = len(verdict.instances) > 1
    rows = [*verdict.instances, "all together"] if several else verdict.instances
    title = f"{labels['tuned']} cost against the other's, in % (left is better)"
    figure = new_figure(title, "", 150 + 30 * len(rows))
    others = [(label, side) for label, side in verdict.sides().items() if side.difference]
    for place, (label, side) in enumerate(others):
        differences = [*side.by_instance, *([side.difference] if several and side.difference else [])]
        figure.add_scatter(
            x=[each.percent for each in differences],
            y=[row + 0.3 * (place - (len(others) - 1) / 2) for row in range(len(rows))],
            error_x=error_bars(differences),
            text=[plot_text(each) for each in differences],
            hovertemplate="%{text}<extra></extra>",
            mode="markers",
            marker={"color": colour(place), "size": 9, "symbol": ("circle", "diamond")[place]},
            name=f"against {labels[label]}",
            showlegend=True,
        )
    figure.add_vline(0, line={"color": GREY, "dash": "dash"})
    ticks = {"tickvals": list(range(len(rows))), "ticktext": [plot_text(row) for row in rows]}
    figure.update_xaxes(rangemode="tozero")
    return figure.update_yaxes(range=[len(rows) - 0.5, -0.5], zeroline=False, showgrid=False, **ticks)
