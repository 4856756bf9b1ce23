"""A Sugeno controller's conclusions, which its outputs are linear in, solved for wanted outputs."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fuzzy import Controller, InputError, Term, Variable

Floats = NDArray[np.float64]
MAX_UNKNOWNS = 2000
_CELLS_AT_ONCE = 2_000_000
_RIDGES = np.geomspace(1e-10, 10.0, 23)


def solve_conclusions(controller: Controller, inputs: Floats, wanted: Floats) -> Controller:
    """The controller with the numbers, constant terms and linear terms that fit the rows best.

    For type 2 it is the best fit with each rule at the middle of its firing, which is close to the best.
    """
    for at, output in enumerate(controller.outputs):
        if controller.kind_of(output) == "sugeno":
            controller = _solved_output(controller, output, inputs, wanted[:, at])
    return controller


def regression_terms(inputs: Floats, wanted: Floats) -> list[Term]:
    """Ordinary least squares, as a linear term for each output."""
    centre, spread = inputs.mean(axis=0), inputs.std(axis=0)
    spread[spread == 0] = 1.0
    slopes = np.linalg.lstsq((inputs - centre) / spread, wanted - wanted.mean(axis=0))[0].T / spread
    constants = wanted.mean(axis=0) - slopes @ centre
    return [
        Term("line", "linear", shortened((*own, rest))) for own, rest in zip(slopes, constants, strict=True)
    ]


def shortened(values: Iterable[float]) -> tuple[float, ...]:
    """Ten figures keep a fit to any scale, and leave out the noise of the arithmetic."""
    return tuple(float(f"{value:.10g}") for value in values)


def _solved_output(controller: Controller, output: Variable, inputs: Floats, wanted: Floats) -> Controller:
    # A number in a rule is an unknown of its own, and a term is shared by the rules that name it.
    sharing: dict[int | str, list[int]] = {}
    for at, rule in enumerate(controller.rules):
        if clause := rule.conclusion(output.name):
            sharing.setdefault(clause.term if isinstance(clause.term, str) else at, []).append(at)
    if not sharing:
        return controller
    keys = list(sharing)
    linear = [
        at for at, key in enumerate(keys) if isinstance(key, str) and output.term(key).shape == "linear"
    ]
    unknowns = len(keys) + len(linear) * len(controller.inputs)
    if unknowns > MAX_UNKNOWNS:
        cause = f"{unknowns:,} conclusions are past least squares' limit of {MAX_UNKNOWNS:,}"
        raise InputError(cause, controller.name)
    order = np.concatenate(list(sharing.values()))
    starts = np.cumsum([0, *map(len, sharing.values())])[:-1]
    low, high = np.array([(each.low, each.high) for each in controller.inputs]).T
    clamped = np.array([each.clamp for each in controller.inputs])
    middle, half = (low + high) / 2, (high - low) / 2
    averaged = controller.defuzzifier_of(output) == "weighted_average"
    base = float(wanted.mean()) if averaged else 0.0  # what a conclusion that no row bears on comes to

    def equations(rows: slice) -> tuple[Floats, Floats]:
        shares = np.add.reduceat(controller.firing(inputs[rows])[:, order], starts, axis=1)
        fired = shares.sum(axis=1) > 0
        shares, seen = shares[fired], inputs[rows][fired]
        if averaged:
            shares /= shares.sum(axis=1, keepdims=True)
        scaled = (np.where(clamped, seen.clip(low, high), seen) - middle) / half
        return np.hstack([shares, *(shares[:, [at]] * scaled for at in linear)]), wanted[rows][fired] - base

    step = max(_CELLS_AT_ONCE // max(unknowns, len(controller.rules)), 1)
    solution = _ridge((equations(slice(at, at + step)) for at in range(0, len(inputs), step)), unknowns)
    constants = dict(zip(keys, solution[: len(keys)] + base, strict=True))
    slopes = solution[len(keys) :].reshape(len(linear), len(middle)) / half
    solved: dict[int | str, tuple[float, ...]] = {key: (value,) for key, value in constants.items()}
    solved |= {
        keys[at]: (*own, constants[keys[at]] - own @ middle) for at, own in zip(linear, slopes, strict=True)
    }
    return _with_conclusions(controller, output, solved)


def _ridge(blocks: Iterable[tuple[Floats, Floats]], unknowns: int) -> Floats:
    """Least squares with the damping that generalised cross-validation prefers.

    Without any, a rule that barely fires on one noisy row gets a wild conclusion. Exact data get
    next to none.
    """
    gram, moments, total, count = np.zeros((unknowns, unknowns)), np.zeros(unknowns), 0.0, 0
    for left, right in blocks:
        gram += left.T @ left
        moments += left.T @ right
        total, count = total + float(right @ right), count + len(right)
    sizes, directions = np.linalg.eigh(gram)
    real = sizes > 1e-13 * max(sizes[-1], 1e-100)
    sizes, directions = sizes[real], directions[:, real]
    along, damped = directions.T @ moments, sizes + _RIDGES[:, None]
    undamped = max(total - (along**2 / sizes).sum(), 0.0)
    errors = undamped + (along**2 / sizes * (1 - sizes / damped) ** 2).sum(axis=1)
    freedom = np.maximum(count - (sizes / damped).sum(axis=1), 1e-9)
    return directions @ (along / damped[np.argmin(errors / freedom**2)])


def _with_conclusions(
    controller: Controller, output: Variable, solved: dict[int | str, tuple[float, ...]]
) -> Controller:
    short = {key: shortened(values) for key, values in solved.items()}
    terms = tuple(replace(term, parameters=short.get(term.name, term.parameters)) for term in output.terms)
    rules = list(controller.rules)
    for key, values in short.items():
        if isinstance(key, int):
            clauses = (
                replace(clause, term=values[0]) if clause.variable == output.name else clause
                for clause in rules[key].conclusions
            )
            rules[key] = replace(rules[key], conclusions=tuple(clauses))
    outputs = (
        replace(each, terms=terms) if each.name == output.name else each for each in controller.outputs
    )
    return replace(controller, outputs=tuple(outputs), rules=tuple(rules))
