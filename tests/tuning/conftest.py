import os
import random
import subprocess
import sys
import time
from pathlib import Path

import pytest

from data import generate, load_instance
from data.presets import load_preset
from search import Problem
from tuning import Contender, Settings, open_study
from tuning.judging.series import forget_runs
from tuning.targets.outcomes import failed
from tuning.targets.target import Case, Failure, Outcome, Stopped, Target

ROOT = Path(__file__).parents[2]
PATIENCE_SECONDS = 180  # a fresh installation compiles its kernels first


@pytest.fixture(scope="session")
def problems():
    """Three small synthetic instances."""
    return [Problem(generate(40, 200, 12, seed).enrolments, 12, name=f"term-{seed}") for seed in (1, 2, 3)]


@pytest.fixture(scope="session")
def problem(problems):
    return problems[0]


@pytest.fixture(scope="session")
def sample():
    return load_instance("sample-small")


@pytest.fixture(scope="session")
def asmuni():
    return load_preset("asmuni")


@pytest.fixture(scope="session")
def pais():
    return load_preset("pais")


@pytest.fixture
def new_study(tmp_path, asmuni, problem):
    def begin(name="study", subject=asmuni, train=(problem,), validate=(), options=None, **settings):
        wish = Settings(**{"verdict_runs": 6, **settings})
        return open_study(tmp_path / name, subject, train, validate, wish, options)

    return begin


@pytest.fixture(scope="session")
def wait_for():
    def wait(condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (found := condition()):
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.02)
        return found

    return wait


@pytest.fixture
def spawn():
    """`spawn("workbench.cli", ...)` runs a module in a process that ends with the test."""
    started = []

    def start(module, *arguments, **options):
        command = [sys.executable, "-m", module, *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        environment = {**os.environ, "PYTHONPATH": str(ROOT)}
        started.append(subprocess.Popen(command, cwd=ROOT, env=environment, **{**pipes, **options}))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


class Formula(Target):
    """Its cases cost `cost(controller, random)`, so that the truth is known. None is a failure."""

    name = fingerprint = "formula"

    def __init__(self):
        self.tasks = []

    def contender(self, subject, options=None):
        return subject if isinstance(subject, Contender) else Contender(subject.name, "", subject)

    def perform(self, tasks, stop):
        if stop is not None and stop.is_set():
            raise Stopped
        self.tasks += tasks
        costs = (
            task.draw.case.cost(
                task.contender.controller, random.Random(f"{task.draw.seed} {task.draw.part}")
            )
            for task in tasks
        )
        return [
            failed(Failure("it broke")) if cost is None else Outcome(cost, True, False, 0) for cost in costs
        ]


class FormulaCase(Case):
    def __init__(self, cost, name="case", parts=None):
        self.target, self.cost, self.parts = Formula(), cost, parts
        self.name = self.fingerprint = name
        self.may_ignore_seed = not parts

    def store(self, folder):
        return {}


@pytest.fixture
def formula():
    """`formula(cost)` is a case whose cost is `cost(controller, random)`."""
    forget_runs()
    return FormulaCase
