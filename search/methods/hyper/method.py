"""Kendall and Hussin's tabu hyper-heuristic.

In each iteration every heuristic that is not tabu proposes a move. The best proposal is carried out, even if
it is for the worse, and its heuristic is then tabu for a few iterations. A `choice` controller sets how many
proposals each heuristic may make.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, kernel
from search.engine.budget import Budget
from search.engine.model import Model
from search.engine.rng import break_tie, new_rng
from search.engine.schedule import Schedule, schedule_for, temperature, tolerance
from search.engine.search import Search
from search.engine.state import Best, State, keep_if_best, new_state
from search.engine.vectors import as_int
from search.methods.construct.method import START_SOCKETS, start_is_steered, starting_timetable
from search.methods.hyper.heuristics import NAMES, NOTHING, Domain, carry_out, new_domain, propose, randomise
from search.methods.method import Method
from search.methods.options import Option
from search.sockets.choice import CHOICE, Choice, draw_tries, new_choice, note_try, weigh_kinds

_ROUNDS_BETWEEN_WEIGHINGS = 64


class _Selector(NamedTuple):
    """All that the selector knows: numbers about heuristics, and nothing about timetables."""

    duration: int
    change: np.ndarray
    tabu_until: np.ndarray
    uses: np.ndarray
    gain: np.ndarray
    rng: np.ndarray
    choice: Choice


def _search(search: Search) -> None:
    if (start := starting_timetable(search)) is None:
        return
    model, options, rng = search.model, search.options, new_rng(search.seed, 2)
    state, domain = new_state(model, start), new_domain(search.problem, options["sample_size"], rng)
    choice = new_choice(search.controls[CHOICE.name], len(NAMES))
    selector = _Selector(options["tabu_duration"], *np.zeros((4, len(NAMES)), np.int64), rng, choice)  # type: ignore[call-arg]
    schedule, annealed = schedule_for(search.problem), options["acceptance"] == "annealed"
    if not start_is_steered(search):
        randomise(model, state, domain)
    search.record(0, state.total[0])
    for count in search.slices():
        span = (search.iterations, search.iterations + count)
        _steps(model, state, domain, selector, search.best, annealed, schedule, search.pace(), *span)
        search.record(count, state.total[0], unscheduled=int(domain.unscheduled[0]))
        search.diagnostics.tables["heuristics"] = [
            {"heuristic": name, "uses": int(uses), "gain": float(gain / search.problem.student_count)}
            for name, uses, gain in zip(NAMES, selector.uses, selector.gain, strict=True)
        ]


@inline
def _try(model: Model, state: State, domain: Domain, selector: _Selector, heuristic: int) -> int:
    """The change of the heuristic's best proposal. It makes one, or as many as a controller asks for."""
    choice, lowest = selector.choice, NOTHING
    for _ in range(draw_tries(choice, heuristic, selector.rng) if choice.control.connected else 1):
        change = propose(model, state, domain, heuristic, as_int(lowest))
        lowest = min(lowest, change)
        if choice.control.connected:
            note_try(choice, heuristic, 0 if change == NOTHING else change)
    return lowest


@inline
def _select(selector: _Selector) -> int:
    """The heuristic with the lowest change, even if that is a rise; -1 if none has a move."""
    chosen, lowest, ties = -1, NOTHING - 1, 0
    for heuristic, change in enumerate(selector.change):
        if change <= lowest:
            ties, wins = break_tie(selector.rng, ties, change < lowest)
            lowest = change
            if wins:
                chosen = heuristic
    return chosen


@kernel
def _steps(
    model: Model,
    state: State,
    domain: Domain,
    selector: _Selector,
    best: Best,
    annealed: bool,
    schedule: Schedule,
    pace: tuple[float, float],
    start: int,
    end: int,
) -> None:
    for now in range(start, end):
        if selector.choice.control.connected and now % _ROUNDS_BETWEEN_WEIGHINGS == 0:
            weigh_kinds(selector.choice, now, pace[0] + now * pace[1])
        for heuristic in range(len(selector.change)):
            resting = selector.tabu_until[heuristic] > now
            selector.change[heuristic] = (
                NOTHING if resting else _try(model, state, domain, selector, heuristic)
            )
        chosen = _select(selector)
        if chosen < 0:
            continue
        selector.tabu_until[chosen] = now + 1 + selector.duration
        if annealed and selector.change[chosen] > tolerance(
            selector.rng, temperature(schedule, pace[0] + now * pace[1])
        ):
            continue
        before = state.total[0]
        carry_out(model, state, domain, chosen)
        selector.uses[chosen] += 1
        selector.choice.last_used[chosen] = now
        selector.gain[chosen] += before - state.total[0]
        if domain.unscheduled[0] == 0:
            keep_if_best(state, best)


HYPER = Method(
    "hyper",
    "Thirteen simple heuristics compete in each iteration (Kendall and Hussin).",
    _search,
    (
        Option("tabu_duration", 2, "Iterations that a heuristic sits out after it wins.", low=0, high=4),
        Option(
            "sample_size", 10, "Exams that a heuristic compares to find a costly one.", low=1, high=25_000
        ),
        Option(
            "acceptance",
            "always",
            "Apply the winning move always, as the paper does, or by a falling temperature.",
            ("always", "annealed"),
        ),
    ),
    default_budget=Budget(seconds=10),
    trial_iterations=50_000,
    sockets=(CHOICE,),
    start_sockets=START_SOCKETS,
)
