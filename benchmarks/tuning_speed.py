"""What a study adds to the engine's own time, how it scales over cores, and how a long one opens."""

import re
import statistics
import tempfile
import threading
import time
import urllib.request
from collections.abc import Generator, Sequence
from pathlib import Path

from benchmarks.browser import SCREEN, chromium, serve, settle
from benchmarks.harness import Ledger, Row, table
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
    ledger.measure("long", _a_long_study)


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
    long = ledger.rows["long"]
    return f"""## The speed of a study

`python -m benchmarks.tuning_speed` gives medians of {REPEATS} whole studies, each with its journal, its
non-fuzzy rival and a verdict of 6 runs. Short constructions use further processes, which a program's first
study has to start. The last column is one such study.

{table(["Study", "One core", "Of it in the runs", "Two cores", "Speed-up", "As the first"], rows)}

A study of {LONG_STUDY:,} trials over 31 parameters ({long["megabytes"]} MB) shows its history in the app
after {long["history"]:.1f} s. Its importances then take {long["parameters"]:.1f} s, and its gallery
{long["gallery"]:.1f} s. No other request waits for more than {long["longest_wait"]:.2f} s meanwhile."""


if __name__ == "__main__":
    run()
