"""What is to be timetabled: the one model of constraints and costs."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from fuzzy.support.errors import InputError
from search.problem.enrolments import Enrolments
from search.problem.limits import (
    MAX_COST,
    MAX_EXAMS,
    MAX_LENGTHS,
    MAX_MINUTES,
    MAX_PERIODS,
    MAX_PREFERENCE,
    MAX_ROOMS,
    MAX_WEIGHT,
    refuse_above,
)
from search.problem.links import LINK_KINDS, Link, relations, tidy_links
from search.problem.numbers import read_only, truths, whole_numbers
from search.problem.rooms import Rooms, rooms_needed

Derived = TypeVar("Derived")
USUAL_KEEP = 0.85
PROXIMITY = "proximity"  # the component of weights that come without names

_FIRST_ARRAYS = ("weights", "seats", "allowed", "preference")
_LATER_ARRAYS = (
    "days",
    "overlaps",
    "exam_minutes",
    "period_minutes",
    "period_cost",
    "front_load",
    "daily_limit",
)
_OTHER_COMPONENTS = {"preferences", "period_penalty", "front_load", "room_penalty", "mixed_durations"}


class FrontLoad(NamedTuple):
    """Each of the `exams` largest exams adds `cost` if it is in one of the last `periods` periods."""

    exams: int
    periods: int
    cost: int


def proximity_weights(periods: int) -> np.ndarray:
    """Carter's weights: 16, 8, 4, 2 and 1 for exams one to five periods apart."""
    gap = np.abs(np.subtract.outer(np.arange(periods), np.arange(periods)))
    return np.array([0, 16, 8, 4, 2, 1, 0])[np.minimum(gap, 6)]


class Problem:
    """Exams to place in periods so that no student sits two at once.

    A student with exams in periods p and q adds `weights[p, q]` to the penalty (Carter's by default), and
    exam e in period p adds `preference[e, p]`. A period holds at most `seats[p]` students, and exam e may
    go only where `allowed[e, p]`. Messages call the periods by their `period_names`. Weights given as
    several matrices by name are added up, and each is a component of the cost.

    Periods are in time order. Period p is on day `days[p]`, lasts `period_minutes[p]`, which an exam's
    `exam_minutes` may not exceed, and adds `period_cost[p]` for each exam. Where `overlaps[p, q]`, the two
    count as one time for a student. No student has more than `daily_limit` exams in a day.

    Whatever constrains nothing is None.
    """

    def __init__(
        self,
        enrolments: Enrolments,
        periods: int,
        weights: ArrayLike | Mapping[str, ArrayLike] | None = None,
        seats: ArrayLike | None = None,
        allowed: ArrayLike | None = None,
        preference: ArrayLike | None = None,
        name: str = "",
        period_names: Sequence[str] | None = None,
        *,
        rooms: Rooms | None = None,
        links: Iterable[tuple[int, str, int]] = (),
        days: ArrayLike | None = None,
        overlaps: ArrayLike | None = None,
        exam_minutes: ArrayLike | None = None,
        period_minutes: ArrayLike | None = None,
        period_cost: ArrayLike | None = None,
        front_load: tuple[int, int, int] | None = None,
        daily_limit: int | None = None,
    ) -> None:
        def numbers(
            values: ArrayLike | None, what: str, shape: tuple[int, ...], limit: int
        ) -> np.ndarray | None:
            return None if values is None else whole_numbers(values, what, shape, limit)

        self.enrolments, self.periods, self.name = enrolments, int(periods), name
        exams = self.exam_count
        try:
            refuse_above(periods, MAX_PERIODS, "periods")
            if periods < 1:
                raise InputError(f"there must be at least one period, not {periods}")
            self.period_names = tuple(period_names or (f"period {period}" for period in range(periods)))
            self.weight_parts = _weight_parts(weights, periods)
            self.weights = _summed(list(self.weight_parts.values()))
            self.seats = numbers(seats, "seats", (periods,), 2**53)
            mask = None if allowed is None else truths(allowed, "allowed", (exams, periods))
            self.allowed = None if mask is None or mask.all() else mask
            costs = numbers(preference, "preference", (exams, periods), MAX_PREFERENCE)
            self.preference = costs if costs is not None and costs.any() else None
            self.rooms = None if rooms is None else rooms._shaped(exams, periods)
            self.links = tidy_links(links, exams, has_days=days is not None)
            self.days = numbers(days, "days", (periods,), 2**31)
            self.overlaps = None if overlaps is None else _overlaps(overlaps, periods)
            self.exam_minutes = numbers(exam_minutes, "exam_minutes", (exams,), MAX_MINUTES)
            self.period_minutes = numbers(period_minutes, "period_minutes", (periods,), MAX_MINUTES)
            self.period_cost = numbers(period_cost, "period_cost", (periods,), MAX_COST)
            early = numbers(front_load, "front_load", (3,), MAX_COST)
            self.front_load = None if early is None else FrontLoad(*early.tolist())
            limit = numbers(daily_limit, "daily_limit", (), MAX_EXAMS)
            self.daily_limit = None if limit is None else int(limit)
            self._refuse_misfits()
        except InputError as error:
            raise InputError(error.cause, name or None, error.place) from None

    def _refuse_misfits(self) -> None:
        if len(self.period_names) != self.periods:
            raise InputError(f"must name all {self.periods} periods", place="period_names")
        if self.daily_limit is not None and (self.days is None or self.daily_limit < 1):
            raise InputError("must be 1 or more, and needs the `days` of the periods", place="daily_limit")
        if self.rooms is None:
            return
        if self.rooms.mixed_cost and self.exam_minutes is not None:
            refuse_above(len(np.unique(self.exam_minutes)), MAX_LENGTHS, "different lengths of exam")
        for first, second in () if self.overlaps is None else np.argwhere(self.overlaps):
            for room in np.flatnonzero(~self.rooms.closed[:, first] & ~self.rooms.closed[:, second]):
                pair = f"{self.period_names[first]} and {self.period_names[second]}"
                cause = f"it is open in both {pair}, which overlap; close it in one of them"
                raise InputError(cause, place=self.rooms.names[room])

    def edit(self, **changes: Any) -> "Problem":
        """A copy with other values for some of the constructor's arguments."""
        names = ("enrolments", "periods", "name", "period_names", "rooms", "links")
        given = {name: getattr(self, name) for name in (*names, *_FIRST_ARRAYS, *_LATER_ARRAYS)}
        given.update({"weights": self.weight_parts}, **changes)
        return Problem(**given)

    @property
    def exam_count(self) -> int:
        return len(self.enrolments.exams)

    @property
    def student_count(self) -> int:
        return len(self.enrolments.students)

    @property
    def is_plain(self) -> bool:
        """Whether this is Carter's objective with no other constraint, as in the Toronto benchmark."""
        extras = (self.seats, self.allowed, self.preference)
        carter = np.array_equal(self.weights, proximity_weights(self.periods))
        return carter and self.is_simple and all(extra is None for extra in extras)

    @property
    def is_simple(self) -> bool:
        """Whether the weights, `seats`, `allowed` and `preference` say all there is to say."""
        later = (self.rooms, self.overlaps, self.period_cost, self.front_load, self.daily_limit)
        return not self.links and self.too_long is None and all(part is None for part in later)

    @cached_property
    def too_long(self) -> np.ndarray | None:
        """[exam, period]: whether the exam outlasts the period."""
        if self.exam_minutes is None or self.period_minutes is None:
            return None
        outlasts = self.exam_minutes[:, None] > self.period_minutes
        return read_only(outlasts) if outlasts.any() else None

    @cached_property
    def capacity(self) -> np.ndarray | None:
        """The students that each period can hold, by its `seats` and its rooms."""
        if self.rooms is None:
            return self.seats
        in_rooms = self.rooms.seats @ ~self.rooms.closed
        return read_only(in_rooms if self.seats is None else np.minimum(in_rooms, self.seats))

    @property
    def seats_needed(self) -> np.ndarray:
        """What each exam takes of a period's `capacity`."""
        return np.where(self.room_limit > 0, self.enrolments.sizes, 0)

    @cached_property
    def room_limit(self) -> np.ndarray:
        """The most rooms that each exam may take. 0 for one that needs none."""
        if self.rooms is None:
            return read_only(np.ones(self.exam_count, np.int64))
        return read_only(np.minimum(self.rooms.most, len(self.rooms) if self.rooms.split else 1))

    @cached_property
    def fewest_rooms(self) -> np.ndarray:
        """The fewest rooms that can hold each exam, in any period that it may have."""
        needed = self._rooms_needed
        fewest = np.where(needed > 0, needed, needed.max()).min(axis=1)
        return read_only(np.where(needed.any(axis=1), fewest, 1) * (self.room_limit > 0))

    @cached_property
    def open_periods(self) -> np.ndarray:
        """[exam, period]: whether the exam is allowed there, is short enough, and could have its rooms."""
        return read_only(self._rooms_needed > 0)

    @cached_property
    def _rooms_needed(self) -> np.ndarray:
        needed = np.ones((self.exam_count, self.periods), np.int16)
        if self.rooms is not None:
            needed = rooms_needed(self.rooms, self.enrolments.sizes, self.room_limit)
            needed[self.rooms.roomless] = 1
        if self.allowed is not None:
            needed *= self.allowed
        return needed if self.too_long is None else needed * ~self.too_long

    @cached_property
    def period_costs(self) -> dict[str, np.ndarray]:
        """What each exam costs in each period by itself, as [exam, period] by component."""
        shape, costs = (self.exam_count, self.periods), {}
        if self.preference is not None:
            costs["preferences"] = self.preference
        if self.front_load is not None:
            # Of exams of one size, the first is the larger.
            large = np.argsort(-self.enrolments.sizes, kind="stable")[: self.front_load.exams]
            costs["front_load"] = np.zeros(shape, np.int64)
            costs["front_load"][large, max(0, self.periods - self.front_load.periods) :] = (
                self.front_load.cost
            )
        if self.period_cost is not None:
            costs["period_penalty"] = np.broadcast_to(self.period_cost, shape)
        return costs

    @cached_property
    def relations(self) -> dict[str, np.ndarray]:
        """For each kind of link, [p, q]: whether it holds with its first exam in p and its second in q."""
        return relations(self.periods, self.days, self.overlaps)

    def arrays(self) -> dict[str, np.ndarray]:
        """All but the enrolments and names, as arrays of numbers by name. `from_arrays` reads them."""
        found = {name: getattr(self, name) for name in (*_FIRST_ARRAYS, *_LATER_ARRAYS)}
        if list(self.weight_parts) != [PROXIMITY]:
            found |= {f"weights.{name}": part for name, part in self.weight_parts.items()}
        if self.rooms is not None:
            found |= {f"rooms.{name}": getattr(self.rooms, name) for name in Rooms.ARRAYS}
            if (self.rooms.most == MAX_ROOMS).all():
                del found["rooms.most"]  # which keeps the fingerprints of earlier releases
        if self.links:
            number = {kind: index for index, kind in enumerate(LINK_KINDS)}
            found["links"] = [(first, number[kind], second) for first, kind, second in self.links]
        return {name: np.asarray(value) for name, value in found.items() if value is not None}

    @classmethod
    def from_arrays(
        cls, enrolments: Enrolments, arrays: Mapping[str, np.ndarray], name: str = ""
    ) -> "Problem":
        """Arrays under other names than those that `arrays` gives are passed over."""

        def under(prefix: str) -> dict[str, Any]:
            return {key.removeprefix(prefix): arrays[key] for key in arrays if key.startswith(prefix)}

        given: dict[str, Any] = {
            key: arrays[key] for key in (*_FIRST_ARRAYS, *_LATER_ARRAYS) if key in arrays
        }
        kinds = dict(enumerate(LINK_KINDS))
        given["links"] = [(first, kinds[kind], second) for first, kind, second in arrays.get("links", ())]
        given["weights"] = under("weights.") or arrays["weights"]
        rooms = Rooms(**under("rooms.")) if "rooms.seats" in arrays else None
        return cls(enrolments, len(arrays["weights"]), name=name, rooms=rooms, **given)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of everything that decides a timetable's cost. Names play no part in it."""
        digest = hashlib.sha256(f"{self.enrolments.fingerprint} {self.periods}".encode())
        for array in (self.weights, self.seats, self.allowed, self.preference):
            digest.update(b"-" if array is None else b"+" + array.astype("<i8").tobytes())
        for name, array in self.arrays().items():
            idle = name in ("days", "exam_minutes", "period_minutes") and self.is_simple
            if name not in _FIRST_ARRAYS and not name.startswith("weights.") and not idle:
                digest.update(f"{name} {array.shape}".encode() + array.astype("<i4").tobytes())
        return digest.hexdigest()

    def choose_resample(self, seed: int, keep: float = USUAL_KEEP) -> tuple[np.ndarray, np.ndarray]:
        """The students that a resample keeps, and the old number of each of its exams."""
        if not 0 < keep <= 1:
            raise InputError(f"the share of students to keep must be above 0 and at most 1, not {keep}")
        random = np.random.default_rng(seed)
        kept = random.permutation(self.student_count)[: max(1, round(keep * self.student_count))]
        return kept, random.permutation(self.exam_count)

    def resample(self, seed: int, keep: float = USUAL_KEEP) -> "Problem":
        """A look-alike problem: a random share `keep` of the students, and the exams in a new order."""
        chosen, order = self.choose_resample(seed, keep)
        kept, old, new_exam = np.sort(chosen), self.enrolments, np.argsort(order)
        new_student = np.full(self.student_count, -1)
        new_student[kept] = np.arange(len(kept))
        student = new_student[old.takers]
        enrolments = Enrolments.from_pairs(
            student[student >= 0],
            new_exam[old.taken[student >= 0]],
            students=[old.students[index] for index in kept.tolist()],
            exams=[old.exams[index] for index in order.tolist()],
        )
        by_exam = {name: getattr(self, name) for name in ("allowed", "preference", "exam_minutes")}
        changes = {name: array[order] for name, array in by_exam.items() if array is not None}
        if self.rooms is not None:
            own = {name: getattr(self.rooms, name)[order] for name in ("allowed", "alone", "most")}
            changes["rooms"] = self.rooms.edit(**own)
        links = [Link(new_exam[first], kind, new_exam[second]) for first, kind, second in self.links]
        return self.edit(enrolments=enrolments, links=links, **changes)

    def __repr__(self) -> str:
        return f"Problem({self.name!r}, {self.exam_count} exams, {self.periods} periods)"


def _weight_parts(weights: ArrayLike | Mapping[str, ArrayLike] | None, periods: int) -> dict[str, np.ndarray]:
    if not isinstance(weights, Mapping):
        weights = {PROXIMITY: proximity_weights(periods) if weights is None else weights}
    if not weights or _OTHER_COMPONENTS & set(weights):
        cause = f"need at least one name, and none of {', '.join(sorted(_OTHER_COMPONENTS))}"
        raise InputError(cause, place="weights")
    parts = {}
    for name, given in weights.items():
        part = whole_numbers(given, "weights", (periods, periods), MAX_WEIGHT).copy()
        if (part != part.T).any():
            raise InputError("must be symmetric", place="weights")
        np.fill_diagonal(part, 0)  # a clash is forbidden, not priced
        parts[name] = read_only(part)
    return parts


def _summed(parts: list[np.ndarray]) -> np.ndarray:
    return parts[0] if len(parts) == 1 else whole_numbers(sum(parts), "weights", parts[0].shape, MAX_WEIGHT)


def _overlaps(given: ArrayLike, periods: int) -> np.ndarray | None:
    overlaps = truths(given, "overlaps", (periods, periods)) & ~np.eye(periods, dtype=bool)
    if (overlaps != overlaps.T).any():
        raise InputError("must be symmetric", place="overlaps")
    return read_only(overlaps) if overlaps.any() else None


def once_per_problem(derive: Callable[[Problem], Derived]) -> Callable[[Problem], Derived]:
    """Keep what `derive` gives for as long as its problem lives."""
    kept: WeakKeyDictionary[Problem, Derived] = WeakKeyDictionary()

    @wraps(derive)
    def derived(problem: Problem) -> Derived:
        if problem not in kept:
            kept[problem] = derive(problem)
        return kept[problem]

    return derived
