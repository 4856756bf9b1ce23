"""What a controller consists of: variables, rules and operators as one immutable, validated value."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from fuzzy.model import (
    MAX_INPUTS,
    MAX_OUTPUTS,
    MAX_RULES,
    Variable,
    check_choice,
    check_distinct,
    check_name,
    checked_number,
    settle,
    shown,
)
from fuzzy.rules import Rule
from fuzzy.shapes import SUGENO_SHAPES
from fuzzy.support.errors import InputError

T_NORMS = ("min", "product", "einstein_product")
S_NORMS = ("max", "probor", "sum", "einstein_sum")
MAMDANI_DEFUZZIFIERS = ("centroid", "bisector", "mom", "som", "lom")
SUGENO_DEFUZZIFIERS = ("weighted_average", "weighted_sum")
OPERATORS = {
    "conjunction": T_NORMS,
    "disjunction": S_NORMS,
    "implication": T_NORMS,
    "aggregation": S_NORMS,
    "defuzzifier": MAMDANI_DEFUZZIFIERS + SUGENO_DEFUZZIFIERS,
}


@dataclass(frozen=True)
class Definition:
    """The fields of a `Controller` and their checks. Inference, tuning and TOML need no more of it."""

    name: str
    inputs: tuple[Variable, ...]
    outputs: tuple[Variable, ...]
    rules: tuple[Rule, ...]
    conjunction: str = "min"
    disjunction: str = "max"
    implication: str = "min"
    aggregation: str = "max"
    defuzzifier: str = "centroid"
    delta: float = 1.0
    description: str = ""
    threshold: float = 0.0  # a rule must fire more strongly than this to count

    def __post_init__(self) -> None:
        check_name(self.name, "a controller")
        if not isinstance(self.description, str):
            raise InputError(f"the description must be text, not {shown(self.description)}")
        settle(self, inputs=tuple(self.inputs), outputs=tuple(self.outputs), rules=tuple(self.rules))
        settle(self, delta=checked_number(self.delta, "delta"))
        if self.delta <= 0:
            raise InputError(f"delta must be above 0, not {self.delta:g}")
        settle(self, threshold=checked_number(self.threshold, "the threshold"))
        if not 0 <= self.threshold < 1:
            raise InputError(f"the threshold must be at least 0 and below 1, not {self.threshold:g}")
        for operator, choices in OPERATORS.items():
            check_choice(getattr(self, operator), choices, operator)
        if self.kind == "sugeno":  # these two play no part in it
            settle(self, implication="product", aggregation="sum")
        check_counts(len(self.inputs), len(self.outputs), len(self.rules))
        check_distinct((variable.name for variable in self.variables), "variables")
        self._check_terms()
        self._check_rules()

    def _check_terms(self) -> None:
        for at, variable in enumerate(self.variables):
            is_output = at >= len(self.inputs)
            is_sugeno = is_output and self.kind == "sugeno"
            place = f"{'output' if is_output else 'input'} {variable.name!r}"
            if variable.default is not None and not is_output:
                raise InputError("only an output can have a default", place=place)
            for term in variable.terms:
                if (term.shape in SUGENO_SHAPES) != is_sugeno:
                    cause = (
                        "a Sugeno output takes only constant and linear terms"
                        if is_sugeno
                        else "only a Sugeno output takes such terms"
                    )
                    raise InputError(f"term {term.name!r} is {term.shape}, but {cause}", place=place)
                if term.shape == "linear" and len(term.parameters) != len(self.inputs) + 1:
                    cause = f"linear term {term.name!r} needs one coefficient per input and a constant"
                    raise InputError(cause, place=place)

    def _check_rules(self) -> None:
        inputs = {variable.name: variable for variable in self.inputs}
        outputs = {variable.name: variable for variable in self.outputs}
        for number, rule in enumerate(self.rules, 1):
            try:
                for clause in rule.conditions:
                    _named(inputs, clause.variable, "input").term(clause.term)  # type: ignore[arg-type]
                for clause in rule.conclusions:
                    output = _named(outputs, clause.variable, "output")
                    if isinstance(clause.term, str) or self.kind == "mamdani":
                        output.term(clause.term)  # type: ignore[arg-type]
                    if self.kind == "sugeno" and not clause.is_plain:
                        raise InputError("a Sugeno conclusion cannot be negated or hedged")
            except InputError as error:
                raise InputError(error.cause, place=f"rule {number}") from None

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}  # leaves the memos behind

    @property
    def kind(self) -> str:
        return "sugeno" if self.defuzzifier in SUGENO_DEFUZZIFIERS else "mamdani"

    @property
    def variables(self) -> tuple[Variable, ...]:
        return self.inputs + self.outputs

    def variable(self, name: str) -> Variable:
        return _named({variable.name: variable for variable in self.variables}, name, "variable")


Defined = TypeVar("Defined", bound=Definition)


def check_counts(inputs: int = 1, outputs: int = 1, rules: int = 0) -> None:
    """Readers call this before they build anything, so that an oversized file is refused at once."""
    if not inputs or not outputs:
        raise InputError("a controller needs at least one input and one output")
    limits = {"inputs": (inputs, MAX_INPUTS), "outputs": (outputs, MAX_OUTPUTS), "rules": (rules, MAX_RULES)}
    for what, (count, limit) in limits.items():
        if count > limit:
            raise InputError(f"{count:,} {what} are more than the limit of {limit:,}")


def _named(variables: Mapping[str, Variable], name: str, what: str) -> Variable:
    if name not in variables:
        raise InputError(f"there is no {what} {shown(name)}; there are {', '.join(map(repr, variables))}")
    return variables[name]
