"""The textbook rival: Kempe-chain annealing over adjacency lists, with geometric cooling and no tables."""

import time

import numba
import numpy as np

from search import Problem, solve
from search.engine.schedule import schedule_for


@numba.njit(cache=True)
def _anneal(
    offsets: np.ndarray,
    neighbours: np.ndarray,
    shared: np.ndarray,
    weights: np.ndarray,
    period: np.ndarray,
    heat: float,
    moves: int,
    seed: int,
) -> None:
    np.random.seed(seed)
    chain, in_chain = np.empty(len(period), np.int64), np.zeros(len(period), np.bool_)
    for _ in range(moves):
        chain[0], second = np.random.randint(len(period)), np.random.randint(len(weights))
        first = period[chain[0]]
        if first == second:
            continue
        in_chain[chain[0]], length, visited, change = True, 1, 0, 0
        while visited < length:
            exam = chain[visited]
            visited += 1
            here = period[exam]
            there = first + second - here
            for edge in range(offsets[exam], offsets[exam + 1]):
                other = neighbours[edge]
                if period[other] != there:
                    change += shared[edge] * (weights[there, period[other]] - weights[here, period[other]])
                elif not in_chain[other]:
                    in_chain[other], chain[length] = True, other
                    length += 1
        accept = change <= 0 or np.random.random() < np.exp(-change / heat)
        for exam in chain[:length]:
            in_chain[exam] = False
            if accept:
                period[exam] = first + second - period[exam]


def plain_anneal(problem: Problem, seconds: float, seed: int) -> np.ndarray:
    """It starts as hot as our annealer does, from the same kind of timetable."""
    graph, random = problem.enrolments.graph, np.random.default_rng(seed)
    arrays = (graph.offsets, graph.neighbours, graph.shared, problem.weights)
    period, hottest = solve(problem, "construct", seed=seed).timetable, schedule_for(problem).hottest
    _anneal(*arrays, period, hottest, 0, 0)
    began = time.perf_counter()
    while (spent := (time.perf_counter() - began) / seconds) < 1:
        _anneal(*arrays, period, hottest * (0.3 / hottest) ** spent, 2000, random.integers(2**31))
    return period
