import random as randomness
import threading
from types import SimpleNamespace

import numpy as np
import pytest

from tuning import survey

NAMES = ["degree.cp", "saturation.cp"]


def bowl(x, y):
    return 100 + 30 * ((x - 0.2) ** 2 + (y - 0.8) ** 2)


def noisy(shape, deviation=5):
    def cost(controller, random):
        x, y = (controller.variable(name).cp for name in ("degree", "saturation"))
        return shape(x, y) + randomness.Random(f"{random.random()} {x} {y}").gauss(0, deviation)

    return cost


def test_the_trend_holds_the_truth_and_the_runs_go_to_its_bottom(formula, asmuni):
    found = survey(asmuni, formula(noisy(bowl)), NAMES, runs=4000)
    truth = 100 * (bowl(*np.meshgrid(*found.axes, indexing="ij")) / bowl(0.5, 0.5) - 1)
    assert np.mean((found.low <= truth + 1e-9) & (truth - 1e-9 <= found.high)) >= 0.9
    assert np.abs(found.change - truth).mean() < 1
    assert found.change[5, 5] == pytest.approx(0, abs=1e-6)
    assert truth[found.best] < truth.min() + 1
    assert found.proof.low < truth[found.best] < found.proof.high
    assert found.runs[1:4, 7:10].mean() > 3 * found.runs[7:, :4].mean()


def test_a_flat_landscape_offers_no_cell(formula, asmuni):
    case = formula(noisy(lambda x, y: 100))
    found = [survey(asmuni, case, NAMES, steps=5, runs=400, seed=seed) for seed in range(6)]
    assert any(each.lowest for each in found)
    assert [each.best for each in found] == [None] * 6
    assert np.mean([each.clear for each in found]) <= 0.05


def test_an_ignored_seed_gives_the_exact_landscape(formula, asmuni):
    found = survey(asmuni, formula(noisy(bowl, 0)), "degree.cp", steps=6, runs=60)
    assert found.change == pytest.approx(100 * (bowl(found.axes[0], 0.5) / bowl(0.5, 0.5) - 1), abs=0.01)
    assert (found.exact, found.best, found.proof.has_interval) == (True, (1,), False)


def test_a_cell_where_the_function_breaks_is_not_offered(formula, asmuni):
    def cost(controller, random):
        cp = controller.variable("degree").cp
        return None if cp == 0 and random.random() < 0.5 else 1 + cp + random.random() / 100

    found = survey(asmuni, formula(cost), "degree.cp", steps=5, runs=400)
    assert (found.best, found.broken[0][1]) == ((1,), found.failures[0])


def test_a_fine_grid_is_run_at_some_cells_and_stopping_keeps_the_trend(formula, asmuni):
    stop = threading.Event()
    found = survey(
        asmuni, formula(noisy(bowl)), NAMES, steps=41, runs=900, stop=stop, on_look=lambda _: stop.set()
    )
    assert np.isfinite(found.change).all()
    assert (0 < np.count_nonzero(found.runs) < 100, found.best) == (True, None)


def test_a_slow_start_and_slow_looks_are_not_taken_for_the_pace_of_the_runs(formula, asmuni, monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr("tuning.exploring.surveys.time", SimpleNamespace(perf_counter=lambda: clock.now))

    def cost(controller, random):
        clock.now += 0.01 if clock.now else 3.0
        return noisy(bowl)(controller, random)

    case = formula(cost)
    monkeypatch.setattr(type(case.target), "is_quick", lambda *_: False)
    found = survey(asmuni, case, NAMES, seconds=5, on_look=lambda _: setattr(clock, "now", clock.now + 3))
    assert found.runs.sum() > 250


def test_work_that_slows_down_is_cut_to_end_near_its_time(formula, asmuni, monkeypatch):
    case = formula(noisy(bowl))
    # Each of the first runs takes a millisecond, and each later one five.
    clock = SimpleNamespace(perf_counter=lambda: max(runs := len(case.target.tasks), 5 * runs - 40) / 1000)
    monkeypatch.setattr("tuning.exploring.surveys.time", clock)
    survey(asmuni, case, NAMES, seconds=4)
    assert 3.5 < clock.perf_counter() < 4.5


def test_a_cost_that_is_never_negative_falls_by_no_more_than_itself(formula, asmuni):
    case = formula(lambda controller, random: controller.variable("degree").cp ** 4 * random.expovariate(1))
    assert survey(asmuni, case, "degree.cp", runs=100).low.min() == -100
