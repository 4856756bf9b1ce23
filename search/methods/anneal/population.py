"""Population annealing: one cooling of many timetables, the replicas.

At each temperature, each replica has a turn of ordinary annealing, and then copies of the better ones replace
the worst. The places of the exams with the most students are decided while the temperature is high, largely
by luck. A population tries many arrangements, and spends the cold part on those that turned out well.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from dataclasses import replace
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from search.engine.rng import new_rng
from search.engine.search import Search
from search.engine.state import NO_PENALTY
from search.methods.anneal.allowance import Allowance, effort
from search.methods.anneal.proposals import Attention
from search.methods.anneal.replica import Replica, Step
from search.methods.anneal.selection import Gradual, Selection

# Each *_FROM is a share of the cooling.
SETTLE_FROM = 0.92  # a soft search gets rid of its clashes, and allows no more
_REPAIR_FROM = 0.93  # a very short run may not have managed that by prices alone


class Sweeper(Protocol):
    """One thread's tables. Nothing on them outlives a turn, so it does not matter which thread takes it."""

    accepted: np.ndarray  # moves per exam

    def take_turn(self, replica: Replica, step: Any) -> int:
        """Returns the number of proposals. The step is its own cooling's."""


OwnSweeper = TypeVar("OwnSweeper", bound=Sweeper)


class Cooling(ABC, Generic[OwnSweeper]):
    """Spends a `share` of the budget that is left. Each `stream` has random numbers of its own."""

    def __init__(self, search: Search, *, share: float, stream: int) -> None:
        self._search, self._stream, self._allowance = search, stream, Allowance(search, share)
        self._random = np.random.default_rng([search.seed, stream])
        self._attention = Attention(search, self._random)
        self._selection: Selection = Gradual()
        self._replacements_due, self.best_penalty = 0.0, NO_PENALTY

    def _populate(
        self,
        replica: Callable[[np.ndarray], Replica],
        sweeper: Callable[[], OwnSweeper],
        effort_of_one: float,
    ) -> None:
        """The population grows with the effort, from the one that a single replica can put to good use."""
        search = self._search
        fitting = (effort(search) * self._allowance.share / effort_of_one) ** 0.6
        size = int(search.options["population"] or min(256, max(1, round(fitting))))
        self._first_size = size if search.budget.iterations else -(-size // search.jobs) * search.jobs
        rngs = (new_rng(search.seed, 1000 * self._stream + index) for index in range(self._first_size))
        self._replicas = [replica(rng) for rng in rngs]
        self._sweepers = [sweeper() for _ in range(min(search.jobs, self._first_size))]

    @abstractmethod
    def _step_at(self, progress: float, advance: float, count: int) -> Step:
        """`advance` is the progress since the last step, and `count` the proposals in a turn."""

    @abstractmethod
    def _made_feasible(self, timetable: np.ndarray) -> np.ndarray | None: ...

    def cool(self) -> int:
        """Returns the lowest penalty that this cooling reached."""
        search, last = self._search, 0.0
        with ThreadPoolExecutor(len(self._sweepers)) as pool:
            while not search.over and (progress := self._allowance.progress()) < 1:
                affordable, count = self._allowance.turns(len(self._replicas))
                del self._replicas[affordable:]
                step, began = self._step_at(progress, advance=progress - last, count=count), search.seconds
                if len(self._sweepers) > 1 and not last:
                    self._load_kernels(step)
                proposed = self._take_turns(pool, step)
                self._allowance.note_speed(proposed, search.seconds - began)
                self._take_stock(step, proposed)
                if progress >= _REPAIR_FROM > last:
                    self._repair_leader()
                self._select(progress, advance=progress - last)
                last = progress
        return self.best_penalty

    def _load_kernels(self, step: Step) -> None:
        """Compile on the calling thread, whose clock stops for it, before other threads need the kernels."""
        for soft in {False, step.soft}:
            self._sweepers[0].take_turn(deepcopy(self._replicas[0]), replace(step, count=0, soft=soft))

    def _take_turns(self, pool: ThreadPoolExecutor, step: Step) -> int:
        def work(index: int) -> int:
            sweeper, own = self._sweepers[index], self._replicas[index :: len(self._sweepers)]
            return sum(sweeper.take_turn(replica, step) for replica in own if not self._search.stopped)

        others = [pool.submit(work, index) for index in range(1, len(self._sweepers))]
        try:
            own = work(0)
        except KeyboardInterrupt:
            self._search.interrupted, own = True, 0
        return own + sum(other.result() for other in others)

    def _take_stock(self, step: Step, proposed: int) -> None:
        search = self._search
        best = min((replica.best for replica in self._replicas), key=lambda best: best.penalty[0])
        if best.penalty[0] < self.best_penalty:
            self.best_penalty = int(best.penalty[0])
            search.offer(best.period, self.best_penalty)
        for replica in self._replicas:
            replica.best.penalty[0] = self.best_penalty  # only a new record is worth copying
        accepted = np.sum([sweeper.accepted for sweeper in self._sweepers], axis=0)
        for sweeper in self._sweepers:
            sweeper.accepted[:] = 0
        self._attention.learn(accepted, proposed)
        self._replicas.sort(key=lambda replica: (not (step.soft or replica.feasible), replica.energy))
        if proposed:
            share = float(accepted.sum() / proposed)
            series = {"temperature": step.heat, "acceptance": share, "population": len(self._replicas)}
            search.record(proposed, self._replicas[0].energy, **series)

    def _repair_leader(self) -> None:
        leader = self._replicas[0]
        if not leader.feasible and (timetable := self._made_feasible(leader.timetable)) is not None:
            leader.timetable[:], leader.feasible = timetable, True

    def _select(self, progress: float, advance: float) -> None:
        selection = self._selection
        selection.rank(self._replicas, advance)
        if progress < selection.begins:
            return
        shrunk = selection.size(self._first_size, progress)
        lanes = 1 if self._search.budget.iterations else len(self._sweepers)
        del self._replicas[max(1, round(shrunk / lanes)) * lanes :]
        half = len(self._replicas) // 2
        self._replacements_due += selection.replacements * len(self._replicas) * advance
        for loser in self._replicas[::-1][: min(int(self._replacements_due), half)]:
            loser.become(self._replicas[self._random.integers(half)])
        self._replacements_due %= 1
