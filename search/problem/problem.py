"""The one cost model that every method honours."""

import hashlib
from collections.abc import Callable, Sequence
from functools import cached_property, wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from fuzzy.support.errors import InputError
from search.problem.enrolments import Enrolments
from search.problem.limits import MAX_PERIODS, MAX_PREFERENCE, MAX_WEIGHT, refuse_above

Derived = TypeVar("Derived")
USUAL_KEEP = 0.85


def proximity_weights(periods: int) -> np.ndarray:
    """Carter's weights: 16, 8, 4, 2 and 1 for exams one to five periods apart."""
    gap = np.abs(np.subtract.outer(np.arange(periods), np.arange(periods)))
    return np.array([0, 16, 8, 4, 2, 1, 0])[np.minimum(gap, 6)]


class Problem:
    """Exams to place in periods so that no student sits two at once.

    A student with exams in periods p and q adds `weights[p, q]` to the penalty (Carter's by default), and
    exam e in period p adds `preference[e, p]`. A period holds at most `seats[p]` students, and exam e may
    go only where `allowed[e, p]`. The last three are None where they constrain nothing. Messages call
    the periods by their `period_names`.
    """

    def __init__(
        self,
        enrolments: Enrolments,
        periods: int,
        weights: ArrayLike | None = None,
        seats: ArrayLike | None = None,
        allowed: ArrayLike | None = None,
        preference: ArrayLike | None = None,
        name: str = "",
        period_names: Sequence[str] | None = None,
    ) -> None:
        refuse_above(periods, MAX_PERIODS, "periods", name or None)
        if periods < 1:
            raise InputError(f"there must be at least one period, not {periods}", name or None)
        self.enrolments, self.periods, self.name = enrolments, int(periods), name
        self.period_names = tuple(period_names or (f"period {period}" for period in range(periods)))
        if len(self.period_names) != periods:
            raise InputError(f"must name all {periods} periods", name or None, "period_names")
        per_exam = (len(enrolments.exams), periods)

        weights = proximity_weights(periods) if weights is None else weights
        self.weights = self._whole_numbers(weights, "weights", (periods, periods), MAX_WEIGHT)
        if (self.weights != self.weights.T).any():
            raise InputError("must be symmetric", name or None, "weights")
        np.fill_diagonal(self.weights, 0)  # a clash is forbidden, not priced

        self.seats = None if seats is None else self._whole_numbers(seats, "seats", (periods,), 2**53)
        self.allowed: np.ndarray | None = None
        if allowed is not None and not (mask := self._whole_numbers(allowed, "allowed", per_exam, 1)).all():
            self.allowed = mask.astype(bool)
        self.preference: np.ndarray | None = None
        if preference is not None:
            costs = self._whole_numbers(preference, "preference", per_exam, MAX_PREFERENCE)
            self.preference = costs if costs.any() else None
        for array in (self.weights, self.seats, self.allowed, self.preference):
            if array is not None:
                array.flags.writeable = False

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
        return carter and all(extra is None for extra in extras)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of everything that decides a timetable's cost. Names play no part in it."""
        digest = hashlib.sha256(f"{self.enrolments.fingerprint} {self.periods}".encode())
        for array in (self.weights, self.seats, self.allowed, self.preference):
            digest.update(b"-" if array is None else b"+" + array.astype("<i8").tobytes())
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
        kept, old = np.sort(chosen), self.enrolments
        new_student = np.full(self.student_count, -1)
        new_student[kept] = np.arange(len(kept))
        student = np.repeat(new_student, np.diff(old.offsets))
        enrolments = Enrolments.from_pairs(
            student[student >= 0],
            np.argsort(order)[old.taken[student >= 0]],
            students=[old.students[index] for index in kept.tolist()],
            exams=[old.exams[index] for index in order.tolist()],
        )
        allowed = None if self.allowed is None else self.allowed[order]
        preference = None if self.preference is None else self.preference[order]
        constraints = (self.weights, self.seats, allowed, preference)
        return Problem(enrolments, self.periods, *constraints, self.name, self.period_names)

    def _whole_numbers(self, values: ArrayLike, what: str, shape: tuple[int, ...], limit: int) -> np.ndarray:
        array = np.asarray(values)
        if array.ndim == 0:
            array = np.broadcast_to(array, shape)
        if array.shape != shape:
            raise InputError(f"must have the shape {shape}, not {array.shape}", self.name or None, what)
        if array.dtype.kind not in "biuf" or not ((array >= 0) & (array <= limit) & (array % 1 == 0)).all():
            raise InputError(f"must be whole numbers from 0 to {limit:,}", self.name or None, what)
        return np.array(array, np.int64, order="C")

    def __repr__(self) -> str:
        return f"Problem({self.name!r}, {self.exam_count} exams, {self.periods} periods)"


def once_per_problem(derive: Callable[[Problem], Derived]) -> Callable[[Problem], Derived]:
    """Keep what `derive` gives for as long as its problem lives."""
    kept: WeakKeyDictionary[Problem, Derived] = WeakKeyDictionary()

    @wraps(derive)
    def derived(problem: Problem) -> Derived:
        if problem not in kept:
            kept[problem] = derive(problem)
        return kept[problem]

    return derived
