"""Where in the input space no rule fires.

Each input's range is cut into stretches on which the same conditions hold. A search over the inputs then
tracks, as the bits of one integer, the rules that could still fire, so it never visits the whole grid.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import compress, groupby, islice
from operator import or_
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzy.clauses import Clause, alternatives
from fuzzy.model import MAX_RULES, Variable
from fuzzy.rules import Rule
from fuzzy.shapes import STRAIGHT_SHAPES
from fuzzy.support.errors import InputError

_MOST_STEPS = 400_000
_MOST_SAMPLES = 20_000_000
Region = dict[str, tuple[float, float]]


class TooLargeError(Exception):
    """The check would take too long for an editor that runs it after every change."""


def probe_points(variable: Variable, clauses: Iterable[Clause]) -> NDArray[np.float64]:
    """The terms' corners at even places, and the midpoints between them at odd ones."""
    terms = [variable.term(str(clause.term)) for clause in clauses]
    terms += [term.lower_term for term in terms if term.lower]
    places = [variable.low, variable.high, *(place for term in terms for place in term.positions)]
    if any(term.shape not in STRAIGHT_SHAPES for term in terms):
        places += np.linspace(variable.low, variable.high, 129).tolist()
    corners = np.unique(np.clip(places, variable.low, variable.high))
    points = np.repeat(corners, 2)[:-1]
    points[1::2] = (corners[:-1] + corners[1:]) / 2
    return points


def holds(variable: Variable, clause: Clause, points: NDArray[np.float64]) -> NDArray[np.bool_]:
    return clause.degrees(variable.term(str(clause.term)), points) > 0


def unbracketed(rule: Rule) -> list[Rule]:
    """Rules with no brackets, of which one fires wherever this one does."""
    if not (condition := rule.grouping and rule.condition):
        return [rule]
    try:
        return [Rule(clauses, rule.conclusions) for clauses in alternatives(condition)]
    except InputError:
        raise TooLargeError from None


class _Stretch(NamedTuple):
    low: float
    high: float
    alive: int  # the AND rules that nothing here rules out


class Gaps:
    """The part of the input space that `rules` leave uncovered."""

    def __init__(self, inputs: Sequence[Variable], rules: Sequence[Rule]) -> None:
        self._inputs = inputs
        rules = list(islice((each for rule in rules for each in unbracketed(rule)), MAX_RULES + 1))
        if len(rules) > MAX_RULES:
            raise TooLargeError
        self._all = sum(1 << at for at, rule in enumerate(rules) if rule.connective == "and")
        self._stretches: list[list[_Stretch]] = []
        asked = []
        for variable in inputs:
            users: dict[Clause, int] = {}
            for at, rule in enumerate(rules):
                for clause in rule.conditions:
                    if clause.variable == variable.name:
                        users[clause] = users.get(clause, 0) | 1 << at
            self._stretches.append(list(self._cut(variable, users)))
            asked.append(_union(users.values()))
        # A rule that is alive, and asks nothing of the remaining inputs, fires.
        self._settled = [self._all & ~_union(asked[depth:]) for depth in range(len(inputs) + 1)]
        self._shares: dict[tuple[int, int], float | None] = {}
        self._steps = 0
        self.share = self._share(0, self._all)  # None if all is covered; 0 if only points and edges are not

    def _cut(self, variable: Variable, users: dict[Clause, int]) -> Iterator[_Stretch]:
        """The stretches of an input on which no OR rule fires."""
        points = probe_points(variable, users)
        if len(points) * len(users) > _MOST_SAMPLES:
            raise TooLargeError
        masks = list(users.values())
        truth = np.array([holds(variable, clause, points) for clause in users]).reshape(-1, len(points)).T
        for _, run in groupby(range(len(points)), key=lambda at: truth[at].tobytes()):
            places = list(run)
            first, last, row = places[0], places[-1], truth[places[0]].tolist()
            if not _union(compress(masks, row)) & ~self._all:
                failed = _union(mask for mask, true in zip(masks, row, strict=True) if not true)
                yield _Stretch(
                    float(points[first - first % 2]), float(points[last + last % 2]), self._all & ~failed
                )

    def _share(self, depth: int, alive: int) -> float | None:
        if alive & self._settled[depth]:
            return None
        if depth == len(self._inputs):
            return 1.0
        if (depth, alive) not in self._shares:
            self._steps += len(self._stretches[depth]) * (1 + alive.bit_length() // 2000)
            if self._steps > _MOST_STEPS:
                raise TooLargeError
            span = self._inputs[depth].high - self._inputs[depth].low
            parts = [
                (stretch.high - stretch.low) / span * share
                for stretch in self._stretches[depth]
                if (share := self._share(depth + 1, alive & stretch.alive)) is not None
            ]
            self._shares[depth, alive] = sum(parts) if parts else None
        return self._shares[depth, alive]

    def regions(self, depth: int = 0, alive: int | None = None) -> Iterator[Region]:
        """Uncovered boxes, the larger ones early. An input that a box leaves out may be anything."""
        if depth == len(self._inputs):
            yield {}
            return
        variable, joined = self._inputs[depth], list[_Stretch]()
        for low, high, own in self._stretches[depth]:
            own &= self._all if alive is None else alive
            if joined and joined[-1].alive == own and joined[-1].high == low:
                low = joined.pop().low
            joined.append(_Stretch(low, high, own))
        sized = [
            (share * (s.high - s.low), s)
            for s in joined
            if (share := self._share(depth + 1, s.alive)) is not None
        ]
        for _, (low, high, own) in sorted(sized, key=lambda pair: -pair[0]):
            here = {} if (low, high) == (variable.low, variable.high) else {variable.name: (low, high)}
            for rest in self.regions(depth + 1, own):
                yield here | rest


def _union(masks: Iterable[int]) -> int:
    return reduce(or_, masks, 0)
