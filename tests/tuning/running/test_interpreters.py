"""Runs that are mostly Python go to other interpreters, and come out the same whatever becomes of those."""

import os
import signal

import pytest

from tuning import Contender, open_executor, tune
from tuning.running import interpreters
from tuning.running.executors import Executor, Threads
from tuning.running.interpreters import end_interpreters, is_mostly_python
from tuning.targets.kinds import as_case
from tuning.targets.target import Draw, Task


@pytest.fixture
def tasks(asmuni, problem):
    subject, draw = Contender.of(asmuni), Draw(as_case(problem), 0)
    return [Task(subject.changed({"degree.cp": place / 40}), draw) for place in range(1, 40)]


def costs(executor, tasks):
    return [outcome.cost for outcome in executor.map(tasks)]


@pytest.fixture
def interpreter(tasks, monkeypatch, wait_for):
    """The only one, which an executor has started by itself."""
    end_interpreters()
    monkeypatch.setattr(interpreters, "_SHORT_SECONDS", 10.0)  # however busy the machine is
    costs(Executor(), tasks)
    monkeypatch.setattr(interpreters, "_WORTH_STARTING_RUNS", len(tasks))
    with interpreters.Interpreters(1) as executor:
        assert costs(executor, tasks) == costs(Executor(), tasks)
    wait_for(lambda: not interpreters._free.empty())
    monkeypatch.setattr(interpreters, "_WORTH_STARTING_RUNS", 10**9)
    yield next(iter(interpreters._living))
    end_interpreters()


def test_only_many_short_constructions_count_as_mostly_python(tasks, pais, formula, monkeypatch):
    costs(Executor(), tasks)
    monkeypatch.setattr(interpreters, "_SHORT_SECONDS", 10.0)
    assert is_mostly_python(tasks)
    assert not is_mostly_python(tasks[:2] * 10)
    assert not is_mostly_python([task._replace(contender=Contender.of(pais)) for task in tasks])
    assert not is_mostly_python([task._replace(draw=Draw(formula(max), 0)) for task in tasks])
    monkeypatch.setattr(interpreters, "_SHORT_SECONDS", 1e-9)
    assert not is_mostly_python(tasks)


def test_a_study_is_the_same_with_another_interpreter_and_survives_its_hanging(
    interpreter, tasks, new_study, monkeypatch, wait_for
):
    monkeypatch.setattr(interpreters, "_MOST_KEPT", 4)  # so that it is told to forget, too
    answered, perform = [], interpreter.perform
    interpreter.perform = lambda *given: answered.append(perform(*given)) or answered[-1]
    alone, shared = new_study("alone"), new_study("shared")
    with open_executor(2) as executor:
        assert tune(shared, 100, executor=executor).best_cost == tune(alone, 100).best_cost
        assert shared.trials() == alone.trials()
        assert len(answered) > 2
        assert all(answered)

        monkeypatch.setattr(interpreters, "ANSWER_SECONDS", 0.1)
        os.kill(interpreter.process.pid, getattr(signal, "SIGSTOP", signal.SIGTERM))
        assert costs(executor, tasks) == costs(Executor(), tasks)
    assert answered[-1] is None
    wait_for(lambda: interpreter.process.poll() is not None)


def test_a_batch_that_cannot_travel_is_taken_back(interpreter, tasks):
    class Local(int):
        pass

    with interpreters.Interpreters(1) as executor:
        assert costs(executor, [task._replace(iterations=Local(1)) for task in tasks]) == costs(
            Executor(), tasks
        )
    assert not interpreter.is_running


def test_a_run_that_raises_a_timeout_is_not_waited_for_again(tasks, monkeypatch):
    def time_out(*_):
        raise TimeoutError("the run's own")

    monkeypatch.setattr("tuning.running.executors.perform", time_out)
    with Threads(2) as executor, pytest.raises(TimeoutError, match="the run's own"):
        costs(executor, tasks)
