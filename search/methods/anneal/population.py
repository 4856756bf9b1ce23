"""One cooling of many timetables, the replicas. At each temperature, each has a turn of ordinary annealing,
and then copies of the better ones replace the worst.

Which arrangement of the heavy exams a run ends in is settled while it is hot, and is largely luck. A
population tries many, and spends the cold part of the run on those that turned out well.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from search.engine.rng import new_rng
from search.engine.run import Run
from search.engine.schedule import QUENCH, schedule_for, temperature
from search.engine.state import NO_PENALTY
from search.methods.anneal.allowance import Allowance, effort
from search.methods.anneal.core import Core
from search.methods.anneal.proposals import Attention
from search.methods.anneal.replica import Bench, Replica, Step
from search.methods.anneal.soft_sweep import tariff_at
from search.methods.construct.repair import make_feasible

# Each *_FROM is a share of the cooling.
_SELECT_FROM = 0.2
_SETTLE_FROM = 0.92  # a soft search gets rid of its clashes, and goes on with Kempe chains
_REPAIR_FROM = 0.93  # a very short run may not have managed that by prices alone
_REPLACEMENTS = 3  # each replica is replaced about this often in a cooling
_SURVIVORS = 0.3  # the share of the population that is left at the end


class Cooling:
    """Spends a `share` of the budget that is left. Each `stream` has random numbers of its own."""

    def __init__(self, run: Run, start: np.ndarray, *, soft: bool, share: float, stream: int) -> None:
        self._run, self._soft, self._allowance = run, soft, Allowance(run, share)
        self._schedule = schedule_for(run.problem, shape=0.55 if soft else 0.8)
        self._random = np.random.default_rng([run.seed, stream])
        self._attention = Attention(run, self._random)
        self._first_size = self._population_size()
        rngs = (new_rng(run.seed, 1000 * stream + index) for index in range(self._first_size))
        self._replicas = [Replica(run, start, soft, rng) for rng in rngs]
        self._core = Core(run.problem) if soft else None
        twin = self._core.twin if self._core else np.zeros(0, np.uint32)
        self._benches = [Bench(run, start, twin) for _ in range(min(run.jobs, self._first_size))]
        self._replacements_due, self.best_penalty = 0.0, NO_PENALTY

    def cool(self) -> int:
        """Returns the lowest penalty that this cooling reached."""
        run, last = self._run, 0.0
        with ThreadPoolExecutor(len(self._benches)) as pool:
            while not run.over and (progress := self._allowance.progress()) < 1:
                affordable, count = self._allowance.turns(len(self._replicas))
                del self._replicas[affordable:]
                step, began = self._step_at(progress, advance=progress - last, count=count), run.seconds
                if len(self._benches) > 1 and not last:
                    self._benches[0].load_kernels(self._replicas[0], step)
                proposed = self._take_turns(pool, step)
                self._allowance.note_speed(proposed, run.seconds - began)
                self._take_stock(step, proposed)
                if progress >= _REPAIR_FROM > last:
                    self._repair_leader()
                self._select(progress, advance=progress - last)
                last = progress
        return self.best_penalty

    def _population_size(self) -> int:
        """Large where a sweep is cheap. Soft moves gain more from a slow cooling than from company."""
        run = self._run
        own_effort = effort(run) * self._allowance.share / (2500 if self._soft else 300)
        size = run.options["population"] or min(256, max(1, round(own_effort**0.6)))
        return int(size) if run.budget.iterations else -(-size // run.jobs) * run.jobs

    def _step_at(self, progress: float, advance: float, count: int) -> Step:
        heat, soft = temperature(self._schedule, progress), self._soft and progress < _SETTLE_FROM
        model, present = self._run.model, np.ones(self._run.model.exams, bool)
        if self._core:
            model, present = self._core.at(heat - 2 * self._schedule.coldest if soft else 0)
        proposals = self._attention.proposals(progress, heat, present)
        tariff = tariff_at(heat, self._schedule.unit, advance, settling=not soft)
        return Step(model, proposals, tariff, count=count, heat=heat, soft=soft, whole=bool(present.all()))

    def _take_turns(self, pool: ThreadPoolExecutor, step: Step) -> int:
        def work(index: int) -> int:
            bench, own = self._benches[index], self._replicas[index :: len(self._benches)]
            return sum(bench.take_turn(replica, step) for replica in own if not self._run.stopped)

        others = [pool.submit(work, index) for index in range(1, len(self._benches))]
        try:
            own = work(0)
        except KeyboardInterrupt:
            self._run.interrupted, own = True, 0
        return own + sum(other.result() for other in others)

    def _take_stock(self, step: Step, proposed: int) -> None:
        run = self._run
        best = min((replica.best for replica in self._replicas), key=lambda best: best.penalty[0])
        if best.penalty[0] < self.best_penalty:
            self.best_penalty = int(best.penalty[0])
            run.offer(best.period, self.best_penalty)
        for replica in self._replicas:
            replica.best.penalty[0] = self.best_penalty  # only a new record is worth copying
        accepted = np.sum([bench.accepted for bench in self._benches], axis=0)
        for bench in self._benches:
            bench.accepted[:] = 0
        self._attention.learn(accepted, proposed)
        self._replicas.sort(key=lambda replica: (not (step.soft or replica.feasible), replica.energy))
        if proposed:
            share = float(accepted.sum() / proposed)
            series = {"temperature": step.heat, "acceptance": share, "population": len(self._replicas)}
            run.record(proposed, self._replicas[0].energy, **series)

    def _repair_leader(self) -> None:
        leader = self._replicas[0]
        if not leader.feasible and (timetable := make_feasible(self._run, leader.timetable)) is not None:
            leader.timetable[:], leader.feasible = timetable, True

    def _select(self, progress: float, advance: float) -> None:
        if progress < _SELECT_FROM:
            return
        shrunk = self._first_size * _SURVIVORS ** ((progress - _SELECT_FROM) / (QUENCH - _SELECT_FROM))
        lanes = 1 if self._run.budget.iterations else len(self._benches)
        del self._replicas[max(1, round(shrunk / lanes)) * lanes :]
        half = len(self._replicas) // 2
        self._replacements_due += _REPLACEMENTS * len(self._replicas) * advance
        for loser in self._replicas[::-1][: min(int(self._replacements_due), half)]:
            loser.become(self._replicas[self._random.integers(half)])
        self._replacements_due %= 1
