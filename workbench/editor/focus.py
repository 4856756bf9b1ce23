"""Where a surface should be cut, so that it shows what the search meets and what is being edited."""

from dataclasses import dataclass

import numpy as np

from fuzzy import Clause, Controller, Variable
from fuzzy.chains import sources
from workbench.editor.sections import Floats

_STEPS = 201


@dataclass(frozen=True)
class Focus:
    """What is being edited: a rule, by its index, or else the terms of an input."""

    rule: int | None = None
    variable: str | None = None

    def inputs(self, controller: Controller) -> list[str]:
        if self.rule is None:
            return [variable.name for variable in controller.inputs if variable.name == self.variable]
        return list(dict.fromkeys(clause.variable for clause in _on_inputs(controller, self.rule)))


def edited_part(before: Controller, after: Controller) -> Focus | None:
    """None if the edit was to nothing, or to more than one thing, that a cut can follow."""
    known = set(before.rules)
    rules = [at for at, rule in enumerate(after.rules) if rule not in known]
    inputs = [variable.name for variable in after.inputs if variable not in before.inputs]
    if len(inputs) == 1:
        return Focus(variable=inputs[0])
    return Focus(rule=rules[0]) if len(rules) == 1 else None


def usual_point(controller: Controller, asked: Floats | None) -> dict[str, float]:
    """Each input's median over the questions that a search asked."""
    if asked is None or not len(asked):
        return {}
    medians = np.median(asked, axis=0)
    return {v.name: _rounded(v, x) for v, x in zip(controller.inputs, medians, strict=True) if np.isfinite(x)}


def rule_point(controller: Controller, rule: int, asked: Floats | None) -> dict[str, float]:
    """For each input that the rule asks about, the usual value among those that meet its condition well.

    If the search never comes there, it is the value that meets the condition best.
    """
    point = {}
    for clause in _on_inputs(controller, rule):
        variable = controller.variable(clause.variable)
        places, degrees = _curve(variable, clause)
        seen = places[:0] if asked is None else asked[:, controller.inputs.index(variable)]
        met = seen[np.interp(seen, places, degrees) >= 0.7 * degrees.max()]
        met = np.sort(met) if len(met) else places[degrees == degrees.max()]
        point[variable.name] = _rounded(variable, met[len(met) // 2])
    return point


def rule_region(controller: Controller, rule: int) -> dict[str, tuple[float, float]]:
    """For each input that the rule asks about, the stretch over which its condition is at least half met."""
    region = {}
    for clause in _on_inputs(controller, rule) if controller.rules[rule].connective == "and" else ():
        places, degrees = _curve(controller.variable(clause.variable), clause)
        met = places[degrees >= degrees.max() / 2]
        region[clause.variable] = float(met[0]), float(met[-1])
    return region


def _on_inputs(controller: Controller, rule: int) -> list[Clause]:
    """The rule's conditions. One on an output stands for those of the first rule that concludes it."""
    found, waiting, seen = [], [rule], {rule}
    for index in waiting:  # the list grows as it is read
        for clause in controller.rules[index].conditions:
            if clause.variable not in controller.output_names:
                found.append(clause)
            elif not clause.falls and (earlier := set(sources(controller.rules, clause)[:1]) - seen):
                waiting += earlier
                seen |= earlier
    return found


def _curve(variable: Variable, clause: Clause) -> tuple[Floats, Floats]:
    places = np.linspace(variable.low, variable.high, _STEPS)
    return places, clause.degrees(variable.term(str(clause.term)), places)


def _rounded(variable: Variable, value: float) -> float:
    """To a hundredth of the range, which is a slider's step."""
    step = (variable.high - variable.low) / 100
    return float(f"{variable.low + step * round((value - variable.low) / step):.12g}")
