"""Rules as the cells of tables. A cell is one plain term of each variable that its rule asks about."""

from collections.abc import Sequence
from dataclasses import replace

from fuzzy.clauses import Clause
from fuzzy.controller import Controller
from fuzzy.rules import Rule

Cell = frozenset[tuple[str, str]]  # of (variable, term)


def cell_of(rule: Rule) -> Cell | None:
    """None for a rule with OR, NOT, a hedge, or two conditions on one variable."""
    terms = {clause.variable: str(clause.term) for clause in rule.conditions if clause.is_plain}
    fits = rule.connective == "and" and len(terms) == len(rule.conditions)
    return frozenset(terms.items()) if fits else None


def rules_by_cell(controller: Controller, output: str | None = None) -> dict[Cell, int]:
    """The first rule of each cell, or its first that concludes about `output`."""
    found: dict[Cell, int] = {}
    for index, rule in sorted(enumerate(controller.rules), key=lambda r: not r[1].conclusion(output or "")):
        if (cell := cell_of(rule)) is not None:
            found.setdefault(cell, index)
    return found


def table_cells(controller: Controller) -> dict[tuple[str, ...], int]:
    """The rules that fit one table over all the inputs, by their terms in the inputs' order."""
    names = [variable.name for variable in controller.inputs]
    asked = ((dict(cell), index) for cell, index in rules_by_cell(controller).items())
    return {tuple(terms[name] for name in names): at for terms, at in asked if terms.keys() == set(names)}


def is_table(controller: Controller) -> bool:
    """Whether every rule has a cell of its own in that table. Cells may be empty."""
    return len(table_cells(controller)) == len(controller.rules)


def with_cell(
    controller: Controller, cell: Sequence[str], term: str | float | None, output: str | None = None
) -> Controller:
    """As `with_conclusion`, for a term of each input in order, and by default for the first output."""
    asked = frozenset(zip((variable.name for variable in controller.inputs), cell, strict=True))
    return with_conclusion(controller, asked, output or controller.outputs[0].name, term)


def with_conclusion(controller: Controller, cell: Cell, output: str, term: str | float | None) -> Controller:
    """Set what a cell's rule concludes about an output, adding the rule if need be. None clears it."""

    def place(clause: Clause) -> int:
        return controller.variables.index(controller.variable(clause.variable))

    index = rules_by_cell(controller, output).get(cell)
    new = () if term is None else (Clause(output, term),)
    if index is None:
        conditions = tuple(sorted((Clause(*pair) for pair in cell), key=place))
        return with_rule(controller, len(controller.rules), Rule(conditions, new) if new else None)
    rule = controller.rules[index]
    kept = (clause for clause in rule.conclusions if clause.variable != output)
    conclusions = tuple(sorted((*kept, *new), key=place))
    return with_rule(controller, index, replace(rule, conclusions=conclusions) if conclusions else None)


def with_rule(controller: Controller, index: int, rule: Rule | None) -> Controller:
    """Replace a rule, or remove it. The index after the last one adds a rule."""
    rules = controller.rules
    return replace(controller, rules=(*rules[:index], *([rule] if rule else []), *rules[index + 1 :]))
