"""The page's one background job: a new search, a repeat, or the opening of a stored run."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from data.tables.names import counted
from data.yardstick import Yardstick
from fuzzy.support.errors import InputError
from search import Progress
from tuning.runs import Run, repeat
from workbench.shell import jobs, state, store

SLOT = "solve"
_MOST_POINTS = 600

Search = Callable[[Callable[[Progress], None], threading.Event], Run]


@dataclass(frozen=True)
class Finished:
    """`name` is the one that the run is stored under."""

    run: Run
    name: str | None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Live:
    """Progress so far, as points of seconds, best cost and current cost."""

    latest: Progress
    points: tuple[tuple[float, float, float], ...]
    yardstick: Yardstick


def is_running() -> bool:
    job = jobs.current(SLOT)
    return job is not None and job.running


def start_search(search: Search, title: str, yardstick: Yardstick | None = None) -> None:
    workspace = store.workspace()

    def work(job: jobs.Job[Finished]) -> Finished:
        run = search(_reporter(job, yardstick or Yardstick()), job.stop)
        try:
            return Finished(run, workspace.save_run(run))
        except InputError as error:
            return Finished(run, None, (f"The run was not stored: {error}",))

    _start(work, title)


def open_run(path: Path) -> None:
    workspace = store.workspace()
    _start(lambda _: Finished(workspace.resolve_run(str(path)), path.stem), f"Run {path.stem}")


def show(finished: Finished, tab: str) -> None:
    state.remember("solve.tab", tab)
    _start(lambda _: finished, f"Run {finished.name}")


def repeat_run(path: Path, yardstick: Yardstick) -> None:
    workspace = store.workspace()
    start_search(
        lambda report, stop: repeat(workspace.resolve_run(str(path)), report, stop),
        f"Run {path.stem}, again",
        yardstick,
    )


def _start(work: Callable[[jobs.Job[Finished]], Finished], title: str) -> None:
    state.remember("solve.view", "run")
    # What ends at once is shown at once, without a flash of the progress bar.
    jobs.start(SLOT, work, "Starting", recipe=title).wait(0.3)


def _reporter(job: jobs.Job[Finished], yardstick: Yardstick) -> Callable[[Progress], None]:
    points: list[tuple[float, float, float]] = []

    def report(progress: Progress) -> None:
        if progress.phase == "compiling":
            job.report(progress.fraction, jobs.COMPILING)
            return
        best, current = (math.nan if cost is None else cost for cost in (progress.cost, progress.current))
        point = (progress.seconds, best, current)
        # Points grow sparser as the run grows longer, so that an hour's plot is as quick as a minute's.
        if not points or progress.seconds - points[-1][0] >= progress.seconds / _MOST_POINTS:
            points.append(point)
        if len(points) > _MOST_POINTS:
            del points[1::2]
        message = f"Searching: {counted(progress.iterations, 'iteration')}"
        job.report(progress.fraction, message, Live(progress, (*points, point), yardstick))

    return report
