"""The differences of a comparison, each with its interval."""

from collections.abc import Sequence

import plotly.graph_objects as go

from tuning.judging.differences import BETTER, WORSE
from tuning.judging.rank_tests import PairTest
from workbench.plots.theme import BLUE, GREY, ORANGE, new_figure
from workbench.text import plot_text

MOST_DIFFERENCES = 60


def differences_figure(tests: Sequence[PairTest], noun: str) -> go.Figure:
    tests = tests[:MOST_DIFFERENCES]
    figure = new_figure("change in cost (%), with its 95% interval", "", 100 + 24 * len(tests))
    for name, ink in ((BETTER, BLUE), (WORSE, ORANGE), ("no finding", GREY)):
        rows = {
            row: test
            for row, test in enumerate(tests)
            if name == (test.finding if test.finding in (BETTER, WORSE) else "no finding")
        }
        figure.add_scatter(
            x=[test.percent for test in rows.values()],
            y=list(rows),
            error_x={
                "array": [None if test.high is None else test.high - test.percent for test in rows.values()],
                "arrayminus": [
                    None if test.low is None else test.percent - test.low for test in rows.values()
                ],
                "width": 0,
            },
            mode="markers",
            marker={
                "color": ink,
                "size": 9,
                "symbol": ["diamond" if test.is_overall else "circle" for test in rows.values()],
            },
            name=name,
            text=[plot_text(f"{test.change} {test.interval}: {test.finding}") for test in rows.values()],
            hoverinfo="text",
        )
    labels = [
        plot_text(f"{t.contender} against {t.reference}, on {t.instance or f'all {noun}s'}") for t in tests
    ]
    figure.update_yaxes(
        tickvals=list(range(len(tests))), ticktext=labels, range=[len(tests) - 0.5, -0.5], zeroline=False
    )
    return figure.update_xaxes(zeroline=True, zerolinecolor=GREY, rangemode="tozero").update_layout(
        showlegend=True
    )
