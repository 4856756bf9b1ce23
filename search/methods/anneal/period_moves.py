"""Annealing over the order of whole periods: swap two, reinsert one elsewhere, or reverse a stretch.

The exams of a period stay together, so no clash can arise, and only their distances from the other periods
change. A move is priced from the students that each two periods share, without looking at any exam.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, kernel
from search.engine.model import Model
from search.engine.rng import below
from search.engine.schedule import tolerance
from search.engine.vectors import as_index
from search.engine.venue.venue import Venue

_FORBIDDEN = 2**44


class Groups(NamedTuple):
    """A group is the exams that shared a period when the moves began."""

    shared: np.ndarray  # [group, group]
    alone: np.ndarray  # [group, period]: its preferences there, and _FORBIDDEN for each broken constraint
    load: np.ndarray
    order: np.ndarray  # the group in each period
    trial: np.ndarray


def new_groups(model: Model) -> Groups:
    square, line = (model.periods, model.periods), model.periods
    return Groups(*(np.zeros(shape, np.int64) for shape in (square, square, line, line, line)))


@inline
def _describe_groups(model: Model, groups: Groups, timetable: np.ndarray) -> None:
    for group in range(model.periods):
        groups.order[group], groups.load[group] = group, 0
        for other in range(model.periods):
            groups.shared[group, other] = groups.alone[group, other] = 0
    for exam in range(model.exams):
        group = as_index(timetable[exam])
        groups.load[group] += model.size[exam]
        for edge in range(model.offsets[exam], model.ends[exam]):
            groups.shared[group, as_index(timetable[model.neighbours[edge]])] += model.students[edge]
        for period in range(model.periods):
            allowed = model.allowed[exam, period]
            groups.alone[group, period] += model.preference[exam, period] if allowed else _FORBIDDEN
    for group in range(model.periods):
        for period in range(model.periods):
            if groups.load[group] > model.seats[period] and model.seats[period] < model.seats[group]:
                groups.alone[group, period] += _FORBIDDEN


@inline
def _swap(model: Model, groups: Groups, first: int, second: int) -> int:
    """Swap two periods in the trial order, and return the change in penalty."""
    order, shared, alone = groups.trial, groups.shared, groups.alone
    one, two = order[first], order[second]
    change = alone[one, second] - alone[one, first] + alone[two, first] - alone[two, second]
    for period in range(model.periods):
        if period != first and period != second:
            nearer = model.weights[second, period] - model.weights[first, period]
            change += nearer * (shared[one, order[period]] - shared[two, order[period]])
    order[first], order[second] = two, one
    return int(change)


@inline
def _suits(venue: Venue, groups: Groups, timetable: np.ndarray) -> bool:
    """Whether the trial order keeps the venue's constraints. The loads are no longer needed, and make way."""
    period_of, links = groups.load, venue.links
    for period in range(len(period_of)):
        period_of[groups.trial[period]] = period
        if venue.period_class[groups.trial[period]] != venue.period_class[period]:
            return False
    for unit in range(len(links.partners.starts) - 1):
        for index in range(links.partners.starts[unit], links.partners.starts[unit + 1]):
            there = period_of[timetable[links.partners.entries[index]]]
            if not links.holds[links.relation[index], period_of[timetable[unit]], there]:
                return False
    return True


@kernel
def reorder_periods(
    model: Model,
    venue: Venue | None,
    groups: Groups,
    timetable: np.ndarray,
    heat: float,
    tries: int,
    rng: np.ndarray,
) -> None:
    _describe_groups(model, groups, timetable)
    for _ in range(tries):
        for period in range(model.periods):
            groups.trial[period] = groups.order[period]
        first, second, kind = below(rng, model.periods), below(rng, model.periods), below(rng, 4)
        forward, distance, change = 1 if first < second else -1, abs(second - first), 0
        # Every kind is a series of swaps: one, neighbour after neighbour, or from the outside in.
        for index in range(min(distance, 1) if kind < 2 else distance if kind == 2 else (distance + 1) // 2):
            left = first + forward * index
            change += _swap(model, groups, left, left + forward if kind == 2 else second - forward * index)
        if change <= min(tolerance(rng, heat), _FORBIDDEN // 2):
            if venue is not None:  # noqa: SIM102 (numba drops the branch only if the test stands alone)
                if not _suits(venue, groups, timetable):
                    continue
            for period in range(model.periods):
                groups.order[period] = groups.trial[period]
    for period in range(model.periods):
        groups.trial[groups.order[period]] = period
    for exam in range(model.exams):
        timetable[exam] = groups.trial[timetable[exam]]
