"""Optuna proposes the trials and writes their records."""

import pickle
from collections import Counter

import optuna
import pytest

from fuzzy import InputError
from tuning import Study, tune
from tuning.studies.sampling.samplers import distributions_of


@pytest.fixture
def calls(monkeypatch):
    counts = Counter()

    def count(owner, name):
        original = getattr(owner, name)

        def counting(*arguments, **named):
            counts[name] += 1
            return original(*arguments, **named)

        monkeypatch.setattr(owner, name, counting)

    count(optuna.Study, "ask")
    count(optuna.Study, "tell")
    counts.count = count
    return counts


@pytest.mark.parametrize(
    ("name", "kind"), [("cmaes", "CmaEs"), ("tpe", "TPE"), ("qmc", "QMC"), ("random", "Random")]
)
def test_a_named_sampler_is_optunas_and_every_trial_is_asked_and_told(new_study, calls, name, kind):
    calls.count(getattr(optuna.samplers, f"{kind}Sampler"), "sample_relative")
    findings = tune(new_study(sampler=name, parameters=["cp"], population=4), 10)
    assert calls["ask"] >= calls["tell"] == findings.trials + findings.non_fuzzy_trials == 20
    assert calls["sample_relative"] == calls["ask"] - 2  # all but the two starts


def test_only_the_shortest_trials_enter_in_bulk(new_study, calls, pais):
    tune(new_study("quick", sampler="climb"), 10)
    assert calls["ask"] == 2
    tune(new_study("slow", pais, sampler="climb", iterations=20), 10)
    assert calls["ask"] == 2 + 20


def test_a_sampler_from_python_is_used_and_resumes_as_the_same_study(new_study):
    def begin(name):
        sampler = optuna.samplers.NSGAIISampler(population_size=4, seed=3)
        return new_study(name, sampler=sampler, parameters=["cp"], population=4)

    whole, pieced = begin("whole"), begin("pieced")
    tune(whole, 15)
    tune(pieced, 6)
    tune(pieced, 11)
    with pytest.raises(InputError, match="NSGAIISampler from Python"):
        tune(Study(pieced.folder), 15)
    tune(begin("pieced"), 15)
    assert pieced.trials() == whole.trials()
    assert len({trial.values for trial in whole.trials()}) > 5


def test_a_sampler_that_runs_out_does_not_end_the_study(new_study):
    sampler = optuna.samplers.GridSampler({"degree.cp": [0.1, 0.9]}, seed=0)
    study = new_study(sampler=sampler, parameters=["degree.cp"], population=4)
    assert tune(study, 5).verdict
    assert {trial.values for trial in study.trials()[1:]} == {(0.1,), (0.9,)}


@pytest.mark.parametrize("sampler", ["cmaes", "climb"])
def test_optuna_opens_a_study_and_may_leave_notes_in_it(new_study, in_optuna, pais, sampler):
    settings = {"sampler": sampler, "iterations": 30, "population": 4, "draws": 3, "monotone": True}
    study = new_study(subject=pais, goal="generalise", **settings)
    tune(study, 9)
    opened = in_optuna(study)
    assert opened.trials[0].distributions["delta"].log
    opened.set_user_attr("note", "looks promising")
    tune(Study(study.folder), 13)
    for ours, theirs in zip(study.trials(), in_optuna(study).trials, strict=True):
        assert (theirs.value, theirs.params) == (ours.score, study.recipe.space.named(ours.values))
        assert theirs.state.name == ("PRUNED" if ours.dropped else "COMPLETE")


def test_a_journal_is_short_and_optuna_still_reads_every_range_from_it(new_study, in_optuna):
    study = new_study(sampler="climb")
    tune(study, 10)
    assert len(study.recipe.space) == 31
    assert len(study.journal.read_bytes().splitlines()[-1]) < 2700
    for ours, theirs in zip(study.trials(), in_optuna(study).trials, strict=True):
        assert theirs.distributions == distributions_of(study.recipe.space)
        assert (theirs.value, theirs.params) == (ours.score, study.recipe.space.named(ours.values))


def test_nothing_in_a_journal_is_unpickled(new_study, in_optuna, tmp_path):
    class Planted:
        def __reduce__(self):
            return open, (str(tmp_path / "ran"), "w")

    study = new_study(sampler="cmaes", parameters=["cp"], population=4)
    tune(study, 9)
    text = study.journal.read_text()
    assert "optimizer" not in text
    planted = f'{{"cma:optimizer:0":"{pickle.dumps(Planted()).hex()}"}}'
    study.journal.write_text(text.replace('{"cma:generation":1}', planted))
    assert "cma:optimizer:0" in in_optuna(study).trials[-1].system_attrs
    assert tune(Study(study.folder), 13).trials == 13
    assert not (tmp_path / "ran").exists()
