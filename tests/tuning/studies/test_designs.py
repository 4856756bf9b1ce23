import threading
from dataclasses import replace

import numpy as np
import pytest

from fuzzy import InputError, load_controller, save_controller
from search import METHODS, SOCKETS
from tuning import Contender, Settings, Study, open_design, open_study, tune
from tuning.judging.differences import Difference
from tuning.running.executors import Executor
from tuning.spaces.curves import Curve, Design
from tuning.spaces.sketches import Brief, Formula, Sketch
from tuning.studies.designing.lessons import lessons
from tuning.studies.designing.pruning import READABLE_RULES, Pruning, Size
from tuning.targets.target import Outcome

ROWS = np.random.default_rng(0).random((200, 5))


class Teacher(Executor):
    """A target with a known answer: the tenure should fall tenfold with `effect`, and follow nothing else."""

    def map(self, tasks, stop=None):
        for task in tasks:
            controller = task.contender.controller
            if controller is None:
                yield Outcome(2.0, True, False, 0.0)
                continue
            signals = list(SOCKETS["tenure"].signals)
            rows = ROWS[:, [signals.index(each.name) for each in controller.inputs]]
            wanted = np.interp(ROWS[:, signals.index("effect")], (0, 0.5), (1.0, 0.1))
            error = np.mean(np.log10(controller.infer(rows)[:, 0] / wanted) ** 2)
            yield Outcome(1 + float(error), True, False, 0.0, asked=rows)


def test_a_design_finds_the_signal_that_matters_its_knee_and_its_scale(tmp_path, problem):
    wish = Settings(["effect,impact,stagnation"], draws=1, verdict_runs=3)
    study = open_design(tmp_path / "taught", "tenure", [problem], settings=wish)
    findings = tune(study, 240, executor=Teacher())
    controller = study.controller(findings)
    assert [each.name for each in controller.inputs] == ["effect"]
    assert controller.infer([[0.0], [0.7], [1.0]])[:, 0] == pytest.approx([1, 0.1, 0.1], rel=0.3)
    assert [size.design.rules for size in findings.pruning.sizes] == [8, 4, 2]
    first, last = lessons(findings.pruning)
    assert first.startswith("Tenure falls by a factor of")
    assert "impact" in last
    assert findings.verdict.non_fuzzy.difference.percent < 0  # a formula has no knee
    assert findings.non_fuzzy_trials == 240


@pytest.mark.parametrize("socket", SOCKETS)
def test_every_socket_can_be_designed_and_the_result_exported(tmp_path, sample, socket):
    iterations = max(1, METHODS[SOCKETS[socket].method].trial_iterations // 20)
    wish = Settings(iterations=iterations, population=4, draws=1, verdict_runs=3)
    study = open_design(tmp_path / "design", socket, [sample.problem], settings=wish)
    flat = study.recipe.subject.controller
    assert [each.name for each in flat.inputs] == list(SOCKETS[socket].signals)
    assert len({rule.conclusions for rule in flat.rules}) == 1
    findings = tune(study, 5)
    assert Study(study.folder).findings() == findings
    controller = study.controller(findings)
    assert len(controller.rules) == findings.pruning.chosen.design.rules <= READABLE_RULES
    assert f"fwb design {socket} --train sample-small" in controller.description
    rows = np.random.default_rng(1).random((20, len(controller.inputs)))
    for suffix in (".toml", ".fis", ".fll"):
        save_controller(controller, tmp_path / f"designed{suffix}", lambda _: None)
        assert load_controller(tmp_path / f"designed{suffix}").infer(rows) == pytest.approx(
            controller.infer(rows)
        )


def test_a_design_beats_its_flat_start_resumes_and_lets_the_user_pick_a_size(tmp_path, problems):
    wish = Settings(population=12, draws=1, verdict_runs=30)
    whole, pieced = (
        open_design(tmp_path / name / "design", "difficulty", problems[:2], problems[2:], wish)
        for name in "ab"
    )
    findings, stop = tune(whole, 85), threading.Event()
    assert findings.verdict.untuned.difference.finding == "better"
    tune(pieced, 85, stop=stop, on_progress=lambda at: at.phase == "pruning" and stop.set())
    stop.clear()
    stopped = tune(pieced, stop=stop, on_progress=lambda at: at.phase == "non-fuzzy" and stop.set())
    assert (stopped.pruning, stopped.verdict) == (findings.pruning, None)
    phases = set()
    assert tune(Study(pieced.folder), on_progress=lambda at: phases.add(at.phase)) == findings
    assert "pruning" not in phases

    small = tune(whole, rules=4)
    assert len(whole.controller(small).rules) <= 4
    assert small.pruning.sizes == findings.pruning.sizes
    assert "--rules 4" in whole.command(85)
    assert tune(whole) == small
    assert tune(whole, rules=0) == findings


def test_a_design_and_a_tuning_do_not_resume_each_other(tmp_path, problem, asmuni):
    folder = open_design(tmp_path / "design", "difficulty", [problem]).folder
    with pytest.raises(InputError, match="fwb design, not fwb tune"):
        open_study(folder, asmuni, [problem])
    with pytest.raises(InputError, match="the socket difficulty, not tenure"):
        open_design(folder, "tenure", [problem])
    with pytest.raises(InputError, match="has no signal colour"):
        open_design(tmp_path / "other", "tenure", [problem], settings=Settings(["colour"]))


@pytest.mark.parametrize("socket", ["difficulty", "tenure"])
def test_the_rival_is_a_linear_formula_of_the_same_signals(socket):
    brief = Brief.of(socket)
    formula = Formula(Contender.of(brief.flat()), brief)
    weights = np.linspace(-1, 0.9, len(brief.signals))
    values = {
        "level": 0.2,
        **{f"{name}.rise": each for name, each in zip(brief.signals, weights, strict=True)},
    }
    rows = np.random.default_rng(2).random((50, len(weights)))
    answers = formula.contender(values).controller.infer(rows)[:, 0]
    if brief.log_range:
        assert answers == pytest.approx(0.2 * 10 ** ((rows - 0.5) @ weights), rel=0.01)
    else:
        assert np.corrcoef(answers, rows @ weights)[0, 1] > 0.9999


def test_a_monotone_design_has_no_peak():
    brief = Brief.of("difficulty", ["degree"])
    values = {"degree.rise": 0.2, "degree.knee": 0.5, "degree.bend": 0.4}
    sketches = (Sketch(Contender.of(brief.flat()), brief, monotone) for monotone in (False, True))
    assert [each.design(values).curves[0].heights for each in sketches] == [(0, 0.5, 0.2), (0, 0.2, 0.2)]


def test_the_chosen_size_is_the_smallest_that_costs_next_to_nothing():
    def size(rules, percent):
        design = Design("difficulty", tuple(Curve(str(at), (0, 1), (0, 1)) for at in range(rules // 2)))
        return Size(design, Difference(percent, percent, percent, 1.0, 9))

    pruning = Pruning((size(18, 0), size(14, 0.5), size(10, 0.6), size(6, 1.5)), {}, {})
    assert pruning.chosen.design.rules == 10
    assert [replace(pruning, most_rules=most).chosen.design.rules for most in (99, 9, 2)] == [18, 6, 6]
