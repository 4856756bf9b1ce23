"""One cooling of a population. After each step, copies of the better timetables replace the worst.

Which arrangement of the heavy exams a run ends in is settled while it is hot, and is largely luck. A
population tries many, and spends the cold part of the run on those that turned out well.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from search.engine.rng import new_rng
from search.engine.run import Run
from search.engine.schedule import QUENCH, schedule_for, temperature
from search.engine.state import NO_PENALTY
from search.methods.anneal.core import Core
from search.methods.anneal.proposals import Attention
from search.methods.anneal.replica import Bench, Replica, Step
from search.methods.construct.repair import make_feasible

_NOMINAL_RATE = 10_000_000  # proposals a second; it only turns a time budget into an effort
_STEPS = 150
_LONGEST_TURN = 400_000  # proposals; it bounds how long Stop takes
_SHORTEST_TURN_SWEEPS = 15
_SELECT_FROM, _REPLACEMENTS = 0.2, 3  # each replica is replaced about this often in a cooling
_SURVIVORS = 0.3  # the share of the population that is left at the end
_CORE_STAKE = 2  # an exam joins a soft search when its stake is this many temperatures
_SETTLE_FROM = 0.92  # here a soft search becomes feasible, and goes on with Kempe chains
_REPAIR_FROM = 0.93  # a very short run may not have managed that by prices alone
# Clash prices, in the schedule's units. A clash that never ends gains _PRICE_RISE times (heat + _COLD_RISE).
_PRICE_PER_STUDENT, _PRICE_RISE, _COLD_RISE, _PRICE_FADE = 32, 500, 45, 3.5


def effort(run: Run) -> float:
    """The budget against the problem's size. Under an iteration budget it does not depend on the cores."""
    by_time = (run.budget.seconds or math.inf) * _NOMINAL_RATE * run.jobs
    return float(min(run.budget.iterations or math.inf, by_time) / run.model.exams**1.5)


class Cooling:
    """Spends the run's budget from where it stands up to the share `until`."""

    def __init__(self, run: Run, start: np.ndarray, soft: bool, until: float, stream: int) -> None:
        self._run, self._soft, self._from, self._until = run, soft, run.fraction, until
        self._schedule = schedule_for(run.problem, shape=0.55 if soft else 0.8)
        self._random = np.random.default_rng([run.seed, stream])
        self._attention = Attention(run, self._random)
        self._first_size = self._population_size()
        rngs = (new_rng(run.seed, 1000 * stream + index) for index in range(self._first_size))
        self._replicas = [Replica.starting_from(run, start, soft, rng) for rng in rngs]
        self._core = Core(run.problem) if soft else None
        twin = self._core.twin if self._core else np.zeros(0, np.uint32)
        self._benches = [Bench(run, start, twin) for _ in range(min(run.jobs, self._first_size))]
        self._rate, self._owed = _NOMINAL_RATE / 5, 0.0
        self.best_penalty = NO_PENALTY

    def cool(self) -> None:
        run, last = self._run, 0.0
        with ThreadPoolExecutor(len(self._benches)) as pool:
            while not run.over and run.fraction < self._until:
                progress = (run.fraction - self._from) / (self._until - self._from)
                step, began = self._plan(progress, progress - last), run.seconds
                if len(self._benches) > 1 and not last:
                    self._benches[0].load_kernels(self._replicas[0], step)
                turns = self._take_turns(pool, step)
                self._rate = (self._rate + turns * step.count / max(run.seconds - began, 1e-6)) / 2
                self._take_stock(step, turns)
                if progress >= _REPAIR_FROM > last:
                    self._repair_leader()
                self._select(progress, progress - last)
                last = progress

    def _population_size(self) -> int:
        """Large where a sweep is cheap. Soft moves gain more from a slow cooling than from company."""
        run, budget = self._run, self._run.budget
        own_effort = effort(run) * (self._until - self._from) / (2500 if self._soft else 300)
        size = run.options["population"] or min(256, max(1, round(own_effort**0.6)))
        return int(size) if budget.iterations else -(-size // run.jobs) * run.jobs

    def _plan(self, progress: float, advance: float) -> Step:
        run, budget, schedule = self._run, self._run.budget, self._schedule
        size, span = len(self._replicas), self._until - self._from
        total = min(budget.iterations or math.inf, (budget.seconds or math.inf) * self._rate) * span
        count = min(
            max(total / _STEPS / size, min(_SHORTEST_TURN_SWEEPS * run.model.exams, total / 30 / size)),
            _LONGEST_TURN,
        )
        if budget.iterations:
            left = math.ceil(budget.iterations * self._until) - run.iterations
            del self._replicas[max(1, left) :]
            count = min(count, left // len(self._replicas))
        heat, soft = temperature(schedule, progress), self._soft and progress < _SETTLE_FROM
        rise = _PRICE_RISE * advance * (heat + _COLD_RISE * schedule.unit) * (1 if soft else 10)
        prices = (_PRICE_PER_STUDENT * schedule.unit, rise, math.exp(-_PRICE_FADE * advance))
        model, present = run.model, np.ones(run.model.exams, bool)
        if self._core:
            model, present = self._core.above(_CORE_STAKE * (heat - 2 * schedule.coldest) if soft else 0)
        return Step(
            model,
            bool(present.all()),
            self._attention.proposals(progress, heat, present),
            max(1, int(count)),
            heat,
            soft,
            *prices,
        )

    def _take_turns(self, pool: ThreadPoolExecutor, step: Step) -> int:
        def work(index: int) -> int:
            taken = 0
            for replica in self._replicas[index :: len(self._benches)]:
                if not self._run.stopped:
                    self._benches[index].take_turn(replica, step)
                    taken += 1
            return taken

        others = [pool.submit(work, index) for index in range(1, len(self._benches))]
        try:
            own = work(0)
        except KeyboardInterrupt:
            self._run.interrupted, own = True, 0
        return own + sum(other.result() for other in others)

    def _take_stock(self, step: Step, turns: int) -> None:
        run, proposed = self._run, turns * step.count
        for replica in self._replicas:
            penalty = int(replica.best.penalty[0])
            if penalty < self.best_penalty:
                self.best_penalty = penalty
                run.offer(replica.best.period, penalty)
        for replica in self._replicas:
            replica.best.penalty[0] = self.best_penalty  # only a new record is worth copying
        accepted = np.sum([bench.accepted for bench in self._benches], axis=0)
        for bench in self._benches:
            bench.accepted[:] = 0
        self._attention.learn(accepted, proposed)
        self._replicas.sort(key=lambda replica: (not (step.soft or replica.feasible), replica.energy))
        if turns:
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
        self._owed += _REPLACEMENTS * len(self._replicas) * advance
        for loser in self._replicas[::-1][: min(int(self._owed), half)]:
            loser.become(self._replicas[self._random.integers(half)])
        self._owed %= 1
