"""A study's trials as lines across parallel axes."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from tuning.spaces.space import Space
from tuning.studies.insight import leaders, thinned
from tuning.studies.journal import Trial
from workbench.plots.theme import BLUE, GREY, ORANGE, new_figure, translucent, with_numbers
from workbench.text import plot_text

_MOST_LINES = 250


def coordinates_figure(space: Space, trials: Sequence[Trial], names: Sequence[str]) -> go.Figure:
    """Plain lines, since Plotly's own parallel coordinates need WebGL and read names as markup."""
    figure = new_figure("", "place in the parameter's range", 340)
    columns = [space.names.index(name) for name in names]
    best = leaders(trials, min(20, max(1, len(trials) // 5)))
    groups = (
        ("all trials", thinned(trials, _MOST_LINES), translucent(GREY, 0.14), 1),
        (f"the best {len(best)}", best, translucent(BLUE, 0.55), 1.5),
        ("the best", best[:1], ORANGE, 3),
    )
    worst = float(np.percentile([each.score for each in thinned(trials, _MOST_LINES)], 90))
    span = max(worst - best[0].score, 1e-12)
    for name, members, colour, width in groups:
        scores = np.clip([(each.score - best[0].score) / span for each in members], 0, 1)
        places = space.encode([each.values for each in members])[:, columns]
        lines = np.column_stack([places, scores, np.full(len(members), np.nan)])
        figure.add_scatter(
            x=np.tile(np.arange(lines.shape[1]), len(members)),
            y=lines.ravel(),
            mode="lines",
            name=name,
            line={"color": colour, "width": width},
            hoverinfo="skip",
        )
    ranges = [(space.dimensions[at].low, space.dimensions[at].high) for at in columns] + [
        (best[0].score, worst)
    ]
    labels = [
        f"{plot_text(name)}<br>{low:.4g} to {high:.4g}"
        for name, (low, high) in zip([*names, "score"], ranges, strict=True)
    ]
    figure.update_xaxes(
        tickvals=list(range(len(labels))), ticktext=labels, range=[-0.45, len(labels) - 0.55], showgrid=True
    )
    figure.update_yaxes(tickvals=[0, 1], ticktext=["low", "high"], range=[-0.03, 1.03], zeroline=False)
    shown = {each.number: each for _, members, _, _ in groups for each in members}
    rows = ([at, *(shown[at].values[c] for c in columns), shown[at].score] for at in sorted(shown))
    return with_numbers(figure.update_xaxes(zeroline=False), ["trial", *names, "score"], rows)
