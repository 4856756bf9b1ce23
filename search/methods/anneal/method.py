"""Population annealing, with a controller that decides which exams get attention."""

import math

import numpy as np

from search.engine.budget import Budget
from search.engine.search import Search
from search.engine.state import NO_PENALTY
from search.engine.venue.venue import layout_of, venue_of
from search.methods.anneal.allowance import effort
from search.methods.anneal.mixed.cooling import MixedCooling
from search.methods.anneal.mixed.mix import SHARE_OPTIONS
from search.methods.anneal.plain import PlainCooling
from search.methods.construct.method import ROOM_RULES, START_SOCKETS, starting_timetable
from search.methods.method import Method
from search.methods.options import Option
from search.sockets.attention import ATTENTION
from search.sockets.choice import CHOICE

_TRIAL_SHARE = 0.04  # of the budget, for each side of the race
_LEAST_EFFORT_FOR_SOFT = 250  # below it, clash prices have no time to find their level
_LEAST_SWEEPS_FOR_SOFT = 10_000  # the same for mixed moves, in proposals per exam
_LEAST_EFFORT_FOR_RACE = 8000  # below it, the trials are too short to say anything, and size decides
_LARGE = 500  # exams
_MOVES_HELP = "Kempe chains, moves that may clash at a price, whichever wins a short race, or a mix."
_SIZING_HELP = "1 is release 2.0's: a third of the population for soft moves, up to 1,000 exams."


def _search(search: Search) -> None:
    if (start := starting_timetable(search)) is None:
        return
    search.record(0, search.best.penalty[0])
    moves = search.options["moves"]
    if search.venue or moves == "mixed" or search.controls[CHOICE.name].connected:
        venue = search.venue or venue_of(search.problem)
        layout = start if search.venue else layout_of(search.problem, start)
        time_for_prices = effort(search) * search.model.exams**0.5 >= _LEAST_SWEEPS_FOR_SOFT
        soft = moves == "soft" or (moves != "kempe" and time_for_prices)
        MixedCooling(search, venue, layout, soft=soft, stream=3).cool()
        return
    soft = _soft_moves_win(search, start) if moves == "race" else moves == "soft"
    search.diagnostics.figures["soft_moves"] = int(soft)
    PlainCooling(search, start, soft=soft, share=1.0, stream=3, broad=search.options["sizing"] > 1).cool()


def _soft_moves_win(search: Search, start: np.ndarray) -> bool:
    """Kempe chains win on small or tight problems, and soft moves on large ones. A short race tells which."""
    if effort(search) < _LEAST_EFFORT_FOR_SOFT:
        return False
    if effort(search) < _LEAST_EFFORT_FOR_RACE and not search.model.constrained:
        return search.model.exams > _LARGE
    by_chains = PlainCooling(search, start, soft=False, share=_TRIAL_SHARE, stream=1).cool()
    by_soft_moves = PlainCooling(search, start, soft=True, share=_TRIAL_SHARE, stream=2).cool()
    # A race this short is noisy, and the larger the problem, the more soft moves gain from a long run.
    handicap = min(max(0.015 * math.log2(search.model.exams / 300), -0.03), 0.03)
    return by_soft_moves < min(by_chains * (1 + handicap), NO_PENALTY)


ANNEAL = Method(
    "anneal",
    "Cools a population of timetables. The strongest method here; it needs nothing but a budget.",
    _search,
    (
        Option("moves", "race", _MOVES_HELP, ("race", "kempe", "soft", "mixed")),
        Option("population", 0, "Timetables at the start; 0 sizes it from the budget.", low=0, high=999),
        Option("sizing", 2, _SIZING_HELP, low=1, high=2, at_first=1),
        Option(
            "soft_tuning",
            2,
            "Soft moves' prices above 1,000 exams; 1 is release 1.0's.",
            low=1,
            high=2,
            at_first=1,
        ),
        *SHARE_OPTIONS,
        ROOM_RULES,
    ),
    default_budget=Budget(seconds=10),
    trial_iterations=1_000_000,
    sockets=(ATTENTION, CHOICE),
    start_sockets=START_SOCKETS,
    shares_work=True,
    honours_all=True,
)
