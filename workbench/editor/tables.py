"""Rules laid out by their own structure: a strip for those on one input, and tables for those on more."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product

from fuzzy import Controller, Variable
from fuzzy.editing.edits import typical_value
from fuzzy.editing.tables import Cell, cell_of, rules_by_cell
from workbench.editor.scales import scale_of

MOST_PANELS = 9
MOST_CELLS = 900
MOST_BLOCKS = 40


@dataclass(frozen=True)
class Block:
    """The rules that ask about the same inputs: one down, one across, and a panel for each term of the rest.

    `paged` inputs would make too many panels, so the block shows one term of each at a time. Rules that ask
    nothing have a block of one cell, with no `across`.
    """

    across: Variable | None
    down: Variable | None = None
    panelled: tuple[Variable, ...] = ()
    paged: tuple[Variable, ...] = ()

    @property
    def inputs(self) -> tuple[Variable, ...]:
        return tuple(filter(None, (*self.paged, *self.panelled, self.down, self.across)))

    def panels(self, page: Mapping[str, str] | None = None) -> dict[str, list[list[Cell]]]:
        """Each panel's cells in rows, by its title. `page` names a term for each paged input."""
        fixed = [(v.name, (page or {}).get(v.name) or v.ordered_terms[0]) for v in self.paged]
        rows, columns = (_choices([side] if side else []) for side in (self.down, self.across))
        return {
            ", ".join(f"{name} is {term}" for name, term in held): [
                [frozenset((*fixed, *held, *row, *column)) for column in columns] for row in rows
            ]
            for held in _choices(self.panelled)
        }


def _choices(variables: Iterable[Variable]) -> list[tuple[tuple[str, str], ...]]:
    return list(product(*([(v.name, term) for term in v.ordered_terms] for v in variables)))


def lay_out(controller: Controller, wanted: Iterable[Iterable[str]] = ()) -> list[Block]:
    """A block for each set of inputs that rules ask about, in the rules' order, then for each `wanted` set.

    An input that no rule asks about gets an empty strip, and a controller with no rules one full table. An
    output that chained rules ask about counts as an input.
    """
    cells = (cell for cell in map(cell_of, controller.rules) if cell is not None)
    usable = {
        variable.name: variable
        for variable in (*controller.inputs, *controller.asked_outputs)
        if variable.terms
    }
    sets = dict.fromkeys(frozenset(name for name, _ in cell) for cell in cells)
    if not controller.rules and usable:
        sets[frozenset(usable)] = None
    sets |= dict.fromkeys(names for names in map(frozenset, wanted) if names and names <= usable.keys())
    asked = {clause.variable for rule in controller.rules for clause in rule.conditions}.union(*sets)
    sets |= dict.fromkeys(frozenset([name]) for name in usable if name not in asked)
    blocks = (_block([v for v in usable.values() if v.name in names]) for names in list(sets)[:MOST_BLOCKS])
    return [block for block in blocks if block]


def _block(inputs: list[Variable]) -> Block | None:
    """None if two of the inputs alone make too large a table."""
    across, down = (inputs.pop() if inputs else None for _ in range(2))
    size = math.prod(len(variable.terms) for variable in (across, down) if variable)
    if size > MOST_CELLS:
        return None
    panelled: list[Variable] = []
    while inputs:
        count = math.prod(len(variable.terms) for variable in (inputs[-1], *panelled))
        if count > MOST_PANELS or count * size > MOST_CELLS:
            break
        panelled.insert(0, inputs.pop())
    return Block(across, down, tuple(panelled), tuple(inputs))


@dataclass(frozen=True)
class Entry:
    """A cell's rule, what it concludes, and how far up the output's scale that lies."""

    rule: int
    value: str | float
    level: float


def entries(controller: Controller, output: Variable) -> dict[Cell, Entry]:
    found, scale = {}, scale_of(controller, output)
    for cell, rule in rules_by_cell(controller, output.name).items():
        if clause := controller.rules[rule].conclusion(output.name):
            found[cell] = Entry(rule, clause.term, scale.level(typical_value(controller, clause)))
    return found
