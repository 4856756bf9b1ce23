"""What is tuned: named parameters with ranges, and their place in the unit cube that samplers search."""

import copy
import difflib
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzy.parameters import GROUPS, Parameter
from fuzzy.support.errors import InputError
from tuning.spaces.monotone import MonotoneTable
from tuning.targets.contenders import Contender
from tuning.targets.target import Target
from tuning.targets.timetabling.target import TIMETABLING

MAX_PARAMETERS = 1000
_RANGED = re.compile(r"(.+?)\s*=\s*([^:=]*):([^:=]*)")
_ITEM = re.compile(r'(?:"(?:[^"\\]|\\.)*"|[^,])+')  # a comma inside a quoted name does not end it


@dataclass(frozen=True)
class Dimension:
    name: str
    group: str
    start: float
    low: float
    high: float
    log: bool = False
    integer: bool = False

    def to_unit(self, values: ArrayLike) -> NDArray[np.float64]:
        low, high = self._ends
        return np.clip(((np.log(values) if self.log else np.asarray(values)) - low) / (high - low), 0, 1)

    def levels(self, count: int) -> NDArray[np.float64]:
        """Up to `count` evenly spaced values, the ends included."""
        even = (np.geomspace if self.log else np.linspace)(self.low, self.high, count)
        return np.unique(np.clip(np.round(even, self._decimals), self.low, self.high))

    @property
    def _ends(self) -> tuple[float, float]:
        margin = 0.5 if self.integer else 0.0  # so that the first and last whole number get a full share
        low, high = self.low - margin, self.high + margin
        return (math.log(low), math.log(high)) if self.log else (low, high)

    @property
    def _decimals(self) -> int:
        """For about five figures, which keeps tuned files readable."""
        finest = self.low if self.log else self.high - self.low
        return 0 if self.integer else 4 - math.floor(math.log10(finest))


class Space:
    is_design = False  # whether it makes a controller from nothing
    first_step = 0.2  # how far CMA-ES looks around the start, as a share of each range

    def __init__(self, subject: Contender, dimensions: Sequence[Dimension], monotone: bool = False) -> None:
        self.subject = subject
        self.dimensions = tuple(dimensions)
        self.names = tuple(dimension.name for dimension in dimensions)
        self.start = tuple(int(each.start) if each.integer else each.start for each in dimensions)
        self._kinds = [int if each.integer else float for each in dimensions]
        self._named_start = self.named(self.start)
        columns = [(each.low, each.high, *each._ends, each.log, each._decimals) for each in dimensions]
        self._low, self._high, self._from, self._to, log, decimals = np.reshape(columns, (-1, 6)).T
        self._log = log > 0
        self._finer, self._coarser = 10.0 ** np.maximum(decimals, 0), 10.0 ** np.maximum(-decimals, 0)
        self._table = MonotoneTable(subject.controller, self.names) if monotone else None

    def __len__(self) -> int:
        return len(self.dimensions)

    @property
    def groups(self) -> list[str]:
        return _groups(self.dimensions)

    def named(self, values: Sequence[float]) -> dict[str, float]:
        return {name: kind(value) for name, kind, value in zip(self.names, self._kinds, values, strict=True)}

    def contender(self, values: Mapping[str, float]) -> Contender:
        return self.subject if values == self._named_start else self.subject.changed(values)

    def about(self, subject: Contender) -> Self:
        """The same space, for the same controller under other options."""
        other = copy.copy(self)
        other.subject = subject
        return other

    def grid_size(self, levels: int) -> int:
        return math.prod(len(dimension.levels(levels)) for dimension in self.dimensions)

    def encode(self, rows: Sequence[Sequence[float]]) -> NDArray[np.float64]:
        values = np.reshape(rows, (len(rows), len(self)))
        return np.array([each.to_unit(values[:, at]) for at, each in enumerate(self.dimensions)]).T

    def decode(self, points: NDArray[np.float64]) -> list[tuple[float, ...]]:
        """The values at each point. A point outside the cube is mirrored back into it."""
        values = self._from + np.abs((points + 1) % 2 - 1) * (self._to - self._from)
        values[:, self._log] = np.exp(values[:, self._log])
        return self.tidied(values)

    def tidied(self, rows: ArrayLike) -> list[tuple[float, ...]]:
        """Each row as it can run: rounded, within the ranges, and with a monotone table straightened."""
        values = self._rounded(np.asarray(rows, float))
        if self._table is not None:
            values = self._rounded(self._table.straighten(values))
        return list(map(tuple, values.tolist()))

    def _rounded(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        whole = np.rint(values * self._finer / self._coarser)
        return np.clip(whole * self._coarser / self._finer, self._low, self._high)


class NoTrials(Space):
    """The space of a design that its target solves directly."""

    is_design = True


def choose_space(
    subject: Contender,
    chosen: Sequence[str] | None = None,
    usual: Sequence[str] = (),
    monotone: bool = False,
    target: Target = TIMETABLING,
) -> Space:
    """The space of `chosen`: groups, names and NAME=LOW:HIGH, singly or joined by commas.

    With nothing chosen it holds the `usual` groups, or everything if the subject has none of those.
    """
    offered = _dimensions(target.tunable(subject))
    picked: dict[str, Dimension] = {}
    if chosen is None:
        picked = {name: each for name, each in offered.items() if each.group in usual} or offered
    items = [chosen] if isinstance(chosen, str) else chosen or ()
    for item in filter(None, (item.strip() for text in items for item in _ITEM.findall(text))):
        if subject.controller and (item.lower() == "footprint" or ".lower." in item):
            offered |= _dimensions(subject.controller.footprint_parameters())  # also where there is none yet
        ranged = _RANGED.fullmatch(item)
        name, bounds = (ranged[1], (ranged[2], ranged[3])) if ranged else (item, None)
        is_group = name.lower() in (*GROUPS, "options")
        members = [key for key, each in offered.items() if each.group == name.lower()] if is_group else [name]
        for member in members:
            if ranged or member not in picked:
                picked[member] = _narrowed(subject, offered, member, bounds)
    if chosen is not None and not picked:
        groups = ", ".join(_groups(offered.values())) or "nothing"
        raise InputError(f"has nothing to tune in {','.join(items)!r}; it offers {groups}", subject.name)
    if len(picked) > MAX_PARAMETERS:
        raise InputError(f"{len(picked):,} parameters are past the limit of {MAX_PARAMETERS:,}", subject.name)
    return Space(subject, [picked[name] for name in offered if name in picked], monotone)


def named_dimension(
    subject: Contender, name: str, bounds: tuple[float, float] | None = None, target: Target = TIMETABLING
) -> Dimension:
    return _narrowed(subject, _dimensions(target.tunable(subject)), name, bounds)


def _groups(dimensions: Iterable[Dimension]) -> list[str]:
    return list(dict.fromkeys(each.group for each in dimensions))


def _dimensions(parameters: Iterable[Parameter]) -> dict[str, Dimension]:
    return {
        each.name: Dimension(each.name, each.group, each.value, each.low, each.high, each.log, each.integer)
        for each in parameters
    }


def _narrowed(
    subject: Contender, offered: dict[str, Dimension], name: str, bounds: tuple[object, object] | None
) -> Dimension:
    if name not in offered:
        groups = _groups(offered.values())
        known = [*groups, *offered]
        close = difflib.get_close_matches(name.lower(), known, 3) or known[: len(groups) + 2]
        raise InputError(f"has no parameter {name!r} to tune; try {', '.join(close)}", subject.name)
    dimension = offered[name]
    if bounds is None:
        return dimension
    try:
        low, high = (float(str(bound)) for bound in bounds)
    except ValueError:
        low = high = math.nan
    if not -1e100 < low < high < 1e100 or high - low < 1e-100:
        raise InputError("a range is LOW:HIGH, two numbers with the lower first", subject.name, name)
    if dimension.log and low <= 0:
        raise InputError("its range must lie above 0", subject.name, name)
    bounded = dimension.integer or dimension.group in ("cp", "weights", "footprint", "options")
    if bounded and (low < dimension.low or high > dimension.high):
        raise InputError(
            f"its range must lie within {dimension.low:g}:{dimension.high:g}", subject.name, name
        )
    if dimension.integer and (low % 1 or high % 1):
        raise InputError("its range needs whole numbers", subject.name, name)
    return replace(dimension, low=low, high=high)
