"""Abdullah, Turabieh and McCollum's memetic algorithm, with a tabu list of neighbourhoods.

In each generation two parents, picked by roulette, exchange a period's exams. Each child may mutate, and is
then improved in one neighbourhood. The better child joins the population. A neighbourhood that improved the
best timetable is used again, and one that did not becomes tabu. A `choice` controller weighs the others.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, kernel
from search.engine.budget import Budget
from search.engine.model import Model
from search.engine.rng import below, new_rng, uniform
from search.engine.schedule import Schedule, schedule_for, temperature
from search.engine.search import Search
from search.engine.state import NO_PENALTY, Best, State, adopt, keep_if_best, new_best, new_state, rebuild
from search.methods.construct.method import START_SOCKETS, start_is_steered, starting_timetable
from search.methods.memetic.neighbourhoods import (
    NAMES,
    Tools,
    apply_neighbourhood,
    descend,
    exchange_periods,
    new_tools,
    try_random_chains,
)
from search.methods.method import Method
from search.methods.options import Option
from search.sockets.choice import CHOICE, Choice, draw_kind, new_choice, note_try, weigh_kinds

_GENERATIONS_BETWEEN_WEIGHINGS = 32
_ANY_RISE = 1e15
_RESEMBLANCE = 0.3  # timetables are alike below this share of differing exams, which falls to 0 by the end
_KINDS = len(NAMES)


class _Settings(NamedTuple):
    crossover_rate: float
    mutation_rate: float
    refinement: int  # Kempe chains tried on each child
    schedule: Schedule
    patience: int
    clones: bool


class _Population(NamedTuple):
    timetables: np.ndarray
    penalties: np.ndarray
    offspring: Best  # the best of this generation
    tabu: np.ndarray  # neighbourhoods, newest first; -1 where empty
    kept: np.ndarray  # one element: the neighbourhood that has just improved the best, or -1
    uses: np.ndarray
    gain: np.ndarray


def _search(search: Search) -> None:
    if (start := starting_timetable(search)) is None:
        return
    model, options = search.model, search.options
    state, tools = new_state(model, start), new_tools(model, new_rng(search.seed, 2))
    population = _first_population(search, state, tools)
    settings = _Settings(
        crossover_rate=options["crossover_rate"],
        mutation_rate=options["mutation_rate"],
        refinement=options["refinement_sweeps"] * model.exams * model.periods,
        schedule=schedule_for(search.problem),
        patience=options["patience"],
        clones=options["clones"],
    )
    choice = new_choice(search.controls[CHOICE.name], _KINDS)
    search.record(0, population.penalties.mean())
    for count in search.slices():
        span = (search.iterations, search.iterations + count)
        _generations(model, state, tools, settings, population, choice, search.best, search.pace(), *span)
        search.record(
            count, population.penalties.mean(), different_costs=len(np.unique(population.penalties))
        )
        search.diagnostics.tables["neighbourhoods"] = [
            {"neighbourhood": name, "uses": int(uses), "gain": float(gain / search.problem.student_count)}
            for name, uses, gain in zip(NAMES, population.uses, population.gain, strict=True)
        ]


def _first_population(search: Search, state: State, tools: Tools) -> _Population:
    """A random walk from the start. It is long, and so blind to cost, unless a controller made the start."""
    model, size, start = search.model, search.options["population"], state.period.copy()
    timetables, penalties = np.tile(start, (size, 1)), np.full(size, state.total[0])
    for member in range(1, size):
        if search.over:
            break
        if start_is_steered(search):
            rebuild(model, state, start)
        try_random_chains(
            model, state, tools, 3 if start_is_steered(search) else model.exams // 4 + 1, _ANY_RISE
        )
        timetables[member], penalties[member] = state.period, state.total[0]
        search.offer(state.period, int(state.total[0]))
    tabu, counts = np.full(search.options["tabu_size"], -1), np.zeros((2, _KINDS), np.int64)
    return _Population(
        timetables, penalties, new_best(model.exams), tabu, np.full(1, -1), counts[0], counts[1]
    )


@kernel
def spin_wheel(penalties: np.ndarray, rng: np.ndarray) -> int:
    """Roulette selection: a member's chance is in inverse proportion to its penalty."""
    total = 0.0
    for penalty in penalties:
        total += 1 / (penalty + 1)
    left = uniform(rng) * total
    for member, penalty in enumerate(penalties):
        left -= 1 / (penalty + 1)
        if left < 0:
            return member
    return 0


@inline
def _choose_neighbourhood(population: _Population, choice: Choice, rng: np.ndarray) -> int:
    which = population.kept[0]
    if which < 0 and choice.control.connected:
        return draw_kind(choice, population.tabu, rng)
    while which < 0:
        which = below(rng, _KINDS)
        for barred in population.tabu:
            which = -1 if which == barred else which
    return int(which)


@inline
def _admit_offspring(population: _Population, clones: bool, progress: float) -> None:
    """It replaces the worst member; but without `clones`, it has to beat a member that it resembles.

    Copies of one timetable would fill the population in a fraction of a second, and leave nothing to cross.
    """
    offspring, exams = population.offspring, len(population.offspring.period)
    worst, nearest, fewest = 0, -1, _RESEMBLANCE * exams * (1 - progress) + 1
    for member, penalty in enumerate(population.penalties):
        worst = member if penalty > population.penalties[worst] else worst
        differences = 0
        for exam in range(0 if clones else exams):
            differences += population.timetables[member, exam] != offspring.period[exam]
        if differences < fewest and not clones:
            nearest, fewest = member, differences
    leaving = worst if nearest < 0 else nearest
    if clones or offspring.penalty[0] <= population.penalties[leaving]:
        population.penalties[leaving] = offspring.penalty[0]
        for exam in range(exams):
            population.timetables[leaving, exam] = offspring.period[exam]


@kernel
def _generations(
    model: Model,
    state: State,
    tools: Tools,
    settings: _Settings,
    population: _Population,
    choice: Choice,
    best: Best,
    pace: tuple[float, float],
    start: int,
    end: int,
) -> None:
    rng, offspring, tabu = tools.rng, population.offspring, population.tabu
    for now in range(start, end):
        if choice.control.connected and now % _GENERATIONS_BETWEEN_WEIGHINGS == 0:
            weigh_kinds(choice, now, pace[0] + now * pace[1])
        parents = (spin_wheel(population.penalties, rng), spin_wheel(population.penalties, rng))
        periods = (below(rng, model.periods), below(rng, model.periods))
        crossing, which = (
            uniform(rng) < settings.crossover_rate,
            _choose_neighbourhood(population, choice, rng),
        )
        offspring.penalty[0], improved = NO_PENALTY, False
        for own in range(2):
            adopt(model, state, population.timetables[parents[own]])
            if crossing:
                exchange_periods(
                    model, state, population.timetables[parents[1 - own]], periods[1 - own], periods[own]
                )
            if uniform(rng) < settings.mutation_rate:
                apply_neighbourhood(model, state, tools, below(rng, _KINDS))
            try_random_chains(
                model,
                state,
                tools,
                settings.refinement,
                temperature(settings.schedule, pace[0] + now * pace[1]),
            )
            keep_if_best(state, offspring)
            improved |= keep_if_best(state, best)
            before = state.total[0]
            if settings.patience:
                descend(model, state, tools, which, settings.patience)
            else:
                apply_neighbourhood(model, state, tools, which)
            note_try(choice, which, state.total[0] - before)
            choice.last_used[which] = now
            population.uses[which] += 1
            population.gain[which] += max(before - state.total[0], 0)
            keep_if_best(state, offspring)
            improved |= keep_if_best(state, best)
        population.kept[0] = which if improved else -1
        for place in range(len(tabu) - 1 if not improved else -1, -1, -1):
            tabu[place] = tabu[place - 1] if place else which
        _admit_offspring(population, settings.clones, pace[0] + now * pace[1])


MEMETIC = Method(
    "memetic",
    "Breeds a population, and improves each child in one of nine ways (Abdullah, Turabieh and McCollum).",
    _search,
    (
        Option("population", 50, "Timetables in the population.", low=2, high=1000),
        Option("crossover_rate", 0.8, "The chance that two parents exchange a period.", low=0, high=1),
        Option("mutation_rate", 0.04, "The chance that a child gets one random move.", low=0, high=1),
        Option("tabu_size", 3, "Neighbourhoods that sit out after failing.", low=0, high=_KINDS - 1),
        Option(
            "patience",
            30,
            "Tries without a gain that end a neighbourhood's local search. With 0 it makes a single move.",
            low=0,
            high=100_000,
            at_first=0,
        ),
        Option(
            "clones",
            False,
            "Let every child replace the worst member, even a copy of another.",
            at_first=True,
        ),
        Option(
            "refinement_sweeps",
            0,
            "Annealed Kempe chains tried on each child, per exam and period. The paper has none; try 2.",
            low=0,
            high=100,
        ),
    ),
    default_budget=Budget(seconds=10),
    trial_iterations=1_000,
    sockets=(CHOICE,),
    start_sockets=START_SOCKETS,
)
