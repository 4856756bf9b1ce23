"""Who must leave so that a unit can enter a period of a partial timetable, leaving rooms aside.

These are the units that it would clash with, the partners whose links would break, and enough of a full
day's units to keep the daily limit. Each unit has a weight, which says how loath a search is to evict it.
Construction, repair and re-planning all ask here.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, kernel
from search.engine.model import UNPLACED, Model
from search.engine.vectors import as_int
from search.engine.venue.venue import Days, Venue


class Evictions(NamedTuple):
    weight: np.ndarray  # per unit
    units: np.ndarray  # the first `length[0]` must leave
    length: np.ndarray
    total: np.ndarray  # one element: their weight
    leaving: np.ndarray  # per unit: whether it is one of them


def new_evictions(weight: np.ndarray) -> Evictions:
    units, leaving = np.zeros(len(weight), np.int64), np.zeros(len(weight), bool)
    return Evictions(weight, units, np.zeros(1, np.int64), np.zeros(1, weight.dtype), leaving)


@inline
def evict(evictions: Evictions, unit: int) -> None:
    if not evictions.leaving[unit]:
        evictions.leaving[unit], evictions.units[evictions.length[0]] = True, unit
        evictions.length[0] += 1
        evictions.total[0] += evictions.weight[unit]


@inline
def _evict_for_the_day(
    days: Days, period_of: np.ndarray, evictions: Evictions, unit: int, period: int
) -> None:
    for index in range(days.cohorts.starts[unit], days.cohorts.starts[unit + 1]):
        cohort, staying, lightest = days.cohorts.entries[index], 0, unit
        for at in range(days.units.starts[cohort], days.units.starts[cohort + 1]):
            other = as_int(days.units.entries[at])
            placed = period_of[other] != UNPLACED and not evictions.leaving[other]
            if placed and days.of_period[period_of[other]] == days.of_period[period]:
                staying += 1
                if lightest == unit or evictions.weight[other] < evictions.weight[lightest]:
                    lightest = other
        if staying >= days.limit:
            evict(evictions, lightest)


@inline
def evict_for_time(
    model: Model, venue: Venue, period_of: np.ndarray, evictions: Evictions, unit: int, period: int
) -> None:
    """Begin a new list, for a unit that has no period."""
    for index in range(evictions.length[0]):
        evictions.leaving[evictions.units[index]] = False
    evictions.length[0] = evictions.total[0] = 0
    for edge in range(model.offsets[unit], model.ends[unit]):
        other = as_int(model.neighbours[edge])
        if period_of[other] != UNPLACED and venue.at_once[period, period_of[other]]:
            evict(evictions, other)
    links = venue.links
    for index in range(links.partners.starts[unit], links.partners.starts[unit + 1]):
        other = as_int(links.partners.entries[index])
        if period_of[other] != UNPLACED and not links.holds[links.relation[index], period, period_of[other]]:
            evict(evictions, other)
    _evict_for_the_day(venue.days, period_of, evictions, unit, period)


@kernel
def weigh_evictions(
    model: Model,
    venue: Venue,
    period_of: np.ndarray,
    evictions: Evictions,
    unit: int,
    first: int,
    weights: np.ndarray,
) -> None:
    """Fill `weights` for the periods from `first` on. `evictions` is left with the last one's list."""
    for index in range(len(weights)):
        evict_for_time(model, venue, period_of, evictions, unit, first + index)
        weights[index] = evictions.total[0]
