"""Rules laid out as the papers do: one input down, one across, and a panel for each term of the others."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

from fuzzy import Controller, Variable
from fuzzy.editing.edits import Cell, conclusion_value, table_cells

MOST_PANELS = 9
MOST_CELLS = 900


@dataclass(frozen=True)
class Layout:
    """`paged` inputs would make too many panels, so the table shows one term of each at a time."""

    controller: Controller
    down: Variable | None
    across: Variable
    panelled: tuple[Variable, ...]
    paged: tuple[Variable, ...]

    @property
    def panel_size(self) -> int:
        return len(self.across.terms) * (len(self.down.terms) if self.down else 1)

    def panels(self, page: Mapping[str, str] | None = None) -> dict[str, list[list[Cell]]]:
        """Each panel's cells in rows, by its title. `page` names a term for each paged input."""
        fixed = {v.name: (page or {}).get(v.name) or v.ordered_terms[0] for v in self.paged}
        rows = [{self.down.name: term} for term in self.down.ordered_terms] if self.down else [{}]
        panels = {}
        for terms in product(*(variable.ordered_terms for variable in self.panelled)):
            held = {variable.name: term for variable, term in zip(self.panelled, terms, strict=True)}
            title = ", ".join(f"{name} is {term}" for name, term in held.items())
            panels[title] = [
                [
                    self._cell(fixed | held | row | {self.across.name: term})
                    for term in self.across.ordered_terms
                ]
                for row in rows
            ]
        return panels

    def _cell(self, terms: dict[str, str]) -> Cell:
        return tuple(terms[variable.name] for variable in self.controller.inputs)


def lay_out(controller: Controller) -> Layout | None:
    """None if an input has no terms, or two inputs alone make too large a table."""
    *outer, across = controller.inputs
    down = outer.pop() if outer else None
    size = len(across.terms) * (len(down.terms) if down else 1)
    if size > MOST_CELLS or not all(variable.terms for variable in controller.inputs):
        return None
    panelled: list[Variable] = []
    while outer:
        count = math.prod(len(variable.terms) for variable in (outer[-1], *panelled))
        if count > MOST_PANELS or count * size > MOST_CELLS:
            break
        panelled.insert(0, outer.pop())
    return Layout(controller, down, across, tuple(panelled), tuple(outer))


@dataclass(frozen=True)
class Entry:
    """A cell's rule, what it concludes, and how far up the output's range that lies."""

    rule: int
    value: str | float
    level: float


def entries(controller: Controller, output: Variable, cells: list[Cell]) -> dict[Cell, Entry]:
    rules, found = table_cells(controller), {}
    middles = [(variable.low + variable.high) / 2 for variable in controller.inputs]
    for cell in cells:
        if cell in rules and (clause := controller.rules[rules[cell]].conclusion(output.name)):
            level = (conclusion_value(output, clause, middles) - output.low) / (output.high - output.low)
            found[cell] = Entry(rules[cell], clause.term, level)
    return found
