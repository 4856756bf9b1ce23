import os
import subprocess
import sys
import textwrap
import threading
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from fuzzy import InputError
from tuning import evaluate, judge, load_target, open_executor
from tuning.targets.function.processes import end_idle
from tuning.targets.kinds import restore_case
from tuning.targets.outcomes import count_failures, graded_costs, ignores_seed
from tuning.targets.own import rising_controller
from tuning.targets.target import Draw, Stopped, Task
from tuning.targets.timetabling.target import TIMETABLING

CONTROLLER = rising_controller("rising", {"error": (-1, 1)}, {"push": (0, 10), "pull": (-4, 0)})
MOODS = """
import ctypes, os, random, re, sys, time

INPUTS = {"error": (-1, 1)}
OUTPUTS = {"push": (0, 10), "pull": (-4, 0)}
CASES = ["sound", "steady", "global", "raises", "nan", "none", "exits", "crashes", "quits", "spins", "sleeps"]
print("loading")

def cost(controller, case, seed):
    print("running", case)
    os.write(1, b"\\x80 not text\\n")
    push, pull = controller.infer([[-1.0], [0.5]]).sum(axis=0)
    if case == "raises": return {}[f"missing {seed}"]
    if case == "exits": sys.exit(3)
    if case == "crashes": ctypes.string_at(0)
    if case == "quits": os._exit(7)
    if case == "spins": re.match("(a*)*b", "a" * 99)
    if case == "sleeps": time.sleep(600)
    costs = {"sound": push + pull + seed, "steady": -push, "global": random.random(), "nan": float("nan")}
    return costs.get(case)
"""


def written(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(textwrap.dedent(text))
    return folder / next(iter(files))


def run(target, case="default", seed=0, stop=None, controller=CONTROLLER, **task):
    return target.perform([Task(target.contender(controller), Draw(target.case(case), seed), **task)], stop)[
        0
    ]


@pytest.fixture(scope="module")
def moods(tmp_path_factory):
    yield load_target(written(tmp_path_factory.mktemp("moods"), {"moods.py": MOODS}))
    end_idle()


def test_a_run_brings_back_its_cost_its_visits_and_its_prints(moods, capfd):
    outcome = run(moods, "sound", 100, detailed=True)
    assert outcome.cost == pytest.approx(7.5 - 5 + 100)
    assert outcome.asked.tolist() == [[-1.0], [0.5]]
    assert outcome.printed.startswith("running sound\n")
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("case", "summary", "line"),
    [
        ("raises", "KeyError: 'missing 0'", '{}[f"missing'),
        ("nan", "returned NaN", ""),
        ("none", "returned None", ""),
        ("exits", "SystemExit: 3", "sys.exit(3)"),
        ("crashes", "crashed the interpreter: Segmentation", "ctypes.string_at(0)"),
        ("quits", "exit code 7", ""),
        ("spins", "time limit of 0.2 s", "re.match("),
    ],
)
def test_a_failure_is_told_with_its_place(moods, case, summary, line):
    outcome = run(moods, case, seconds=0.2 if case == "spins" else None)
    assert not outcome.feasible
    assert summary in outcome.failure.summary
    assert line in outcome.failure.traceback
    assert "worker.py" not in outcome.failure.traceback
    assert f"running {case}" in outcome.printed


def test_stop_ends_a_call_that_hangs(moods):
    assert run(moods, "sound").feasible
    stop = threading.Event()
    threading.Timer(0.1, stop.set).start()
    with pytest.raises(Stopped):
        run(moods, "sleeps", stop=stop)
    assert run(moods, "sound").feasible


def test_failures_are_counted_and_rank_last_on_the_scale_of_the_others(moods):
    outcomes = [*(run(moods, case) for case in ("steady", "raises", "sound", "nan")), run(moods, "raises", 9)]
    assert [count for _, count in count_failures(outcomes)] == [2, 1]
    assert graded_costs(outcomes)[0].tolist() == pytest.approx([-7.5, 12.5, 2.5, 12.5, 12.5])


@pytest.mark.parametrize(
    ("cost", "is_sure"),
    [("1.5", True), ("1.5 + (seed < 0)", False), ("1.5 + (__import__('random').random() < 1e-9)", False)],
)
def test_equal_costs_show_an_ignored_seed_only_where_no_chance_is_in_the_code(tmp_path, cost, is_sure):
    case = load_target(written(tmp_path, {"f.py": f"def cost(controller, case, seed): return {cost}"})).cases[
        0
    ]
    assert ignores_seed(case, evaluate(CONTROLLER, case, runs=4).outcomes) == is_sure


RARE_LOSS = """
import random

def cost(controller, case, seed):
    if controller.name == "rising":
        return 100.5
    return 100.5 * (1.30 if random.Random(seed).random() < 0.2 else 0.95)
"""


def test_a_small_saving_with_a_rare_loss_is_never_called_better(tmp_path):
    cases = load_target(written(tmp_path, {"rare.py": RARE_LOSS})).cases
    bold = replace(CONTROLLER, name="bold", delta=2.0)
    ends = [judge(bold, CONTROLLER, cases, seed=seed, most_pairs=40) for seed in range(10)]
    assert {(end.finding, end.pairs) for end in ends} == {("too few runs to tell", 40)}
    assert judge(bold, CONTROLLER, cases).finding == "worse"


def test_a_file_can_say_how_large_a_surprise_its_runs_hold(tmp_path):
    assert load_target(written(tmp_path, {"a.py": RARE_LOSS + "SURPRISE = 35"})).surprise([]) == 35
    with pytest.raises(InputError, match="SURPRISE must be a percentage above 0, not -1"):
        load_target(written(tmp_path, {"b.py": RARE_LOSS + "SURPRISE = -1"}))


def test_the_global_generators_are_seeded(moods):
    assert run(moods, "global", 5).cost == run(moods, "global", 5).cost


def test_threads_and_a_cluster_give_the_same_outcomes(moods):
    distributed = pytest.importorskip("distributed")
    draws = [Draw(moods.case(case), 3) for case in ("sound", "quits", "global")]
    tasks = [Task(moods.contender(CONTROLLER), draw) for draw in draws]
    with open_executor(2) as threads:
        here = [(each.cost, each.failure) for each in threads.map(tasks)]
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "processes": False}
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster,
        open_executor(scheduler=cluster.scheduler_address) as workers,
    ):
        assert [(each.cost, each.failure) for each in workers.map(tasks)] == here
    assert [failure is None for _, failure in here] == [True, False, True]


def test_a_controller_with_other_names_is_refused(moods):
    assert moods.misfit(moods.starter()) is None
    assert "the INPUTS of moods.py are 'error'" in moods.misfit(
        rising_controller("x", {"a": (0, 1)}, {"b": (0, 1)})
    )


def test_the_rival_is_a_constant_for_each_output(moods):
    rival = moods.non_fuzzy(moods.contender(CONTROLLER))
    assert rival.controller.infer([[-1], [1]]).tolist() == [[5, -2], [5, -2]]
    assert [(each.low, each.high) for each in moods.tunable(rival)] == [(0, 10), (-4, 0)]


def test_the_file_and_its_neighbours_may_have_the_names_of_our_packages(tmp_path):
    files = {
        "search.py": """
            import data, fuzzy, random
            from tuning.deep import FOUR
            NAME = 8000
            def cost(controller, case, seed):
                from lazy import five
                return data.ONE + fuzzy.TWO + random.THREE + FOUR + five() + controller.infer([1])[0, 0] / 100
        """,
        "data.py": "ONE = 1",
        "fuzzy.py": "import data\nTWO = 20 * data.ONE",
        "random.py": "THREE = 300",
        "tuning/__init__.py": "",
        "tuning/deep.py": "from .deeper import FOUR",
        "tuning/deeper.py": "FOUR = 4000",
        "lazy.py": "import search\ndef five(): return search.NAME * 10",
        "unrelated.py": "raise SystemExit",
    }
    target = load_target(written(tmp_path, files))
    assert set(target.program.sources) == set(files) - {"unrelated.py"}
    assert run(target).cost == pytest.approx(84321.1)
    assert "never reads its seed" in target.notes[0]


def test_an_edit_is_picked_up_and_a_study_refuses_it_by_name(tmp_path):
    files = {"mine.py": "import part\ndef cost(c, case, seed): return part.X + seed", "part.py": "X = 1"}
    target = load_target(written(tmp_path, files))
    record = target.cases[0].store(tmp_path)
    assert not target.is_stale() and not target.notes

    written(tmp_path, {"part.py": "X = 2"})
    assert target.is_stale()
    edited = target.refreshed()
    assert (run(target).cost, run(edited).cost) == (1, 2)
    stored = restore_case(tmp_path, record)
    assert target.revived(stored) is target.cases[0]
    with pytest.raises(InputError, match=r"part\.py, which mine\.py imports, has changed"):
        edited.revived(stored)
    with pytest.raises(InputError, match="give --target"):
        TIMETABLING.revived(stored)
    with pytest.raises(InputError, match="give --target"):
        run(stored.target)

    written(tmp_path, {"part.py": "X = ("})
    broken = edited.refreshed()
    assert "SyntaxError" in run(broken).failure.summary
    assert 'part.py", line 1' in broken.trouble.traceback


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("def cost(controller): ...", "three arguments"),
        ("CASES = 'calm'\ndef cost(a, b, c): ...", "CASES must be a list"),
        ("import not_installed", "(?s)ModuleNotFoundError.*line 1"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_with_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        load_target(written(tmp_path, {"bad.py": text}))


def test_a_first_controller_is_guessed_from_what_the_function_asks(tmp_path):
    text = """
        CASES = [10, 20]
        def cost(controller, case, seed):
            for step in range(case + 1):
                left, right = controller.infer([step, -2.0 * step, 0.5])[0]
            return left - right
    """
    target = load_target(written(tmp_path, {"my own.py": text}))
    starter = target.starter()
    assert [(each.low, each.high) for each in starter.inputs] == [(0, 10), (-20, 0), (0, 1)]
    assert np.isfinite(run(target, "20", controller=starter).cost)
    assert len(starter.outputs) == 2


@pytest.mark.skipif(not Path("/proc/self").exists(), reason="it looks for the process in /proc")
def test_a_worker_does_not_outlive_a_parent_that_is_killed(tmp_path):
    text = "import os, time\nopen('pid', 'w').write(str(os.getpid()))\ntime.sleep(50)"
    code = "from tuning import load_target; load_target('hangs.py')"
    written(tmp_path, {"hangs.py": text})
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[3])}
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, env=environment) as parent:
        while not ((tmp_path / "pid").exists() and (pid := (tmp_path / "pid").read_text())):
            assert parent.poll() is None
            time.sleep(0.05)
        parent.kill()
    give_up = time.monotonic() + 30
    while Path(f"/proc/{pid}/cwd").exists():
        assert time.monotonic() < give_up
        time.sleep(0.05)
