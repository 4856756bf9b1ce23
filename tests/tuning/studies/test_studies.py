import itertools
import threading
from dataclasses import replace

import numpy as np
import pytest

from data.presets import load_preset
from fuzzy import InputError
from fuzzy.editing import blank
from search import METHODS, SOCKETS, Budget, Problem, check, solve
from tuning import Study, open_executor, open_study, read_contender, tune
from tuning.running.executors import Executor
from tuning.studies import insight
from tuning.studies.journal import Trial
from tuning.studies.recipe import GOALS, SAMPLERS
from tuning.studies.sampling.samplers import ClimbSampler
from tuning.studies.study import study_folder


class Recorder(Executor):
    """Notes the cases that each phase of a study runs on."""

    def __init__(self):
        self.phase, self.cases = "starting", {}

    def note(self, progress):
        self.phase = progress.phase

    def map(self, tasks, stop=None):
        self.cases.setdefault(self.phase, []).extend(task.draw for task in tasks)
        return super().map(tasks, stop)


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_fit_starts_from_the_controller_and_keeps_a_timetable_that_repeats(
    new_study, asmuni, problem, sampler
):
    study = new_study(sampler=sampler, seed=4, parameters=["cp"], population=8)
    findings = tune(study, 30)
    trials = study.trials()
    assert findings.trials == len(trials) == findings.non_fuzzy_trials == 30
    assert trials[0].values == (0.5,) * 4
    assert findings.baseline_cost == trials[0].cost == solve(problem, controller=asmuni, seed=4).cost
    assert findings.best_cost == min(trial.cost for trial in trials) < findings.baseline_cost
    repeated = solve(problem, controller=study.controller(findings), seed=4)
    kept = [int(line.split()[-1]) for line in study.timetable(findings.timetables[0]).splitlines()]
    assert kept == repeated.timetable.tolist()
    assert check(problem, np.array(kept)).cost == findings.best_cost


@pytest.mark.parametrize("socket", SOCKETS)
def test_every_socket_can_be_tuned(new_study, sample, socket):
    controller = replace(blank(socket, list(SOCKETS[socket].signals)[:2]), delta=0.3)
    iterations = max(1, METHODS[SOCKETS[socket].method].trial_iterations // 5)
    settings = {"iterations": iterations, "population": 4, "parameters": ["cp,rules,weights"]}
    study = new_study(subject=controller, train=[sample.problem], **settings)
    findings = tune(study, 9)
    assert len({trial.cost for trial in study.trials()}) > 1
    assert findings.verdict.non_fuzzy.failures == 0
    assert findings.non_fuzzy_trials == (9 if len(study.recipe.non_fuzzy_space()) else 0)


def test_a_fitted_search_repeats_from_its_seed(new_study, pais, problem):
    study = new_study(subject=pais, iterations=200, options={"neighbourhood": "single"}, population=4)
    findings = tune(study, 9)
    subject = study.recipe.subject
    controller, budget = study.controller(findings), Budget(iterations=200)
    again = solve(problem, None, controller, budget, options=subject.options, ordering=subject.ordering)
    assert again.cost == findings.best_cost
    assert "neighbourhood=single,tenure=fixed" in findings.verdict.non_fuzzy.name


def test_the_grid_covers_the_linear_weights_once(new_study):
    study = new_study(subject=read_contender("linear"), sampler="grid", step=0.5)
    findings = tune(study, 1000)
    assert sorted(trial.values for trial in study.trials()[1:]) == list(
        itertools.product([0, 0.5, 1], repeat=3)
    )
    assert (findings.trials, findings.verdict.non_fuzzy, study.controller(findings)) == (28, None, None)


def test_the_grid_has_the_papers_step_and_a_limit(new_study):
    assert new_study(sampler="grid").planned_trials() == 11**4 + 1
    with pytest.raises(InputError, match="past the limit of 2,000,000 trials"):
        new_study("huge", sampler="grid", parameters=["cp,rules"])


def test_generalising_shares_draws_drops_the_hopeless_and_ends_on_fresh_ones(new_study, problems):
    study, recorder = new_study(train=problems[:2], population=8, draws=3), Recorder()
    tune(study, 17, executor=recorder, on_progress=recorder.note)
    assert study.recipe.goal == "generalise"
    trials = study.trials()
    for generation in (trials[1:9], trials[9:]):
        assert sum(trial.dropped for trial in generation) == 4
    assert 0.7 < trials[0].score < 1.3  # scaled by the untuned cost of each instance

    def draws(phase):
        return {case.resample for case in recorder.cases[phase]} - {None}

    assert len(draws("tuning")) == 2 * 6  # one set for each generation
    assert draws("non-fuzzy") == draws("tuning")
    assert len(recorder.cases["tuning"]) == 6 + 2 * (8 * 2 + 4 * 4)
    assert not draws("choosing") & draws("tuning")
    assert not draws("verdict") & (draws("tuning") | draws("choosing"))


def test_validation_instances_appear_only_in_the_verdict(new_study, problems):
    study, recorder = new_study(validate=problems[1:]), Recorder()
    verdict = tune(study, 5, executor=recorder, on_progress=recorder.note).verdict
    assert (verdict.unseen, verdict.instances) == (True, ["term-2", "term-3"])
    seen = {case.case.name for phase, cases in recorder.cases.items() if phase != "verdict" for case in cases}
    assert seen == {"term-1"}
    with pytest.raises(InputError, match="also a training instance"):
        new_study("leaky", validate=[Problem(problems[0].enrolments, 14)])


def test_generalising_mends_a_controller_that_orders_backwards(new_study, asmuni, problems):
    conclusions = {each.name: 4 - each.value for each in asmuni.parameters() if each.group == "rules"}
    backwards = asmuni.with_parameters(conclusions)
    study = new_study(
        subject=backwards, train=problems[:2], validate=problems[2:], population=12, draws=2, verdict_runs=20
    )
    assert tune(study, 145).verdict.untuned.difference.finding == "better"


@pytest.mark.parametrize(
    ("sampler", "goal"),
    [*itertools.product(["cmaes", "climb"], GOALS), *((name, "generalise") for name in SAMPLERS[2:])],
)
def test_neither_threads_nor_a_stop_nor_an_extension_change_a_study(new_study, sampler, goal):
    settings = {"sampler": sampler, "goal": goal, "parameters": ["cp"], "population": 6, "draws": 3}
    whole, pieced = new_study("a/study", **settings), new_study("b/study", **settings)
    expected = tune(whole, 23)
    tune(pieced, 9)  # ends in the middle of a batch
    stop = threading.Event()
    interim = tune(pieced, 23, stop=stop, on_progress=lambda at: at.done == 15 and stop.set())
    assert 15 <= interim.trials < 20
    assert interim.verdict is None
    with open_executor(3) as threads:
        assert tune(Study(pieced.folder), executor=threads) == expected
    assert pieced.trials() == whole.trials()


def test_climbing_changes_a_few_parameters_of_a_leading_trial(new_study):
    study = new_study(parameters=["cp,rules"], population=10)
    tune(study, 61)
    trials = study.trials()
    assert study.recipe.sampler == "climb"
    bar = sorted({trial.score for trial in trials[:51]})[:8][-1]
    leaders = np.array([trial.values for trial in trials[:51] if trial.score <= bar])
    distances = [(leaders != trial.values).sum(axis=1).min() for trial in trials[51:]]
    assert 1 <= np.mean(distances) <= 4


def test_a_stalled_climb_leaps_and_a_new_sampler_proposes_the_same(new_study):
    space = new_study(parameters=["cp,rules"]).recipe.space
    sampler, trials, moved = ClimbSampler(space, 0, 10), [Trial(0, space.start, 1.0, 1.0, 0, False)], []
    for index in range(2 * ClimbSampler.PATIENCE):
        points = sampler.propose(index, trials)
        assert np.array_equal(points, ClimbSampler(space, 0, 10).propose(index, trials))
        moved.append((points != space.encode([space.start])).sum() / 10)
        trials += [Trial(len(trials) + place, space.start, 2.0, 2.0, 0, False) for place in range(10)]
    assert np.flatnonzero(np.array(moved) > 5).tolist() == [ClimbSampler.PATIENCE]


def test_trials_is_a_total_and_extending_repeats_no_suggestion(new_study):
    study = new_study(sampler="random")
    tune(study, 10)
    assert tune(study, 4).trials == 10
    assert tune(study, 20).trials == 20
    assert len({trial.values for trial in study.trials()}) == 20


def test_resuming_with_something_else_names_the_difference(new_study, asmuni, problems):
    new_study(seed=5)
    others = {
        "the controller asmuni, not asmuni-ld-le": {"subject": load_preset("asmuni-ld-le")},
        "before these changes: .*degree": {"subject": asmuni.with_parameters({"degree.cp": 0.3})},
        "training instances term-1, not term-2": {"train": problems[1:2]},
        "periods or calendar differ": {"train": [Problem(problems[0].enrolments, 13, name="term-1")]},
        "the parameters cp,rules, not cp": {"parameters": ["cp"]},
        "seed 5, not 6": {"seed": 6},
        "resort_every=2": {"options": {"resort_every": 2}},
    }
    for message, change in others.items():
        with pytest.raises(InputError, match=message):
            new_study(**change)
    assert new_study(subject=replace(asmuni, name="a copy")).recipe.seed == 5


def test_an_impossible_instance_is_refused_before_anything_is_written(new_study, problem, tmp_path):
    with pytest.raises(InputError, match="no timetable can exist"):
        new_study(train=[Problem(problem.enrolments, 2)])
    assert not (tmp_path / "study").exists()


def test_a_constrained_instance_resumes_from_the_studys_own_copy(new_study, problem):
    allowed = np.ones((40, 14), bool)
    allowed[3, :9] = False
    limited = Problem(problem.enrolments, 14, seats=200, allowed=allowed, preference=np.eye(40, 14), name="x")
    (copy,) = Study(new_study(train=[limited]).folder).recipe.train
    assert (copy.fingerprint, copy.enrolments.exams) == (limited.fingerprint, limited.enrolments.exams)


@pytest.mark.parametrize(
    "name", ["../up", "a/b", "", ".hidden", "x" * 81, "line\n", "con", "NUL.txt", "com1"]
)
def test_a_name_stays_inside_the_studies_folder(tmp_path, name):
    with pytest.raises(InputError, match="cannot name a study"):
        study_folder(tmp_path, name)


def test_a_device_name_from_an_earlier_release_still_opens(new_study, tmp_path):
    assert new_study("con").folder == study_folder(tmp_path, "con")


def test_held_controllers_are_stored_named_and_compared(tmp_path, asmuni, pais, problem):
    study = open_study(tmp_path / "held", pais, [problem], held=[asmuni])
    assert Study(study.folder).recipe.subject.held == (asmuni,)
    assert "--hold asmuni" in study.command(5)
    assert open_study(study.folder, pais, [problem]).recipe.subject.held == (asmuni,)
    with pytest.raises(InputError, match="asmuni held fixed, not nothing"):
        open_study(study.folder, pais, [problem], held=[])


def test_importance_finds_the_parameter_that_matters(new_study):
    study = new_study(sampler="random", parameters=["cp"])
    tune(study, 200)
    made_up = [trial._replace(score=abs(trial.values[2] - 0.3)) for trial in study.trials()]
    assert next(iter(insight.importances(study.recipe.space, made_up))) == "enrolment.cp"
