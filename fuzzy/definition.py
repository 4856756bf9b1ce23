"""What a controller consists of: variables, rules and operators as one immutable, validated value."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

from fuzzy.chains import asked_outputs, stages
from fuzzy.formulas import S_NORM_FORMULAS, T_NORM_FORMULAS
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
from fuzzy.support.errors import InputError, located

T_NORMS, S_NORMS = tuple(T_NORM_FORMULAS), tuple(S_NORM_FORMULAS)
MAMDANI_DEFUZZIFIERS = ("centroid", "bisector", "mom", "som", "lom")
SUGENO_DEFUZZIFIERS = ("weighted_average", "weighted_sum")
DEFUZZIFIERS = {"mamdani": MAMDANI_DEFUZZIFIERS, "sugeno": SUGENO_DEFUZZIFIERS}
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
        check_counts(len(self.inputs), len(self.outputs), len(self.rules))
        check_distinct((variable.name for variable in self.variables), "variables")
        self._settle_defuzzifiers()
        for variable in self.inputs:
            with located(place=f"input {variable.name!r}"):
                self._check_input(variable)
        for variable in self.outputs:
            with located(place=f"output {variable.name!r}"):
                self._check_output(variable)
        self._check_rules()
        if is_chained := bool(self.asked_outputs):
            stages(self.rules, self.output_names)
        if all(self.kind_of(output) == "sugeno" for output in self.outputs):  # only a chain aggregates them
            settle(self, implication="product", aggregation=self.aggregation if is_chained else "sum")

    def _settle_defuzzifiers(self) -> None:
        """The controller's is its first output's, and any other output names its own only if that differs."""
        if all(output.defuzzifier is None for output in self.outputs):
            return
        named = [self.defuzzifier if each.defuzzifier is None else each.defuzzifier for each in self.outputs]
        for output, name in zip(self.outputs, named, strict=True):
            with located(place=f"output {output.name!r}"):
                check_choice(name, OPERATORS["defuzzifier"], "defuzzifier")
        own = (None if name == named[0] else name for name in named)
        outputs = (replace(output, defuzzifier=name) for output, name in zip(self.outputs, own, strict=True))
        settle(self, defuzzifier=named[0], outputs=tuple(outputs))

    def _check_input(self, variable: Variable) -> None:
        for setting in ("default", "defuzzifier"):
            if getattr(variable, setting) is not None:
                raise InputError(f"only an output can have a {setting}")
        if variable.saturate:
            raise InputError("only an output can saturate; an input has clamp")
        _check_shapes(variable, is_sugeno=False)

    def _check_output(self, variable: Variable) -> None:
        _check_shapes(variable, self.kind_of(variable) == "sugeno")
        for term in variable.terms:
            if term.lower:
                raise InputError(
                    f"term {term.name!r} has a lower curve, which only an input's terms can have"
                )
            if term.shape == "linear" and len(term.parameters) != len(self.inputs) + 1:
                raise InputError(f"linear term {term.name!r} needs one coefficient per input and a constant")

    def _check_rules(self) -> None:
        variables = {variable.name: variable for variable in self.variables}
        outputs = {variable.name: variable for variable in self.outputs}
        for number, rule in enumerate(self.rules, 1):
            try:
                for clause in rule.conditions:
                    _named(variables, clause.variable, "variable").term(clause.term)  # type: ignore[arg-type]
                for clause in rule.conclusions:
                    output = _named(outputs, clause.variable, "output")
                    is_sugeno = self.kind_of(output) == "sugeno"
                    if isinstance(clause.term, str) or not is_sugeno:
                        output.term(clause.term)  # type: ignore[arg-type]
                    if is_sugeno and not clause.is_plain:
                        raise InputError("a Sugeno conclusion cannot be negated or hedged")
                if "not" in rule.hedges and self.is_type2:
                    raise InputError("with type-2 terms, a rule's firing cannot be negated")
            except InputError as error:
                raise InputError(error.cause, place=f"rule {number}") from None

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}  # leaves the memos behind

    @property
    def kind(self) -> str:
        """That of the first output."""
        return self.kind_of(self.outputs[0])

    def kind_of(self, output: Variable) -> str:
        return "sugeno" if self.defuzzifier_of(output) in SUGENO_DEFUZZIFIERS else "mamdani"

    def defuzzifier_of(self, output: Variable) -> str:
        return output.defuzzifier or self.defuzzifier

    @property
    def is_type2(self) -> bool:
        """Whether any term has a lower curve, so that every rule fires over an interval."""
        return any(term.lower for variable in self.inputs for term in variable.terms)

    @property
    def output_names(self) -> tuple[str, ...]:
        return tuple(output.name for output in self.outputs)

    @property
    def asked_outputs(self) -> tuple[Variable, ...]:
        """Those that the conditions of chained rules name."""
        names = asked_outputs(self.rules, set(self.output_names))
        return tuple(output for output in self.outputs if output.name in names)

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


def _check_shapes(variable: Variable, is_sugeno: bool) -> None:
    for term in variable.terms:
        if is_sugeno and term.shape not in SUGENO_SHAPES:
            cause = "a Sugeno output takes only constant and linear terms"
            raise InputError(f"term {term.name!r} is {term.shape}, but {cause}")
        if not is_sugeno and term.shape in SUGENO_SHAPES:
            raise InputError(f"term {term.name!r} is {term.shape}, but only a Sugeno output takes such terms")


def _named(variables: Mapping[str, Variable], name: str, what: str) -> Variable:
    if name not in variables:
        raise InputError(f"there is no {what} {shown(name)}; there are {', '.join(map(repr, variables))}")
    return variables[name]
