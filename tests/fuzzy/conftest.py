import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from fuzzy import Clause, Controller, Rule, Term, Variable
from fuzzy.clauses import joined, negation
from fuzzy.definition import MAMDANI_DEFUZZIFIERS, S_NORMS, SUGENO_DEFUZZIFIERS, T_NORMS
from fuzzy.editing.reshaping import through_corners
from fuzzy.footprints import with_footprint
from fuzzy.shapes import MEMBERSHIP_SHAPES

MATLAB_SHAPES = tuple(name for name, shape in MEMBERSHIP_SHAPES.items() if shape.file_format < 3)


@pytest.fixture(scope="session")
def fixtures():
    return Path(__file__).parent / "fixtures"


@pytest.fixture(scope="session")
def rows_for():
    def rows(controller, count=20, seed=0):
        lows, highs = zip(*((variable.low, variable.high) for variable in controller.inputs), strict=True)
        return np.random.default_rng(seed).uniform(lows, highs, (count, len(lows)))

    return rows


@pytest.fixture(scope="session")
def random_controller():
    return _random_controller


def _random_controller(
    seed, kind=None, shapes=MATLAB_SHAPES, plain_conclusions=False, intricate=False, **operators
):
    """Any feature of format 2 may occur, unless the arguments rule it out.

    Only an `intricate` one has brackets, and piecewise terms that are no trapezoids.
    """
    rng = random.Random(seed)
    kind = kind or rng.choice(["mamdani", "mamdani", "sugeno"])
    inputs = [_random_variable(rng, f"x{n}", shapes) for n in range(rng.randint(1, 4))]
    outputs = [_random_variable(rng, f"y{n}", shapes) for n in range(rng.randint(1, 2))]
    if kind == "sugeno":
        slopes = [rng.uniform(-2, 2) for _ in range(len(inputs) + 1)]
        terms = (Term("flat", "constant", (rng.uniform(-5, 5),)), Term("tilted", "linear", slopes))
        outputs = [Variable(output.name, terms, -5, 5) for output in outputs]

    def clause(variable, plain):
        negated, power = (False, 1) if plain else (rng.random() < 0.2, rng.choice([1, 1, 1, 2, 0.5]))
        return Clause(variable.name, rng.choice(variable.term_names), negated, power)

    def conclusion(output):
        if kind == "sugeno" and rng.random() < 0.4:
            return Clause(output.name, rng.uniform(-5, 5))
        return clause(output, plain_conclusions or kind == "sugeno" or rng.random() < 0.8)

    def some(variables):
        return [
            variables[at] for at in sorted(rng.sample(range(len(variables)), rng.randint(1, len(variables))))
        ]

    rules = [
        Rule(
            [clause(variable, False) for variable in some(inputs)],
            [conclusion(output) for output in (some(outputs) if number else outputs)],
            rng.choice(["and", "and", "or"]),
            rng.choice([1, rng.uniform(0.2, 1)]),
        )
        for number in range(rng.randint(2, 7))
    ]

    def bracketed(depth):
        if depth == 0 or rng.random() < 0.2:
            return clause(rng.choice(inputs), False)
        group = joined(rng.choice(["and", "or"]), [bracketed(depth - 1) for _ in range(rng.randint(2, 3))])
        return negation(group) if rng.random() < 0.3 else group

    def jagged(variable):
        places = sorted(rng.uniform(variable.low, variable.high) for _ in range(rng.randint(1, 6)))
        points = [(x, rng.choice([0, 1, rng.random()])) for x in sorted(places + places[1:2])]
        return replace(variable, cp=None, terms=(Term.through("a", points), *variable.terms[1:]))

    if intricate:
        rules = [Rule.of(bracketed(2), rule.conclusions, rule.weight) for rule in rules]
        inputs = [jagged(variable) for variable in inputs]
        outputs = outputs if kind == "sugeno" else [jagged(variable) for variable in outputs]
    chosen = {name: rng.choice(T_NORMS[:3]) for name in ("conjunction", "implication")}
    chosen |= {name: rng.choice(S_NORMS[:4]) for name in ("disjunction", "aggregation")}
    chosen["defuzzifier"] = rng.choice(SUGENO_DEFUZZIFIERS if kind == "sugeno" else MAMDANI_DEFUZZIFIERS)
    return Controller("random", inputs, outputs, rules, **chosen | operators)


@pytest.fixture(scope="session")
def extended_controller():
    return _extended_controller


def _extended_controller(
    seed,
    kind=None,
    shapes=tuple(MEMBERSHIP_SHAPES),
    defuzzifiers=MAMDANI_DEFUZZIFIERS,
    type2=False,
    for_fuzzylite=False,
    most_rules=12,
):
    """Up to three outputs of either kind in a chain, with heights, every hedge and every norm."""
    rng = random.Random(seed)

    def variable(name, is_input=False):
        made = _random_variable(rng, name, shapes).freed()
        terms = [replace(term, height=rng.choice([1, 1, rng.uniform(0.3, 1)])) for term in made.terms]
        if type2 and is_input:
            widths = [0.3, *(rng.choice([None, 1, rng.random(), rng.random()]) for _ in terms[1:])]
            terms = list(map(with_footprint, terms, widths))
        return replace(made, terms=terms, clamp=rng.random() < 0.7 or not is_input)

    def output(name):
        if (kind or rng.choice(["mamdani", "sugeno"])) == "mamdani":
            return replace(variable(name), defuzzifier=rng.choice(defuzzifiers))
        slopes = [rng.uniform(-0.2, 0.2) for _ in range(len(inputs) + 1)]
        terms = [Term(n, "constant", (rng.uniform(-5, 5),)) for n in "ab"] + [Term("c", "linear", slopes)]
        return Variable(name, terms, -5, 5, defuzzifier=rng.choice(SUGENO_DEFUZZIFIERS))

    def hedges(chance, words=("not", "very", "somewhat", "indeed", "seldom")):
        return tuple(rng.choices(words, k=rng.randint(1, 3))) if rng.random() < chance else ()

    def condition(asked, depth):
        if depth == 0 or rng.random() < 0.3:
            about = rng.choice(asked)
            return Clause(about.name, rng.choice(about.term_names), hedges=hedges(0.4))
        group = joined(rng.choice(["and", "or"]), [condition(asked, depth - 1) for _ in range(2)])
        return negation(group) if rng.random() < 0.2 and not for_fuzzylite else group

    def rule(at):
        said = outputs[at]
        may_hedge = said.defuzzifier in MAMDANI_DEFUZZIFIERS and not for_fuzzylite
        conclusion = Clause(said.name, rng.choice(said.term_names), hedges=hedges(0.15 * may_hedge))
        weight, firing = rng.choice([1, rng.uniform(0.2, 1)]), hedges(0.15, ("very", "indeed", "seldom"))
        return Rule.of(condition(inputs + outputs[:at], 2), [conclusion], weight, firing)

    inputs = [variable(f"x{n}", True) for n in range(rng.randint(1, 3))]
    outputs = [output(f"y{n}") for n in range(rng.randint(1, 3))]
    rules = [rule(number % len(outputs)) for number in range(rng.randint(3, most_rules))]
    rng.shuffle(rules)
    # fuzzylite lets a degree pass 1 where we stop it, and so the two differ after an unbounded sum.
    s_norms = [name for name in S_NORMS if name != "sum" or not for_fuzzylite]
    norms = [rng.choice(names) for names in (T_NORMS, s_norms, T_NORMS, s_norms)]
    threshold = 1e-6 if for_fuzzylite else rng.choice([0, 1e-6, 0.1])
    return Controller("random", inputs, outputs, rules, *norms, threshold=threshold)


def _random_variable(rng, name, shapes):
    low, span = rng.uniform(-20, 5), rng.uniform(1, 20)
    if rng.random() < 0.3:
        return Variable.partition(name, "abcde"[: rng.randint(3, 5)], rng.uniform(0.1, 0.9), low, low + span)
    terms = []
    for term in "abc":
        corners = low + span * np.cumsum(
            [rng.uniform(-0.1, 0.5), *(rng.uniform(0.05, 0.2) for _ in range(3))]
        )
        terms.append(through_corners(term, rng.choice(shapes), tuple(corners)))
    return Variable(name, terms, low, low + span)
