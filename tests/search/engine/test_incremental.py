"""The incremental tables against recounts."""

import numpy as np
import pytest

from fuzzy.support.jit import kernel
from search import check, solve
from search.engine.kempe import apply_chain, find_chain, new_chain
from search.engine.model import model_of
from search.engine.rng import new_rng
from search.engine.state import NO_PENALTY, adopt, new_state
from search.methods.anneal.period_moves import new_groups, reorder_periods
from search.methods.tabu.chain_table import NEVER, new_chain_table, update_table


@kernel
def jump(model, state, timetable):
    adopt(model, state, timetable)


@kernel
def swap_chain(model, state, table, chain, exam, target):
    origin = np.int64(state.period[exam])
    length, _ = find_chain(model, state, chain, exam, target, np.int64(NO_PENALTY))
    apply_chain(model, state, chain.exams, length, origin, target)
    update_table(model, state, table, chain.exams, length, origin, target)


def kempe_neighbour(problem, timetable, exam, target):
    pair, chain, waiting = {timetable[exam], target}, set(), [exam]
    while waiting:
        chain.add(member := waiting.pop())
        waiting += [
            e for e in problem.enrolments.graph.around(member) if timetable[e] in pair and e not in chain
        ]
    return tuple(sum(pair) - period if e in chain else period for e, period in enumerate(timetable))


@pytest.mark.parametrize(("periods", "scale"), [(8, 1), (70, 1), (8, 50_000_000)])
def test_tables_equal_a_recount_after_thousands_of_moves(random_problem, periods, scale):
    problem, random = random_problem(0, exams=80, periods=periods, scale=scale), np.random.default_rng(0)
    model = model_of(problem)
    assert model.weights.dtype == (np.int32 if scale == 1 else np.int64)
    state = new_state(model, np.zeros(80))
    for lowest in [-1] * 100 + [0]:
        timetable = random.integers(lowest, periods, 80, np.int32)
        jump(model, state, timetable)
        assert state.total[0] == check(problem, timetable).penalty
    fresh = new_state(model, timetable)
    for table in ("shared", "penalty", "load", "members", "total"):
        assert np.array_equal(getattr(state, table), getattr(fresh, table))


@pytest.mark.parametrize("constrained", [False, True])
def test_the_chain_table_holds_exactly_the_feasible_kempe_moves(random_problem, constrained):
    problem, random = random_problem(3, constrained=constrained), np.random.default_rng(0)
    model = model_of(problem)
    state = new_state(model, solve(problem, "construct").timetable)
    table, chain, width = new_chain_table(model, state), new_chain(model), len(state.change)
    for step in range(2000):
        heads = np.flatnonzero(table.opens < NEVER)
        if step % 250 == 0:
            now = state.period.tolist()
            moves = ((e, p) for e in range(model.exams) for p in range(model.periods) if p != now[e])
            reports = {t: check(problem, t) for t in {kempe_neighbour(problem, now, *move) for move in moves}}
            assert {
                kempe_neighbour(problem, now, *divmod(int(head), width)): state.total[0] + table.price[head]
                for head in heads
            } == {timetable: report.penalty for timetable, report in reports.items() if report.feasible}
        swap_chain(model, state, table, chain, *divmod(int(random.choice(heads)), width))


@pytest.mark.parametrize("constrained", [False, True])
def test_cold_period_moves_stay_feasible_and_never_cost_more(random_problem, constrained):
    gains = []
    for seed in range(10):
        problem = random_problem(seed, exams=12, constrained=constrained)
        model, start = model_of(problem), solve(problem, "construct")
        timetable = start.timetable.copy()
        reorder_periods(model, None, new_groups(model), timetable, 0.0, 300, new_rng(seed))
        report = check(problem, timetable)
        assert report.feasible
        gains.append(start.penalty - report.penalty)
    assert min(gains) >= 0 < max(gains)
