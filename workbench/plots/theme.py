"""Colours that colour-blind users can tell apart, and that hold on both the light and the dark theme."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from tuning.judging.differences import BETTER, WORSE
from workbench.text import plot_text

# Okabe and Ito's palette, with the blue lightened and the yellow darkened to suit either background.
COLOURS = ("#2a85c7", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#8a8f98", "#b8a800")
BLUE, ORANGE, GREEN, PINK, RED, SKY, GREY, OLIVE = COLOURS
NO_FINDING = "no finding"
FINDING_COLOURS = {BETTER: BLUE, WORSE: ORANGE, NO_FINDING: GREY}
SEQUENTIAL = "Viridis"
DIVERGING = [[0.0, "#1765ab"], [0.25, "#7db3dc"], [0.5, "#e9e9e9"], [0.75, "#f3b25f"], [1.0, "#b85400"]]


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def translucent(hex_colour: str, opacity: float = 0.2) -> str:
    red, green, blue = bytes.fromhex(hex_colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def new_figure(x_title: str, y_title: str, height: int = 320) -> go.Figure:
    """An empty figure with labelled axes. Text and grid colours are left to the page's theme."""
    return go.Figure(
        layout={
            "template": {"layout": {"colorway": COLOURS}},
            "height": height,
            "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
            "xaxis": {"title": {"text": plot_text(x_title), "standoff": 6}, "automargin": True},
            "yaxis": {"title": {"text": plot_text(y_title), "standoff": 6}, "automargin": True},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        }
    )


def with_numbers(figure: go.Figure, heading: Sequence[str], rows: Iterable[Sequence[object]]) -> go.Figure:
    """What the figure downloads as CSV, if its coordinates are only places on a sheet. Text is as it is."""
    numbers = [list(heading), *map(list, rows)]
    return figure.update_layout(meta={**(figure.layout.meta or {}), "numbers": numbers})


def error_bars(found: Sequence[Any]) -> dict[str, object]:
    """From each one's `low` through its `percent` to its `high`, where it has such ends."""
    places = np.array([(each.low, each.percent, each.high) for each in found], float).reshape(-1, 3)
    below, above = np.diff(np.where(np.isfinite(places), places, np.nan)).T
    return {"array": above, "arrayminus": below, "width": 0, "thickness": 1.5}


def colour_bar(title: str) -> dict[str, object]:
    return {
        "title": {"text": plot_text(title), "side": "right"},
        "thickness": 10,
        "outlinewidth": 0,
        "xpad": 4,
    }


def shade(share: float) -> tuple[str, str]:
    """The sequential scale's colour at a share from 0 to 1, and an ink that can be read on it."""
    share = min(max(share, 0.0), 1.0)
    return sample_colorscale(SEQUENTIAL, [share])[0], "#ffffff" if share < 0.47 else "#10151c"
