"""What every method promises."""

import threading
from itertools import product

import numpy as np
import pytest

from data import Calendar, benchmarks, generate, load_instance
from data.presets import load_preset
from fuzzy import Controller, InputError
from fuzzy.support.jit import on_compile
from search import METHODS, SOCKETS, Budget, check, solve

VARIANTS = [
    ("construct", "asmuni", {}, 1),
    ("construct", None, {"ordering": "linear"}, 1),
    ("tabu", "pais", {}, 1500),
    ("tabu", "pais", {"neighbourhood": "single"}, 1500),
    ("tabu", None, {"tenure": "fixed", "fixed_tenure": 7}, 1500),
    ("tandem", None, {"idle_iterations": 200}, 4000),
    ("tandem", "pais", {"solver": "sampling", "start": "ordering"}, 4000),
    ("hyper", None, {}, 3000),
    ("hyper", "asmuni", {"acceptance": "annealed"}, 3000),
    ("memetic", None, {}, 300),
    ("memetic", None, {"patience": 0, "clones": True}, 1500),
    ("memetic", "asmuni", {"refinement_sweeps": 2}, 200),
    ("anneal", "attention", {}, 60_000),
    ("anneal", None, {"moves": "soft", "population": 3}, 60_000),
    ("anneal", None, {"moves": "kempe"}, 60_000),
]
each_variant = pytest.mark.parametrize(
    "variant", VARIANTS, ids=lambda variant: "-".join(map(str, variant[:3]))
)


def run(problem, variant, seed=0, **named):
    method, preset, options, iterations = variant
    controller = preset and load_preset(preset)
    return solve(problem, method, controller, Budget(iterations=iterations), seed, options=options, **named)


@each_variant
def test_every_constraint_is_honoured_and_searching_beats_constructing(random_problem, variant):
    gain = 0
    for seed, periods in enumerate((6, 8, 9, 70)):
        problem = random_problem(seed, exams=max(30, periods + 10), periods=periods)
        result = run(problem, variant, seed)
        report = check(problem, result.timetable)
        assert report.feasible
        assert (result.penalty, result.cost, result.trace.best[-1]) == (
            report.penalty,
            report.cost,
            report.cost,
        )
        if variant[0] != "construct":
            assert result.iterations == variant[3]
            gain += solve(problem, "construct").penalty - result.penalty
    assert gain > 0 or variant[0] == "construct"


@pytest.mark.parametrize("method", METHODS)
def test_random_calendars_are_honoured(method):
    variant = next(variant for variant in VARIANTS if variant[0] == method)
    for seed, objective in enumerate(("carter", "second-order-1", "second-order-2", "second-order-3")):
        enrolments, random = generate(40, 200, 10, seed).enrolments, np.random.default_rng(seed)
        calendar = Calendar(
            first_day=f"2027-01-{random.integers(11, 16)}",
            times=["09:00", "13:30", "16:30"],
            periods=int(random.integers(15, 20)),
            days_off=["Sunday"],
            short_days={"Saturday": ["09:00"]},
            seats=int(max(enrolments.sizes.max(), len(enrolments.taken) // 12) + random.integers(10)),
            objective=objective,
        )
        problem = calendar.problem(enrolments)
        assert check(problem, run(problem, variant, seed).timetable).feasible


@each_variant
def test_the_seed_alone_decides_the_timetable(random_problem, variant):
    problem = random_problem(7, exams=60, students=200, periods=12, constrained=False)
    first = run(problem, variant, 3)
    again = run(problem, variant, 3, jobs=3, observe=True, on_progress=lambda progress: None)
    assert np.array_equal(first.timetable, again.timetable)
    if variant[0] != "construct":
        assert not np.array_equal(first.timetable, run(problem, variant, 4).timetable)


@pytest.mark.parametrize("variant", [VARIANTS[index] for index in (2, 5, 10, 11, 12)], ids=str)
def test_tiny_instances_reach_their_brute_force_optimum(random_problem, variant):
    for seed in range(4):
        problem = random_problem(seed, exams=6, periods=4, students=9, constrained=seed % 2)
        reports = (check(problem, timetable) for timetable in product(range(4), repeat=6))
        optimum = min(report.penalty for report in reports if report.feasible)
        assert min(run(problem, variant, attempt).penalty for attempt in range(3)) == optimum


@pytest.mark.parametrize("method", METHODS)
def test_degenerate_problems_are_solved(problem_of, method):
    for lists, periods, penalty in (([[0]], 1, 0), ([[0], [1]], 3, 0), ([[0, 1]], 2, 16)):
        assert solve(problem_of(lists, periods), method, budget=Budget(iterations=50)).penalty == penalty


@pytest.mark.parametrize("method", METHODS)
def test_every_method_is_feasible_on_all_toronto_instances(toronto, method):
    for name in benchmarks():
        problem = load_instance(name).problem
        assert check(problem, solve(problem, method, budget=Budget(iterations=200)).timetable).feasible


@pytest.mark.parametrize("method", [name for name in METHODS if name != "construct"])
@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("by_keyboard", [False, True])
def test_stopping_keeps_the_best_so_far(random_problem, method, jobs, by_keyboard):
    stop, seen = threading.Event(), []

    def watch(progress):
        if progress.iterations and progress.cost is not None:
            seen.append(progress.cost)
            if by_keyboard:
                raise KeyboardInterrupt
            stop.set()

    result = solve(
        random_problem(1), method, budget=Budget(seconds=600), jobs=jobs, on_progress=watch, stop=stop
    )
    assert result.stopped
    assert result.cost <= seen[0]


def test_counters_are_wide_enough_for_huge_penalties(problem_of):
    problem = problem_of([[0, 1], [1, 2], [2, 3], [3, 4]], 2, preference=[[10**9, 10**9 - 1]] * 5)
    assert solve(problem, "tabu", budget=Budget(iterations=20)).penalty == 5 * 10**9 - 3 + 4 * 16


@pytest.mark.parametrize("preset", ["asmuni", "pais", "attention"])
def test_editing_a_controller_changes_the_search_and_compiles_nothing(random_problem, preset):
    problem, controller = random_problem(0, exams=60, students=300, periods=14), load_preset(preset)
    budget, compiled = Budget(iterations=2000), []
    before = solve(problem, controller=controller, budget=budget)
    flipped = {p.name: p.low + p.high - p.value for p in controller.parameters() if p.group == "rules"}
    with on_compile(lambda: compiled.append(True)):
        after = solve(problem, controller=controller.with_parameters(flipped), budget=budget)
    assert not compiled
    assert not np.array_equal(before.trace.current, after.trace.current)


def reading(socket, signals, rule):
    inputs = "".join(
        f'inputs.{s} = {{ range = [0, 1], cp = 0.5, terms = ["low", "mid", "high"] }}\n' for s in signals
    )
    head = f'format = 1\nname = "probe"\nkind = "sugeno"\nrules = ["{rule}"]\n'
    return Controller.from_toml(f"{head}{inputs}outputs.{socket}.range = [0, 1]", "probe")


@pytest.mark.parametrize("socket", SOCKETS.values(), ids=SOCKETS)
def test_every_signal_varies_within_the_unit_range(random_problem, socket):
    signals = list(socket.signals)
    controller = reading(socket.name, signals, f"if {signals[0]} is low then {socket.name} is 0.1")
    result = solve(random_problem(0), controller=controller, budget=Budget(iterations=20_000), observe=True)
    assert result.asked.shape[1] == len(signals)
    assert 0 <= result.asked.min() <= result.asked.max() <= 1
    assert (np.ptp(result.asked, axis=0) > 0.3).all()
    assert "No rule fired" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"method": "magic"}, "no method 'magic'"),
        ({"method": "anneal", "controller": load_preset("pais")}, "steers tabu and tandem"),
        ({"method": "tabu", "options": {"tenur": 1}}, "no option 'tenur'"),
        ({"method": "tabu", "options": {"fixed_tenure": "2.5"}}, "whole number"),
        ({"controller": reading("tenure", ["mood"], "if mood is low then tenure is 1")}, "no such signal"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_requests_are_refused(random_problem, arguments, cause):
    with pytest.raises(InputError, match=cause):
        solve(random_problem(0), **arguments)


@pytest.mark.parametrize("iterations", [500_000, 5_000_000])
def test_a_short_anneal_of_a_large_problem_improves_on_its_start(toronto, iterations):
    result = solve(
        load_instance("car-s-91").problem, "anneal", load_preset("attention"), Budget(iterations=iterations)
    )
    assert result.cost < 0.9 * result.trace.best[0]
