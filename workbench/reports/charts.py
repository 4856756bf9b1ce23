"""Where things go in a report's SVG charts. `templates/parts.html` draws them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fuzzy import Variable

LEFT, TOP, RIGHT, BOTTOM = 62, 10, 14, 42  # margins


class Points(NamedTuple):
    name: str
    x: ArrayLike
    y: ArrayLike
    kind: Literal["line", "dashed", "dots", "bars"] = "line"


class Mark(NamedTuple):
    name: str
    kind: str
    path: str


@dataclass
class Chart:
    x_title: str
    y_title: str
    width: int
    height: int
    marks: list[Mark] = field(default_factory=list)
    x_ticks: list[tuple[float, str]] = field(default_factory=list)
    y_ticks: list[tuple[float, str]] = field(default_factory=list)
    bar_width: float = 0
    margins: tuple[int, int, int, int] = (LEFT, TOP, RIGHT, BOTTOM)


def chart(
    x_title: str, y_title: str, series: Sequence[Points], width: int = 440, height: int = 240
) -> Chart | None:
    """None if there is nothing to draw."""
    finite = [(each, _finite_points(each)) for each in series]
    drawn = [(each, points) for each, points in finite if len(points)]
    if not drawn:
        return None
    every = np.concatenate([points for _, points in drawn])
    low, high = every.min(axis=0), every.max(axis=0)
    if any(each.kind == "bars" for each, _ in drawn):
        low, high = np.array([low[0] - 0.6, 0]), high + np.array([0.6, 0])
    flat = np.where(high - low > 1e-9 * np.abs(high), 0, np.maximum(np.abs(high) * 0.05, 1e-3))
    low, high = low - flat, high + flat
    origin = np.array([LEFT, height - BOTTOM])
    scale = np.array([width - LEFT - RIGHT, TOP + BOTTOM - height]) / (high - low)
    result = Chart(x_title, y_title, width, height, bar_width=round(0.75 * scale[0], 2))
    for each, points in drawn:
        result.marks.append(
            Mark(each.name, each.kind, _path(origin + (points - low) * scale, each.kind, origin[1]))
        )
    for axis, ticks in enumerate((result.x_ticks, result.y_ticks)):
        whole = bool((every[:, axis] % 1 == 0).all()) and high[axis] - low[axis] > 1
        for value in _round_values(low[axis], high[axis], whole):
            ticks.append((round(origin[axis] + (value - low[axis]) * scale[axis], 1), _label(value)))
    return result


def terms_chart(variable: Variable) -> Chart | None:
    """None for a Sugeno output, whose terms are not sets."""
    points = np.linspace(variable.low, variable.high, 201)
    sets = [term for term in variable.terms if term.shape not in ("constant", "linear")]
    lines = [Points(term.name, points, term.membership(points)) for term in sets]
    lines += [Points(f"{t.name}, lower", points, t.lower_term.membership(points)) for t in sets if t.lower]
    return chart(variable.name, "membership", lines, width=222, height=150)


def _finite_points(series: Points) -> np.ndarray:
    points = np.column_stack([series.x, series.y]).astype(float)
    return points[np.isfinite(points).all(axis=1)]


def _path(points: np.ndarray, kind: str, floor: float) -> str:
    if kind == "bars":
        return "".join(f"M{x:.1f} {floor}V{y:.1f}" for x, y in points)
    if kind == "dots" or len(points) == 1:
        return "".join(dict.fromkeys(f"M{x:.0f} {y:.0f}h0" for x, y in points))
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points)


def _round_values(low: float, high: float, whole: bool) -> list[float]:
    power = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = max(
        next(power * factor for factor in (1, 2, 5, 10) if (high - low) / (power * factor) <= 6), whole
    )
    return [index * step for index in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


def _label(value: float) -> str:
    return f"{value / 1e6:.6g}M" if abs(value) >= 1e6 else f"{value:,.6g}"
