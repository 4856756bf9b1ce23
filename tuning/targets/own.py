"""What a user's own function and a user's own table have in common."""

import hashlib
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from data.tables.sources import same_file
from fuzzy import Clause, Controller, InputError, Parameter, Rule, Term, Variable
from tuning.targets.contenders import Contender
from tuning.targets.target import Case, Target

Ranges = Mapping[str, tuple[float, float]]
_TERM_NAMES = {
    1: ("line",),
    2: ("low", "high"),
    3: ("low", "medium", "high"),
    4: ("very_low", "low", "high", "very_high"),
    5: ("very_low", "low", "medium", "high", "very_high"),
}
_MOST_TABLE_INPUTS = 3
_RIVALS = ("linear", "constant")  # in a command, these name the simple rival


class OwnCase(Case):
    target: "OwnTarget"
    kind: str  # in a study's record

    def __init__(self, target: "OwnTarget", name: str) -> None:
        self.target, self.name = target, name
        self.fingerprint = hashlib.sha256(f"{target.fingerprint} {name}".encode()).hexdigest()

    def refuse_overwriting(self, path: Path) -> None:
        if any(same_file(file, path) for file in self.target.files):
            raise InputError("this is what controllers are judged on; choose another name", path)

    def store(self, folder: Path) -> dict[str, Any]:
        record = {"kind": self.kind, "name": self.name, "fingerprint": self.fingerprint}
        return {**record, "file": self.target.source, "digest": self.target.fingerprint}


class OwnTarget(Target):
    source: str  # its file, as the user named it
    files: Sequence[Path] = ()  # all that it was read from
    least_runs = 64  # or else the cost of an unedited draft would rest on one run
    usual_groups: tuple[str, ...] = ("cp", "delta", "terms", "rules")

    def contender(
        self, subject: Controller | Contender, options: Mapping[str, Any] | None = None
    ) -> Contender:
        if isinstance(subject, Controller):
            subject = Contender(subject.name, "", subject)
        if subject.controller is None:
            raise InputError(f"is a timetabling method, and {self.name} needs a controller", subject.name)
        if options or subject.options:
            raise InputError(f"options are for timetabling methods, and {self.name} has none", subject.name)
        self.check(subject.controller)
        return Contender(subject.name, "", subject.controller) if subject.method else subject

    def read_contenders(
        self, texts: Sequence[str], find: Callable[[str], Controller], options: Mapping[str, Any]
    ) -> list[Contender]:
        named = {text: self.contender(find(text), options) for text in texts if text.lower() not in _RIVALS}
        return [named.get(text) or self._rival_named(text, list(named.values())) for text in texts]

    def _rival_named(self, text: str, others: Sequence[Contender]) -> Contender:
        """Over the inputs and outputs of the first of the others."""
        rival = self.non_fuzzy(others[0] if others else self.contender(self.starter()))
        if rival is None or not rival.name.startswith(text.lower()):
            instead = f", which is {rival.name.split()[0]}" if rival else ""
            raise InputError(f"{text} is not its non-fuzzy rival in a comparison{instead}", self.name)
        return rival

    def check(self, controller: Controller) -> None:
        """Refuse a controller whose inputs and outputs are not this target's."""

    def lists_study(self, file: str) -> bool:
        return Path(file).name == self.name

    def revived(self, stored: Case) -> Case:
        if self.fingerprint != stored.target.fingerprint:
            cause = self.difference(stored.target)
            raise InputError(f"{cause}. Go back to what it had, or begin a new study")
        return self.case(stored.name)

    def difference(self, earlier: Target) -> str:
        """What makes this another target than the one that a study was begun with."""
        if self.name == earlier.name:
            return f"{self.name} has changed since the study was begun"
        return f"the study was begun with {earlier.name}, and {self.name} is not the same"

    def tunable(self, contender: Contender) -> list[Parameter]:
        controller, listed = contender.controller, super().tunable(contender)
        if controller is not None and len(controller.rules) == 1:  # a lone rule has nothing to outweigh
            return [each for each in listed if each.group != "weights"]
        return listed


def ordered_names(count: int) -> tuple[str, ...]:
    """For so many terms, from the lowest up."""
    return _TERM_NAMES.get(count) or tuple(f"level_{number}" for number in range(1, count + 1))


def constant_controller(inputs: Ranges, outputs: Ranges, answers: Sequence[float]) -> Controller:
    return Controller(
        "flat",
        tuple(Variable(name, (), *ends, clamp=False) for name, ends in inputs.items()),
        tuple(Variable(name, (), *ends) for name, ends in outputs.items()),
        (Rule((), tuple(map(Clause, outputs, answers))),),
        defuzzifier="weighted_average",
    )


def rising_controller(name: str, inputs: Ranges, outputs: Ranges, terms: int = 3) -> Controller:
    """Sugeno rules under which every output rises with every input, so that no first edit is without effect.

    A few inputs get a full table. More get rules on one input each, since a table would have hundreds.
    """
    names = ordered_names(terms)
    groups = [list(inputs)] if len(inputs) <= _MOST_TABLE_INPUTS else [[each] for each in inputs]
    rules = []
    for group in groups:
        for cell in product(range(terms), repeat=len(group)):
            share = sum(cell) / (len(cell) * (terms - 1))
            conditions = [Clause(variable, names[at]) for variable, at in zip(group, cell, strict=True)]
            conclusions = [
                Clause(output, float(f"{low + share * (high - low):.6g}"))
                for output, (low, high) in outputs.items()
            ]
            rules.append(Rule(tuple(conditions), tuple(conclusions)))
    return Controller(
        name,
        tuple(Variable.partition(each, names, 0.5, *ends) for each, ends in inputs.items()),
        tuple(Variable(each, (), *ends) for each, ends in outputs.items()),
        tuple(rules),
        conjunction="product",
        defuzzifier="weighted_average",
    )


def plain_rival(name: str, like: Controller, conclusions: Sequence[float | Term]) -> Contender:
    """A constant or a linear function for each output, as a controller of one rule that always fires."""
    outputs, clauses = [], []
    for output, conclusion in zip(like.outputs, conclusions, strict=True):
        terms = (conclusion,) if isinstance(conclusion, Term) else ()
        outputs.append(Variable(output.name, terms, output.low, output.high))
        clauses.append(Clause(output.name, conclusion.name if isinstance(conclusion, Term) else conclusion))
    inputs = tuple(replace(each, terms=(), cp=None, clamp=False) for each in like.inputs)
    rules = (Rule((), tuple(clauses)),)
    controller = Controller(name, inputs, tuple(outputs), rules, defuzzifier="weighted_average")
    return Contender(name, "", controller)


def round_range(low: float, high: float) -> tuple[float, float]:
    """A range that holds both, with ends that are short to write."""
    span = high - low or abs(low) or 1.0
    step = 10.0 ** (math.floor(math.log10(span)) - 1)
    first, last = math.floor(low / step), math.ceil(high / step)
    return float(f"{first * step:.15g}"), float(f"{max(last, first + 1) * step:.15g}")
