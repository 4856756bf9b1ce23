"""What a design has learnt, in plain sentences."""

import re

import numpy as np

from search import SOCKETS
from tuning.judging.differences import UNCLEAR
from tuning.judging.tables import Table
from tuning.spaces.curves import Curve, Design
from tuning.studies.designing.pruning import Pruning
from tuning.targets.target import Drawn

_NEXT_TO_LEVEL = 0.15  # a stretch with less than this share of a curve's movement is not worth a word


def lessons(pruning: Pruning) -> list[str]:
    """A sentence or two for each signal of the chosen size, the most valuable first."""
    design, worth = pruning.chosen.design, pruning.worth
    if isinstance(design, Drawn):
        return list(design.lessons)
    ranked = sorted(design.curves, key=lambda each: -worth[each.signal].percent if worth else 0)
    lines = [
        f"{design.output.capitalize()} {_course(design, curve, pruning.usual[curve.signal])}. "
        f"{_earnings(pruning, curve.signal)}".strip()
        for curve in ranked
    ]
    left_out = [signal for signal in pruning.usual if signal not in design.signals]
    idle = [signal for signal in left_out if worth[signal].low <= 0]
    if idle:
        lines.append(f"Left out, with no clear gain from them: {', '.join(idle)}.")
    if useful := [f"{signal} ({worth[signal].change})" for signal in left_out if signal not in idle]:
        lines.append(f"Left out to save rules, although each alone gained something: {', '.join(useful)}.")
    return lines


def size_table(pruning: Pruning) -> Table:
    rows = [
        [
            f"{size.design.rules}{' (chosen)' if size is pruning.chosen else ''}",
            ", ".join(size.design.signals),
            *([] if size.cost is None else [f"{size.cost:.3g}"]),
            size.loss.interval if place else "",
        ]
        for place, size in enumerate(pruning.sizes)
    ]
    header = ["Rules", "Signals", *["Cost"] * (pruning.sizes[0].cost is not None), "Cost against the largest"]
    return Table(f"Cost against the number of rules, {pruning.basis}.", header, rows, 2)


def _course(design: Design, curve: Curve, usual: tuple[float, float]) -> str:
    """How the output follows a signal, over the values that the signal usually takes."""
    low, high = usual
    places = [low, *(place for place in curve.places if low < place < high), high]
    if design.level is None:
        heights = np.interp(places, curve.places, curve.heights)
    else:
        heights = np.log10(np.interp(places, curve.places, np.power(10.0, curve.heights)))
    changes, signal = np.diff(heights), _introduced(design, curve.signal)
    moving = np.flatnonzero(np.abs(changes) > _NEXT_TO_LEVEL * np.abs(changes).sum())
    if not len(moving):
        return f"follows {signal} only at values that are seldom met"
    if changes[moving[0]] * changes[moving[-1]] < 0:
        extreme = "highest" if changes[moving[0]] > 0 else "lowest"
        return f"is {extreme} where {signal} is near {places[moving[-1]]:.2f}"
    first, last = moving[0], moving[-1] + 1
    change = heights[last] - heights[first]
    factor = "" if design.level is None else f" by a factor of {float(f'{10 ** abs(change):.2g}'):g}"
    stretch = f"as {signal} goes from {places[first]:.2f} to {places[last]:.2f}"
    return f"{'rises' if change > 0 else 'falls'}{factor} {stretch}"


def _introduced(design: Design, signal: str) -> str:
    """The signal with the first clause of its help."""
    meaning = re.split(r"[.:(]", SOCKETS[design.output].signals[signal])[0].strip()
    return f"{signal} ({meaning[:1].lower()}{meaning[1:]})"


def _earnings(pruning: Pruning, signal: str) -> str:
    if (worth := pruning.worth.get(signal)) is None:
        return ""
    if worth.finding == UNCLEAR or worth.percent < 0:
        return "What this signal earns alone is not clear."
    return f"Without this signal the cost is {worth.percent:.1f}% higher."
