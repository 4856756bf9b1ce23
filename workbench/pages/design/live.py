"""The background job that keeps the verdict in step with the draft."""

import threading
from contextlib import suppress
from dataclasses import dataclass, field

from fuzzy import Controller
from tuning import open_executor, sharpen
from tuning.judging.series import behaviour
from tuning.judging.sharpening import MAX_PAIRS, Judgement
from tuning.targets.target import Stopped
from workbench.editor.bench import Bench, Watched, watch_runs
from workbench.shell import jobs, state

SLOT = "design.quality"
_WORTH_WAITING = 0.15  # seconds; a quick first estimate then arrives with its edit, not in a second redraw
_LONGEST_REDRAW = 0.25


@dataclass
class Progress:
    """Written by the job, and read by the page whenever it draws."""

    watched: Watched | None = None
    short: Judgement | None = None  # on short runs that stand in for the real ones
    full: Judgement | None = None
    least_pairs: int = 0
    first_look: threading.Event = field(default_factory=threading.Event)
    drawn: threading.Event = field(default_factory=threading.Event)

    def note(self, look: Judgement) -> None:
        if look.stand_in:
            self.short = look
        elif self.full is None or look.pairs >= self.full.pairs:  # going on starts with looks already shown
            self.full = look


@dataclass(frozen=True)
class Live:
    """`watched` is fixed when the page starts to draw, so that all of its parts agree."""

    job: jobs.Job[None]
    progress: Progress
    watched: Watched | None
    against: str
    is_unchanged: bool

    @property
    def judgement(self) -> Judgement | None:
        """Short runs speak until the longer check has a finding, or has run its course."""
        short, full = self.progress.short, self.progress.full
        if short is None or full is None:
            return full or short
        has_ended = not (self.job.running or self.job.cancelled)
        knows_more = full.settled or (full.pairs >= short.pairs and not short.settled)
        return full if knows_more or has_ended else short


@dataclass
class _Latest:
    recipe: object = None
    progress: Progress = field(default_factory=Progress)
    lock: threading.Lock = field(default_factory=threading.Lock)


def follow(controller: Controller, bench: Bench, against: str, rival: Controller | None) -> Live:
    """Judge the draft unless that is done or under way. A job for an older draft is stopped.

    With no `rival`, the draft is set against the target's plain rule.
    """
    recipe, latest = (behaviour(controller), behaviour(rival), bench.key), state.shared(_Latest)
    with latest.lock:
        if latest.recipe != recipe:
            latest.recipe, latest.progress = recipe, Progress()
            jobs.forget(SLOT)
        progress = latest.progress
        job = jobs.ensure(
            SLOT, lambda job: _judge(job, progress, controller, rival, bench), "Judging the draft", recipe
        )
    progress.first_look.wait(max(_WORTH_WAITING - job.seconds, 0))
    return Live(job, progress, progress.watched, against, recipe[0] == recipe[1])


def go_on() -> None:
    """The next redraw takes up the runs where they ended, and makes at least as many again."""
    progress = state.shared(_Latest).progress
    progress.least_pairs = min(2 * progress.full.pairs, MAX_PAIRS) if progress.full else 0
    jobs.forget(SLOT)


def _judge(
    job: jobs.Job[None], progress: Progress, controller: Controller, rival: Controller | None, bench: Bench
) -> None:
    def watch() -> None:
        progress.watched = progress.watched or watch_runs(controller, bench, executor, job.stop)

    try:
        with open_executor() as executor, suppress(Stopped):
            subject = bench.contender(controller)
            reference = bench.contender(rival) if rival else bench.target.non_fuzzy(subject) or subject
            is_edited = behaviour(controller) != behaviour(rival)
            if not (is_edited and bench.target.stand_in(subject, bench.iterations)):
                watch()  # otherwise a first short look is over sooner than these runs
            for look in sharpen(
                subject,
                {"": reference},
                bench.cases,
                least_pairs=progress.least_pairs,
                iterations=bench.iterations,
                executor=executor,
                stop=job.stop,
                stand_ins=progress.full is None,
            ):
                progress.note(look[""])
                job.report(look[""].progress)
                progress.first_look.set()
                watch()
                progress.drawn.wait(_LONGEST_REDRAW)  # the page needs the interpreter more, for a moment
                progress.drawn.set()
    finally:
        progress.first_look.set()
