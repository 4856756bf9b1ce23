"""What a study adds to the engine's own time, how it scales over cores, and how a long one opens."""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from collections.abc import Generator, Sequence
from pathlib import Path

from benchmarks.browser import SCREEN, chromium, serve, settle
from benchmarks.harness import Ledger, Row, both_releases, in_tree, table
from data import generate, load_instance
from data.presets import load_preset
from search import Problem
from tuning import Settings, Study, open_executor, open_study, tune
from tuning.running.executors import Executor
from tuning.running.interpreters import end_interpreters
from tuning.targets.target import Outcome, Task

REPEATS = 3
LONG_STUDY = 100_000
# The controller, the instance, the sampler and the trials.
STUDIES = (
    ("asmuni", "car-s-91", "grid", 626),
    ("asmuni", "hec-s-92", "grid", 1500),
    ("pais", "hec-s-92", "cmaes", 25),
    ("asmuni", "hec-s-92", "climb", 2000),
)
DEFAULT_STUDIES = (
    "asmuni --train sample-small",
    "asmuni --train hec-s-92 --train yor-f-83",
    "pais --train sample-small",
)


class Timed(Executor):
    engine_seconds = 0.0

    def map(self, tasks: Sequence[Task], stop: threading.Event | None = None) -> Generator[Outcome]:
        for outcome in super().map(tasks, stop):
            self.engine_seconds += outcome.seconds
            yield outcome


def run() -> None:
    ledger = Ledger("tuning_speed")
    for study in STUDIES:
        ledger.measure(f"study {' '.join(map(str, study))}", _one_and_two_cores, *study)
    for arguments in DEFAULT_STUDIES:
        ledger.measure(f"default {arguments}", _against_the_first_release, arguments)
    ledger.measure("long", _a_long_study)


def _against_the_first_release(arguments: str) -> Row:
    """The whole command's CPU time, imports included."""

    def seconds(tree: Path, *more: str) -> float:
        with tempfile.TemporaryDirectory() as home:
            command = [
                sys.executable,
                "-m",
                "workbench.cli",
                "tune",
                *arguments.split(),
                "--jobs",
                "1",
                *more,
            ]
            environment = {**in_tree(tree), "FWB_HOME": home}
            before = os.times()
            subprocess.run(command, cwd=tree, env=environment, capture_output=True, check=True)
            after = os.times()
        return after.children_user + after.children_system - before.children_user - before.children_system

    trees = both_releases()
    for tree in trees.values():
        seconds(tree, "--trials", "2", "--verdict-runs", "3")  # compiles the kernels
    return {when: round(seconds(tree), 2) for when, tree in trees.items()}


def _one_and_two_cores(preset: str, instance: str, sampler: str, trials: int) -> Row:
    problem = load_instance(instance).problem

    def seconds(executor: Executor, total: int = trials) -> float:
        with tempfile.TemporaryDirectory() as folder, executor:
            settings = Settings(sampler=sampler, verdict_runs=6)
            study = open_study(folder, load_preset(preset), [problem], settings=settings)
            began = time.perf_counter()
            tune(study, total, executor=executor)
            return time.perf_counter() - began

    seconds(Executor(), 2)  # loads the kernels and the libraries
    end_interpreters()
    first = seconds(open_executor(2))
    seconds(open_executor(2))  # the first may end before its second process is ready
    one, two, shares = [], [], []
    for _ in range(REPEATS):
        one.append(seconds(timed := Timed()))
        shares.append(timed.engine_seconds / one[-1])
        two.append(seconds(open_executor(2)))
    medians = map(statistics.median, (one, two, shares))
    figures = dict(zip(("one", "two", "engine"), medians, strict=True), first=first)
    return {key: round(value, 3) for key, value in figures.items()}


def _a_long_study() -> Row:
    with tempfile.TemporaryDirectory() as folder:
        return _open_long_study(Path(folder), _make_long_study(Path(folder)))


def _make_long_study(home: Path) -> Study:
    stop = threading.Event()
    problem = Problem(generate(20, 60, 9, seed=1).enrolments, 9, name="synthetic")
    study = open_study(home / "studies/long", load_preset("asmuni"), [problem], (), Settings(sampler="climb"))
    tune(study, LONG_STUDY, stop=stop, on_progress=lambda at: stop.set() if at.done == LONG_STUDY else None)
    return study


def _open_long_study(home: Path, study: Study) -> Row:
    with serve(home, home) as url, chromium() as browser:
        tab = browser.new_page(viewport=SCREEN)
        tab.set_default_timeout(120_000)
        tab.goto(f"{url}/tune")
        tab.get_by_role("button", name="Start").wait_for()
        settle(tab)
        tab.get_by_role("combobox", name=re.compile("Study$")).click()
        waits: list[float] = []
        done = threading.Event()
        prober = threading.Thread(target=_probe, args=(url, waits, done))
        prober.start()
        row: Row = {"megabytes": round(study.journal.stat().st_size / 1e6)}
        try:
            for view, role, name, sign in (
                ("history", "option", "long", "best so far"),
                ("parameters", "radio", "Parameters", "share of the importance"),
                ("gallery", "radio", "Gallery", "A button opens its trial"),
            ):
                began = time.perf_counter()
                tab.get_by_role(role, name=name, exact=True).click()
                tab.get_by_text(sign).wait_for()
                row[view] = round(time.perf_counter() - began, 2)
        finally:
            done.set()
            prober.join()
    return {**row, "longest_wait": round(max(waits), 2)}


def _probe(url: str, waits: list[float], done: threading.Event) -> None:
    """How long the server keeps another request waiting."""
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    while not done.wait(0.05):
        began = time.perf_counter()
        direct.open(f"{url}/_stcore/health").close()
        waits.append(time.perf_counter() - began)


def section() -> str:
    ledger = Ledger("tuning_speed")
    rows = [
        (
            f"`{preset}` on {instance}, {sampler}, {trials:,} trials",
            f"{row['one']:.2f} s",
            f"{row['engine']:.0%}",
            f"{row['two']:.2f} s",
            f"{row['one'] / row['two']:.2f}×",
            f"{row['one'] / row['first']:.2f}×",
        )
        for preset, instance, sampler, trials in STUDIES
        if (row := ledger.rows.get(f"study {preset} {instance} {sampler} {trials}"))
    ]
    defaults = [
        (
            f"`fwb tune {arguments}`",
            f"{row['then']:.1f} s",
            f"{row['now']:.1f} s",
            f"{row['now'] / row['then']:.2f}×",
        )
        for arguments, row in zip(DEFAULT_STUDIES, ledger.under("default"), strict=True)
    ]
    parts = [
        f"""## The speed of a study

`python -m benchmarks.tuning_speed`, seed 0. A default study, as the CPU time of the whole command with
`--jobs 1`, in one run. Release 1.0.0 had samplers of its own, and did not import Optuna.

{table(["Command", "1.0.0", "Now", "Ratio"], defaults)}"""
    ]
    if rows:
        parts.append(
            f"""Each time below is the median of {REPEATS} whole studies, with the journal, the non-fuzzy
rival and a verdict of 6 runs. The engine's share is the time inside the runs. Short constructions use
further processes, which a program's first study has to start; the last column is one such study.

{table(["Study", "One core", "In the engine", "Two cores", "Speed-up", "As the first"], rows)}"""
        )
    if long := ledger.rows.get("long"):
        parts.append(
            f"""A study of {LONG_STUDY:,} trials over 31 parameters ({long["megabytes"]} MB) shows its history
{long["history"]:.1f} s after it is first picked in the app. Its importances then take
{long["parameters"]:.1f} s, and its gallery {long["gallery"]:.1f} s. Meanwhile the server keeps no other
request waiting for more than {long["longest_wait"]:.2f} s."""
        )
    return "\n\n".join(parts)


if __name__ == "__main__":
    run()
