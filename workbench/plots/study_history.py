"""A study's scores in the order of its trials."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from tuning.studies.insight import records, thinned
from tuning.studies.journal import Trial
from workbench.plots.theme import BLUE, GREY, ORANGE, RED, new_figure, translucent

MOST_POINTS = 2500


def history_figure(trials: Sequence[Trial], score_title: str) -> go.Figure:
    """A long study is thinned, but the line of the best so far follows every trial."""
    figure = new_figure("trial", score_title, 380)
    shown = [each for each in thinned(trials, MOST_POINTS) if not each.broke]
    kinds = {
        "trial": ([each for each in shown if not (each.dropped or each.failures)], BLUE, "circle"),
        "dropped early": (
            [each for each in shown if each.dropped and not each.failures],
            GREY,
            "circle-open",
        ),
        "with a failed run": ([each for each in shown if each.failures], RED, "x-thin-open"),
    }
    for name, (members, colour, symbol) in kinds.items():
        if members:
            figure.add_scatter(
                x=[each.number for each in members],
                y=[each.score for each in members],
                mode="markers",
                name=name,
                marker={"color": translucent(colour, 0.85), "symbol": symbol, "size": 5},
                hovertemplate="trial %{x}<br>%{y:.4f}<extra></extra>",
            )
    best, last = records(trials), trials[-1].number
    if not best:
        return figure
    figure.add_scatter(
        x=[*(each.number for each in best), last],
        y=[*(each.score for each in best), best[-1].score],
        mode="lines",
        name="best so far",
        line={"color": ORANGE, "shape": "hv", "width": 3},
    )
    start = trials[0].score
    if not trials[0].broke:
        line = {"color": GREY, "dash": "dash"}
        figure.add_scatter(x=[0, last], y=[start] * 2, mode="lines", name="the start", line=line)
    # A failed run's penalty or a wild trial would squash the others into a line. A double click shows all.
    sound = [each.score for each in shown if not each.failures]
    if len(sound) > 10:
        lower, upper, nearly_all = map(float, np.percentile(sound, [25, 75, 98]))
        top = max(min(nearly_all, upper + 3 * (upper - lower)), -np.inf if trials[0].failures else start)
        margin = 0.06 * (top - best[-1].score)
        if margin > 0:
            figure.update_yaxes(range=[best[-1].score - margin, top + margin])
    return figure
