"""The differences of a comparison, each with its interval."""

from collections.abc import Sequence

import plotly.graph_objects as go

from tuning.judging.rank_tests import PairTest
from workbench.plots.theme import FINDING_COLOURS, GREY, NO_FINDING, error_bars, new_figure
from workbench.text import plot_text

MOST_DIFFERENCES = 60


def differences_figure(tests: Sequence[PairTest], noun: str) -> go.Figure:
    tests = tests[:MOST_DIFFERENCES]
    figure = new_figure("change in cost (%), with its 95% interval", "", 100 + 24 * len(tests))
    findings = [test.finding if test.finding in FINDING_COLOURS else NO_FINDING for test in tests]
    for name, ink in FINDING_COLOURS.items():
        rows = {row: test for row, test in enumerate(tests) if findings[row] == name}
        figure.add_scatter(
            x=[test.percent for test in rows.values()],
            y=list(rows),
            error_x=error_bars(list(rows.values())),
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
    figure.update_xaxes(zeroline=True, zerolinecolor=GREY, rangemode="tozero")
    return figure.update_layout(showlegend=True)
