"""Keeps a rule table monotone: along each input, the conclusions only rise or only fall."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fuzzy import Controller
from fuzzy.support.errors import InputError

MAX_RULES = 1000


class MonotoneTable:
    """Each input keeps the direction that it has in the starting table; a flat one may take either."""

    def __init__(self, controller: Controller | None, tuned: Sequence[str]) -> None:
        conclusions = (
            [each for each in controller.parameters() if each.group == "rules"] if controller else []
        )
        if controller is None or not any(each.name in tuned for each in conclusions):
            raise InputError("a monotone table needs the rules among the tuned parameters")
        if len(conclusions) > MAX_RULES:
            raise InputError(f"a monotone table is limited to {MAX_RULES:,} rules", controller.name)
        if len({each.integer for each in conclusions}) > 1:
            raise InputError(
                "a monotone table needs all terms or all numbers as conclusions", controller.name
            )
        self._cells = np.array([_cell(controller, index) for index in range(len(conclusions))])
        self._start = np.array([each.value for each in conclusions], float)
        self._free = np.array([each.name in tuned for each in conclusions])
        self._columns = [tuned.index(each.name) for each in conclusions if each.name in tuned]
        self._directions = self._trends(self._start)

    def straighten(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """Each row of parameters with its table made monotone. One that already is stays as it was."""
        straight = values.copy()
        for row in straight:
            table = self._start.copy()
            table[self._free] = row[self._columns]
            directions = np.where(self._directions == 0, self._trends(table), self._directions)
            ranks = self._cells * np.where(directions == 0, 1, directions)
            below = np.asarray((ranks[None, :] <= ranks[:, None]).all(axis=2))  # [a, b]: b may not exceed a
            # Both envelopes are monotone, so their mean is, and so is its clipping by the fixed rules.
            middle = np.mean([_highest(table, below), -_highest(-table, below.T)], axis=0)
            fixed = ~self._free
            table = np.clip(middle, _highest(table, below & fixed), -_highest(-table, below.T & fixed))
            row[self._columns] = table[self._free]
        return straight

    def _trends(self, table: NDArray[np.float64]) -> NDArray[np.float64]:
        spread = np.abs(table).max() or 1.0
        return np.sign(
            np.round((table - table.mean()) / spread @ (self._cells - self._cells.mean(axis=0)), 9)
        )


def _highest(table: NDArray[np.float64], among: NDArray[np.bool_]) -> NDArray[np.float64]:
    return np.where(among, table, -np.inf).max(axis=1)


def _cell(controller: Controller, index: int) -> list[int]:
    """A rule's place in the table: the rank of its term on each input."""
    rule = controller.rules[index]
    terms = {clause.variable: clause.term for clause in rule.conditions if not clause.falls}
    names = {variable.name for variable in controller.inputs}
    if rule.connective != "and" or terms.keys() != names or len(terms) < len(rule.conditions):
        cause = "a monotone table needs every rule to name one term of each input, joined by AND"
        raise InputError(cause, controller.name, f"rule {index + 1}")
    return [variable.ordered_terms.index(terms[variable.name]) for variable in controller.inputs]
