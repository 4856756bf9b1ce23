"""Terms and variables. Each is an immutable value that refuses to exist in an invalid state."""

import math
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzy.shapes import SHAPES, SUGENO_SHAPES, Form, core, curve, point_form, role
from fuzzy.support.errors import InputError

MAX_INPUTS = 32
MAX_OUTPUTS = 64
MAX_RULES = 20_000
MAX_POINTS = 10_001
MAX_NAME_LENGTH = 200
MAX_MAGNITUDE = 1e100  # squares and sums of anything smaller stay finite
Value = TypeVar("Value")


def shown(value: object) -> str:
    """A value as an error message quotes it: on one line, and cut short."""
    printer = reprlib.Repr()
    printer.maxstring = 80
    return printer.repr(value)


def checked_number(value: object, what: str) -> float:
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
        raise InputError(f"{what} must be a number, not {shown(value)}")
    number: Any = value
    if not -MAX_MAGNITUDE <= number <= MAX_MAGNITUDE:
        raise InputError(f"{what} must be a finite number within ±{MAX_MAGNITUDE:g}")
    return float(number)


def check_name(name: object, what: str) -> None:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{what} needs a name, not {shown(name)}")
    if len(name) > MAX_NAME_LENGTH:
        raise InputError(f"the name {shown(name)} is longer than the limit of {MAX_NAME_LENGTH} characters")


def check_choice(value: object, choices: Iterable[str], what: str) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {what} {shown(value)}; choose from {', '.join(choices)}")


def check_distinct(names: Iterable[str], what: str) -> None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise InputError(f"two {what} are named {name!r}")
        seen.add(name)


def settle(value: object, **fields: object) -> None:
    """Store the normal form of a frozen value's fields, so that equal values compare and hash alike."""
    vars(value).update(fields)


def unchecked(kind: type[Value], fields: Mapping[str, Any], **changes: Any) -> Value:
    """Build a value that is valid by construction, where checking would slow every tuning trial."""
    value = object.__new__(kind)
    vars(value).update(fields, **changes)
    return value


class LowerCurve(NamedTuple):
    """The least that an interval type-2 term's degree may be: the same shape, with other parameters."""

    parameters: tuple[float, ...]
    height: float = 1.0


@dataclass(frozen=True)
class Term:
    """A named membership function, or on a Sugeno output a constant or a linear function of the inputs.

    `height` scales its degrees. With a `lower` curve it is of interval type 2, and its own is the upper.
    """

    name: str
    shape: str
    parameters: tuple[float, ...]
    height: float = 1.0
    lower: LowerCurve | None = None

    def __post_init__(self) -> None:
        check_name(self.name, "a term")
        check_choice(self.shape, SHAPES, "shape")
        what = f"each parameter of term {self.name!r}"
        values = tuple(checked_number(value, what) for value in self.parameters)
        settle(self, parameters=values, height=checked_number(self.height, f"the height of {self.name!r}"))
        if not 0 <= self.height <= 1:
            raise InputError(f"in term {self.name!r}, height ({self.height:g}) must lie between 0 and 1")
        if self.shape in SUGENO_SHAPES and (self.height != 1 or self.lower):
            raise InputError(f"term {self.name!r} is {self.shape}, and so has no height and no lower curve")
        if self.shape != "linear":
            self._check_parameters()
        if self.lower is not None:
            self._check_lower_curve(self.lower)

    def _check_parameters(self) -> None:
        values = self.parameters
        if self.shape == "piecewise" and (len(values) % 2 or not 1 <= len(values) // 2 <= MAX_POINTS):
            raise InputError(f"term {self.name!r} needs from 1 to {MAX_POINTS:,} points, each an x and a y")
        fields, ascending = self.form
        if len(values) != len(fields):
            raise InputError(
                f"term {self.name!r} has {len(values)} parameters, "
                f"but a {self.shape} takes {', '.join(fields)}"
            )
        for first, second in pairwise(ascending):
            if values[first] > values[second]:
                raise InputError(
                    f"in term {self.name!r}, {fields[first]} ({values[first]:g}) "
                    f"must not exceed {fields[second]} ({values[second]:g})"
                )
        for field, value in zip(fields, values, strict=True):
            if value < 0 and role(field) == "spread":
                raise InputError(f"in term {self.name!r}, {field} must not be negative")
            if not 0 <= value <= 1 and role(field) == "degree":
                raise InputError(f"in term {self.name!r}, {field} ({value:g}) must lie between 0 and 1")

    def _check_lower_curve(self, curve: LowerCurve) -> None:
        try:
            lower = Term(self.name, self.shape, *curve)
        except InputError as error:
            raise InputError(f"{error.cause}, in its lower curve") from None
        settle(self, lower=LowerCurve(lower.parameters, lower.height))
        if len(lower.parameters) != len(self.parameters):
            raise InputError(f"the lower curve of term {self.name!r} needs as many points as the upper")
        triples = zip(self.parameters, lower.parameters, self.core, strict=True)
        if lower.height <= self.height and all(a <= x <= b or b <= x <= a for a, x, b in triples):
            return
        places = (*self.positions, *lower.positions)
        margin = max(max(places) - min(places), 8 * max((0.0, *self.scales, *lower.scales)))
        points = np.append(places, np.linspace(min(places) - margin, max(places) + margin, 2001))
        excess = lower.membership(points) - self.membership(points)
        if excess.max() > 1e-6:
            place = points[excess.argmax()]
            raise InputError(
                f"the lower curve of term {self.name!r} rises above its upper curve at {place:.4g}"
            )

    @classmethod
    def through(cls, name: str, points: Iterable[Sequence[float]]) -> Self:
        """A piecewise term through these (x, degree), flat beyond the first and the last."""
        return cls(name, "piecewise", tuple(value for x, degree in points for value in (x, degree)))

    @property
    def lower_term(self) -> "Term":
        """The lower curve as a type-1 term. A type-1 term is its own."""
        if self.lower is None:
            return self
        return unchecked(
            Term, vars(self), parameters=self.lower.parameters, height=self.lower.height, lower=None
        )

    @property
    def core(self) -> tuple[float, ...]:
        """The parameters of the narrowest curve of this shape that a footprint is narrowed towards."""
        return core(self.shape, self.parameters)

    @property
    def form(self) -> Form:
        return point_form(len(self.parameters) // 2) if self.shape == "piecewise" else SHAPES[self.shape].form

    @property
    def points(self) -> tuple[tuple[float, float], ...]:
        """The (x, degree) of each corner of a straight-sided term; none for any other."""
        if self.shape == "piecewise":
            return tuple(zip(self.parameters[::2], self.parameters[1::2], strict=True))
        return tuple(zip(self.parameters, SHAPES[self.shape].corners, strict=False))

    @property
    def fields(self) -> tuple[str, ...]:
        """The parameters' names; empty for a linear term, whose coefficients follow the inputs."""
        return self.form.fields

    @property
    def positions(self) -> tuple[float, ...]:
        """The parameters that are places on the variable's axis."""
        return tuple(v for f, v in zip(self.fields, self.parameters, strict=False) if role(f) == "position")

    @property
    def scales(self) -> tuple[float, ...]:
        """How far a curve with tails reaches from each of its positions: its sigma, or the like."""
        reach = SHAPES[self.shape].reach
        return tuple(
            reach * value if role(field) == "spread" else 1 / max(abs(value), 1 / MAX_MAGNITUDE)
            for field, value in zip(self.fields, self.parameters, strict=False)
            if role(field) in ("spread", "slope")
        )

    @property
    def peak(self) -> float:
        return self.parameters[1] if self.shape == "triangle" else self.centre

    @property
    def centre(self) -> float:
        """Roughly where the term lies, which puts terms in order."""
        if self.shape in SUGENO_SHAPES:
            return self.parameters[-1]
        places = self.positions
        if self.shape == "piecewise":
            top = max(self.parameters[1::2])
            places = tuple(x for x, degree in self.points if degree == top)
        return math.fsum(places) / len(places)

    def membership(self, points: ArrayLike) -> NDArray[np.float64]:
        """The degree to which each of `points` belongs to the term; for type 2, the upper one."""
        if self.shape in SUGENO_SHAPES:
            raise InputError(f"term {self.name!r} is {self.shape}, and so has no membership function")
        return self.height * curve(self.shape, self.parameters, np.asarray(points, np.float64))


@dataclass(frozen=True)
class Variable:
    """An input or an output. Its terms are free, or a partition that `cp` shapes (see `partition`).

    An input with `clamp` reads a value beyond its range as the nearer end. An output's `default` stands in
    for NaN when no rule fires, and its `defuzzifier` for the controller's. With `saturate`, an answer beyond
    its range is cut to the nearer end.
    """

    name: str
    terms: tuple[Term, ...] = ()
    low: float = 0.0
    high: float = 1.0
    cp: float | None = None
    clamp: bool = True
    default: float | None = None
    defuzzifier: str | None = None
    saturate: bool = False

    def __post_init__(self) -> None:
        check_name(self.name, "a variable")
        low, high = (checked_number(end, f"the range of {self.name!r}") for end in (self.low, self.high))
        if not high - low >= 1 / MAX_MAGNITUDE:
            raise InputError(f"the range of {self.name!r} must run upwards, not from {low:g} to {high:g}")
        settle(self, terms=tuple(self.terms), low=low, high=high)
        if len(self.terms) > MAX_RULES:
            raise InputError(f"{self.name!r} has more terms than the limit of {MAX_RULES:,}")
        check_distinct(self.term_names, f"terms of {self.name!r}")
        if self.default is not None:
            settle(self, default=checked_number(self.default, f"the default of {self.name!r}"))
        if self.cp is not None:
            cp = checked_number(self.cp, f"the cp of {self.name!r}")
            if not 0 <= cp <= 1:
                raise InputError(f"the cp of {self.name!r} must lie between 0 and 1, not {cp:g}")
            if len(self.terms) < 3:
                raise InputError(f"a cp partition needs at least three terms, and {self.name!r} has fewer")
            settle(self, cp=cp, terms=_triangles(self.term_names, cp, low, high))

    @classmethod
    def partition(
        cls, name: str, terms: Sequence[str], cp: float = 0.5, low: float = 0.0, high: float = 1.0
    ) -> Self:
        """Triangles that sum to 1. The middle one peaks a share `cp` of the way along the range, and the
        others are evenly spaced on either side.
        """
        return cls(name, tuple(Term(term, "triangle", (0.0, 0.0, 0.0)) for term in terms), low, high, cp)

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2

    @cached_property
    def term_names(self) -> tuple[str, ...]:
        return tuple(term.name for term in self.terms)

    @cached_property
    def term_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.term_names)}

    @cached_property
    def ordered_terms(self) -> tuple[str, ...]:
        """The terms' names from the lowest to the highest."""
        if self.cp is not None:
            return self.term_names
        return tuple(term.name for term in sorted(self.terms, key=lambda term: term.centre))

    def term(self, name: str) -> Term:
        if name not in self.term_index:
            raise InputError(f"{self.name!r} has no term {shown(name)}; it has {shown(self.term_names)}")
        return self.terms[self.term_index[name]]

    def with_cp(self, cp: float) -> Self:
        """The terms as a partition at `cp`, which is clipped to [0, 1]."""
        cp = min(max(checked_number(cp, "cp"), 0.0), 1.0)
        if self.cp is None:
            return replace(self, cp=cp)
        return unchecked(
            type(self), vars(self), cp=cp, terms=_triangles(self.term_names, cp, self.low, self.high)
        )

    def freed(self) -> Self:
        """The same terms, no longer tied to a cp."""
        return replace(self, cp=None)


@lru_cache(maxsize=512)
def _triangles(names: tuple[str, ...], cp: float, low: float, high: float) -> tuple[Term, ...]:
    halves = [2 * index / (len(names) - 1) for index in range(1, len(names) - 1)]
    shares = [half * cp if half <= 1 else cp + (half - 1) * (1 - cp) for half in halves]
    peaks = [low, low, *(min(low + share * (high - low), high) for share in shares), high, high]
    corners = (tuple(peaks[at : at + 3]) for at in range(len(names)))
    return tuple(
        unchecked(Term, {"name": name, "shape": "triangle", "parameters": next(corners)}) for name in names
    )
