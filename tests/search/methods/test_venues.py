"""Searches with rooms, links, overlapping periods and daily limits. `solve` checks each result."""

from itertools import combinations, product

import numpy as np
import pytest

from data.presets import load_preset
from fuzzy import Controller, InputError
from search import Budget, Rooms, check, solve
from search.engine.units import units_of
from search.engine.venue.seating import COST, EXCESS
from search.engine.venue.venue import timetable_of
from search.methods.anneal.mixed import cooling
from search.methods.anneal.mixed.moves import KINDS

SHAPES = [{}, {"overlap": True}, {"rooms": 0, "overlap": True}, {"periods": 70, "rooms": 2}, {"rooms": 70}]
VARIANTS = [
    ("construct", {}, 1),
    ("tabu", {}, 300),
    ("tabu", {"neighbourhood": "single"}, 300),
    ("anneal", {}, 30_000),
    ("anneal", {"moves": "soft"}, 30_000),
]


def controller(output, signal, low, high):
    return Controller.from_toml(
        f"""format = 1
        name = "test"
        kind = "sugeno"
        rules = ["if {signal} is small then {output} is {low}", "if {signal} is high then {output} is {high}"]
        inputs.{signal} = {{ range = [0, 1], cp = 0.5, terms = ["small", "medium", "high"] }}
        outputs.{output} = {{ range = [0, 1] }}"""
    )


@pytest.mark.parametrize(("method", "options", "iterations"), VARIANTS)
def test_every_constraint_is_honoured_and_the_search_improves(full_problem, method, options, iterations):
    gains = []
    for seed, shape in enumerate(SHAPES * 2):
        problem = full_problem(seed, **shape)
        result = solve(problem, method, None, Budget(iterations=iterations), seed, options=options)
        report = check(problem, result.timetable, result.rooms)
        assert (report.violations, report.penalty) == ((), result.penalty)
        assert problem.rooms is None or len(result.rooms) > problem.exam_count  # one exam is split
        gains.append(result.trace.current[0] - result.cost)
    assert method == "construct" or np.median(gains) > 0


@pytest.mark.parametrize("kind", KINDS)
def test_running_costs_equal_a_recount_under_each_kind_of_move(full_problem, monkeypatch, kind):
    sweep, broken = cooling.mixed_sweep, set()

    def recounted(model, venue, board, turn, memory, best):
        outcome = sweep(model, venue, board, turn, memory, best)
        state, graph = board.state, units_of(problem).problem.enrolments.graph
        if len(model.students) == (model.ends - model.offsets).sum():  # no light exam is left out
            timetable, rooms = timetable_of(problem, board.layout)
            unit = np.repeat(np.arange(model.exams), graph.degree)
            clashing = venue.at_once[state.period[unit], state.period[graph.neighbours]]
            assert 2 * board.charged[0] == clashing @ model.charges
            if rooms is None or len(np.unique(rooms[:, :2], axis=0)) == len(rooms):
                report = check(problem, timetable, rooms)
                kinds = {each.kind for each in report.violations}
                assert state.total[0] + board.seating.totals[COST] == report.penalty
                assert kinds <= {"clash", "seats" if rooms is None else "room_seats"}
                assert (bool(board.charged[0]), bool(board.seating.totals[EXCESS])) == (
                    "clash" in kinds,
                    bool(kinds - {"clash"}),
                )
                broken.update(kinds)
        return outcome

    monkeypatch.setattr(cooling, "mixed_sweep", recounted)
    made, only = 0, {f"{each}_share": each == kind for each in KINDS}
    for seed, shape in enumerate(SHAPES[:4]):
        problem = full_problem(seed, **shape)
        options = {name: int(share) for name, share in only.items()} | {"moves": "soft"}
        result = solve(problem, "anneal", None, Budget(iterations=6000), seed, options=options)
        made += sum(row["made"] for row in result.diagnostics.tables["moves"] if row["move"] == kind)
    assert made > 100
    assert broken or kind == "chain"


@pytest.mark.parametrize("moves", ["soft", "kempe"])
def test_a_large_sparse_problem_is_priced_as_exactly(full_problem, moves):
    """With fewer edges than words in its bitset, a unit's neighbours are found another way."""
    problem = full_problem(8, exams=1400, students=2500, links=6)
    result = solve(problem, "anneal", None, Budget(iterations=150_000), options={"moves": moves})
    assert check(problem, result.timetable, result.rooms).penalty == result.penalty
    assert result.cost < result.trace.current[0]


def cheapest_by_brute_force(problem):
    """Rooms in one period have no bearing on another's, so each period's exams are seated by themselves."""
    rooms, sizes, bare = problem.rooms, problem.enrolments.sizes, problem.edit(rooms=None)

    def ways(exam):
        for used in combinations(np.flatnonzero(rooms.allowed[exam]), problem.fewest_rooms[exam]):
            parts = (
                [[sizes[exam]]] if len(used) == 1 else [[n, sizes[exam] - n] for n in range(1, sizes[exam])]
            )
            yield from (
                [(exam, room, count) for room, count in zip(used, part, strict=True)] for part in parts
            )

    seated, penalties = {}, []
    for timetable in map(np.array, product(*map(np.flatnonzero, problem.open_periods))):
        if not (report := check(bare, timetable)).feasible:
            continue
        total = report.penalty
        for period in set(timetable.tolist()):
            exams = tuple(np.flatnonzero(timetable == period))
            if (period, exams) not in seated:
                alone = np.where(timetable == period, period, -1)
                reports = [check(problem, alone, np.concatenate(way)) for way in product(*map(ways, exams))]
                sound = [
                    each.components for each in reports if all(v.kind == "unplaced" for v in each.violations)
                ]
                seated[period, exams] = min(
                    (each["room_penalty"] + each["mixed_durations"] for each in sound), default=np.inf
                )
            total += seated[period, exams]
        penalties.append(total)
    return min(penalties)


@pytest.mark.parametrize("seed", range(4))
def test_annealing_finds_the_optimum_of_a_tiny_problem(full_problem, seed):
    problem = full_problem(seed, exams=5, periods=4, rooms=2, students=8, links=seed + 2, overlap=seed == 3)
    assert solve(problem, "anneal", None, Budget(iterations=60_000)).penalty == cheapest_by_brute_force(
        problem
    )


@pytest.mark.parametrize("method", ["tandem", "hyper", "memetic"])
def test_a_method_refuses_what_it_cannot_honour(problem_of, method):
    problem = problem_of([[0, 1]], 3, rooms=Rooms([5]), links=[(0, "before", 1)])
    with pytest.raises(
        InputError, match=rf"{method} cannot honour rooms, or links .*\(before\); choose .*anneal"
    ):
        solve(problem, method)


@pytest.mark.parametrize(
    ("method", "plugged", "iterations"),
    [
        ("construct", lambda: load_preset("asmuni"), 1),
        ("construct", lambda: controller("placement", "cost", 0, 1), 1),
        ("tabu", lambda: load_preset("pais"), 300),
        ("anneal", lambda: load_preset("attention"), 5000),
        ("anneal", lambda: controller("choice", "gain", 0.01, 1), 5000),
    ],
)
def test_each_socket_steers_the_search(full_problem, method, plugged, iterations):
    problem, budget = full_problem(4, exams=60).resample(1), Budget(iterations=iterations)
    steered = solve(problem, method, plugged(), budget, observe=True)
    assert len(steered.asked)
    assert not np.array_equal(steered.timetable, solve(problem, method, None, budget).timetable)


def test_a_choice_controller_mixes_the_moves_of_a_simple_problem_too(random_problem):
    result = solve(
        random_problem(1), "anneal", controller("choice", "gain", 0.01, 1), Budget(iterations=5000)
    )
    assert result.feasible
    assert [row["move"] for row in result.diagnostics.tables["moves"]] == list(KINDS[:-1])


def test_an_iteration_budget_repeats_on_any_number_of_cores(full_problem):
    problem, budget, options = full_problem(5), Budget(iterations=20_000), {"population": 4, "moves": "soft"}
    choice = controller("choice", "harm", 1, 0.1)
    one, two = (solve(problem, "anneal", choice, budget, options=options, jobs=jobs) for jobs in (1, 2))
    assert (one.timetable.tolist(), one.rooms.tolist()) == (two.timetable.tolist(), two.rooms.tolist())


@pytest.mark.parametrize("with_rooms", [False, True])
def test_a_start_is_kept_as_far_as_it_is_feasible(full_problem, random_problem, with_rooms):
    problem = full_problem(6) if with_rooms else random_problem(6, constrained=False)
    first = solve(problem, "anneal", budget=Budget(iterations=5000))
    again = solve(problem, "construct", seed=1, start=first.timetable, start_rooms=first.rooms)
    assert np.array_equal(again.timetable, first.timetable)
    assert np.array_equal(again.rooms, first.rooms)
    holed = np.where(np.arange(30) == 7, -1, first.timetable)
    mended = solve(problem, "construct", start=holed, start_rooms=first.rooms)
    assert np.array_equal(np.delete(mended.timetable, 7), np.delete(first.timetable, 7))


@pytest.mark.parametrize(("method", "options", "iterations"), VARIANTS)
def test_exams_are_split_when_the_one_hall_cannot_take_them_all(problem_of, method, options, iterations):
    """Each period has the hall for one exam, and needs all of its small rooms for three more."""
    lists = [[exam] for exam in range(24) for _ in range(7)] + [[exam, exam + 1] for exam in range(0, 24, 2)]
    problem = problem_of(lists, 6, rooms=Rooms([30, 5, 5, 4, 4, 3, 3], exclusive=True, split=True))
    result = solve(problem, method, None, Budget(iterations=iterations), options=options)
    assert result.feasible and sorted(np.bincount(result.rooms[:, 0])) == [1] * 6 + [2] * 18
    earlier = solve(problem, method, None, Budget(seconds=0.01), options=options | {"room_rules": 1})
    assert not earlier.feasible
