"""The `placement` socket: which of its free periods a construction gives an exam.

The papers take the cheapest period. A controller also sees what each period would do to the waiting exams
that share students with this one: what they would cost, and how badly they need the period themselves.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, step
from search.engine.control import Control, ask
from search.engine.model import UNPLACED, Model
from search.engine.partial import Partial
from search.engine.vectors import as_index, as_int
from search.sockets.outlook import Outlook, appraise
from search.sockets.socket import Socket

PLACEMENT = Socket(
    "placement",
    "How attractive a free period is for the exam being placed. The most attractive one is taken.",
    "construct",
    {
        "cost": "What the exam would cost there, beside the exams already placed. 0 is the cheapest period.",
        "future_cost": "What it would cost there beside its waiting neighbours, where they will likely go.",
        "demand": "How much its waiting neighbours want this very period, which they would lose.",
        "squeeze": "How nearly its waiting neighbours run out of free periods if they lose this one.",
    },
    yields_to=("ordering", "resort_every", "start"),
)
_COST, _FUTURE_COST, _DEMAND, _SQUEEZE = range(4)
# Rough exchange rates into penalty, set on small benchmarks. They only keep the signals alike in size.
_FUTURE_RATE, _DEMAND_RATE, _SQUEEZE_RATE = 0.15, 0.25, 0.2


class Placement(NamedTuple):
    control: Control
    measures: np.ndarray  # [signal, period], in units of penalty
    chances: np.ndarray  # scratch: of one neighbour going to each period
    expected: np.ndarray  # scratch: the waiting neighbours' shared students that each period will get


def new_placement(model: Model, control: Control) -> Placement:
    measures = np.zeros((len(PLACEMENT.signals), model.periods))
    return Placement(control, measures, np.zeros(model.periods), np.zeros(model.periods))


@inline
def _add_neighbour(
    model: Model, partial: Partial, outlook: Outlook, placement: Placement, other: int, students: int
) -> None:
    """A waiting exam will likely go where it is cheap. Losing a period costs it its regret, or its place."""
    cheapest, regret = appraise(model, partial, outlook, other)
    stake, total = outlook.stake[other], 0.0
    spread = 0.2 * regret + 0.03 * stake + 1e-9  # a period this much dearer is a quarter as likely
    for period in range(np.uint64(model.periods)):
        dearness = 1.0 + abs(outlook.prices[other, period] - cheapest) / spread
        placement.chances[period] = (partial.blockers[period, other] == 0) / (dearness * dearness)
        total += placement.chances[period]
    company, loss = _FUTURE_RATE * students / total, _DEMAND_RATE * (regret + 0.1 * stake) / total
    risk = _SQUEEZE_RATE * (stake + 0.2 * outlook.largest_stake[0]) / as_int(partial.free[other]) ** 2
    for period in range(np.uint64(model.periods)):
        chance = placement.chances[period]
        placement.expected[period] += company * chance
        placement.measures[_DEMAND, period] += loss * chance
        placement.measures[_SQUEEZE, period] += risk * (chance > 0)


@inline
def _measure_periods(
    model: Model, partial: Partial, outlook: Outlook, placement: Placement, exam: int
) -> None:
    measures = placement.measures
    for period in range(model.periods):
        measures[_COST, period] = outlook.prices[exam, period]
        measures[_FUTURE_COST, period] = measures[_DEMAND, period] = measures[_SQUEEZE, period] = 0.0
        placement.expected[period] = 0.0
    for edge in range(model.offsets[exam], model.ends[exam]):
        other = model.neighbours[edge]
        if partial.period[other] == UNPLACED and partial.free[other]:
            _add_neighbour(model, partial, outlook, placement, other, model.students[edge])
    for source in range(np.uint64(model.periods)):
        for period in range(np.uint64(model.periods)):
            measures[_FUTURE_COST, period] += placement.expected[source] * model.weights[source, period]


@inline
def _rebase(model: Model, partial: Partial, measures: np.ndarray, exam: int) -> float:
    """Count each measure from its lowest free period, and return the highest that is left of any."""
    highest = 0.0
    for signal in range(len(measures)):
        lowest = np.inf
        for period in range(model.periods):
            if partial.blockers[period, exam] == 0:
                lowest = min(lowest, measures[signal, period])
        for period in range(model.periods):
            measures[signal, period] -= lowest
            if partial.blockers[period, exam] == 0:
                highest = max(highest, measures[signal, period])
    return highest


@step
def most_attractive_period(
    model: Model, partial: Partial, outlook: Outlook, placement: Placement, exam: int
) -> int:
    """All signals share one scale, so that rules can weigh one against another as penalties."""
    _measure_periods(model, partial, outlook, placement, as_index(exam))
    control, scale = placement.control, max(_rebase(model, partial, placement.measures, exam), 1e-9)
    chosen, highest = UNPLACED, -np.inf
    for period in range(model.periods):
        if partial.blockers[period, exam] == 0:
            for signal in range(len(control.signals)):
                control.signals[signal] = placement.measures[signal, period] / scale
            # Among equals the last of the cheapest wins, as it does without a controller.
            attraction = ask(control) - 1e-7 * control.signals[_COST] + 1e-15 * period
            if attraction >= highest:
                chosen, highest = period, attraction
    return chosen
