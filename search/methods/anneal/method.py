"""Population annealing, with a controller that decides which exams get attention."""

import math

import numpy as np

from search.engine.budget import Budget
from search.engine.run import Run
from search.engine.state import NO_PENALTY
from search.methods.anneal.population import Cooling, effort
from search.methods.construct.method import START_SOCKETS, starting_timetable
from search.methods.method import Method
from search.methods.options import Option
from search.sockets.attention import ATTENTION

_HEAT_SHARE = 0.04
_LEAST_EFFORT_FOR_SOFT = 250  # below it, clash prices have no time to find their level
_LEAST_EFFORT_FOR_RACE = 8000  # below it, the heats are too short to say anything, and size decides
_LARGE = 500


def _search(run: Run) -> None:
    if (start := starting_timetable(run)) is None:
        return
    run.record(0, run.best.penalty[0])
    soft = _soft_moves_win(run, start) if run.options["moves"] == "race" else run.options["moves"] == "soft"
    run.diagnostics.figures["soft_moves"] = int(soft)
    Cooling(run, start, soft, 1.0, 3).cool()


def _soft_moves_win(run: Run, start: np.ndarray) -> bool:
    """Kempe chains win on small or tight problems, and soft moves on large ones. A short race tells which."""
    if effort(run) < _LEAST_EFFORT_FOR_SOFT:
        return False
    if effort(run) < _LEAST_EFFORT_FOR_RACE and not run.model.constrained:
        return run.model.exams > _LARGE
    penalties = []
    for stream, soft in enumerate((False, True), 1):
        heat = Cooling(run, start, soft, run.fraction + _HEAT_SHARE * (1 - run.fraction), stream)
        heat.cool()
        penalties.append(heat.best_penalty)
    # A race this short is noisy, and the larger the problem, the more soft moves gain from a long run.
    allowance = min(max(0.015 * math.log2(run.model.exams / 300), -0.03), 0.03)
    return penalties[1] < min(penalties[0] * (1 + allowance), NO_PENALTY)


ANNEAL = Method(
    "anneal",
    "Cools a population of timetables. The strongest method here; it needs nothing but a budget.",
    _search,
    (
        Option(
            "moves",
            "race",
            "Kempe chains, single moves that may clash at a price, or whichever wins a short race.",
            ("race", "kempe", "soft"),
        ),
        Option("population", 0, "Timetables at the start; 0 sizes it from the budget.", low=0, high=999),
    ),
    default_budget=Budget(seconds=10),
    trial_iterations=1_000_000,
    sockets=(ATTENTION,),
    start_sockets=START_SOCKETS,
    shares_work=True,
)
