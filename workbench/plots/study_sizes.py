"""A design's cost against its number of rules."""

import plotly.graph_objects as go

from tuning.studies.designing.pruning import Pruning
from workbench.plots.theme import BLUE, GREY, ORANGE, error_bars, new_figure
from workbench.text import plot_text


def sizes_figure(pruning: Pruning) -> go.Figure:
    has_costs = pruning.sizes[0].cost is not None
    heights = [size.cost if has_costs else size.loss.percent for size in pruning.sizes]
    figure = new_figure("rules", "cost" if has_costs else "cost against the largest, in %", 300)
    sizes, chosen = pruning.sizes, pruning.chosen
    rules = [size.design.rules for size in sizes]
    figure.add_scatter(
        x=rules,
        y=heights,
        error_y=None if has_costs else error_bars([size.loss for size in sizes]),
        text=[plot_text(f"{size.loss.interval}; {', '.join(size.design.signals)}") for size in sizes],
        hovertemplate="%{x} rules: %{text}<extra></extra>",
        mode="lines+markers",
        name=pruning.basis if has_costs else "with its 95% interval",
        marker={"color": BLUE, "size": 8},
    )
    figure.add_scatter(
        x=[chosen.design.rules],
        y=[heights[sizes.index(chosen)]],
        mode="markers",
        name="shown here",
        hoverinfo="skip",
        marker={"color": ORANGE, "size": 18, "symbol": "circle-open", "line": {"width": 3}},
    )
    if has_costs:
        figure.update_yaxes(type="log", exponentformat="power")
    else:
        figure.add_hline(0, line={"color": GREY, "dash": "dash"})
    return figure.update_xaxes(tickvals=rules)
