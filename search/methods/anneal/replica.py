"""One timetable of the population, and the tables on which it takes its turn."""

from copy import deepcopy
from dataclasses import dataclass, replace

import numpy as np

from search.engine.kempe import new_chain
from search.engine.model import Model
from search.engine.run import Run
from search.engine.state import Best, new_best, new_state, rebuild
from search.engine.vectors import aligned_zeros
from search.methods.anneal.kempe_sweep import kempe_sweep
from search.methods.anneal.period_moves import new_groups, reorder_periods
from search.methods.anneal.proposals import Proposals
from search.methods.anneal.soft_sweep import Prices, Tariff, set_prices, soft_sweep

_PERIOD_MOVES = 100


class Replica:
    def __init__(self, run: Run, timetable: np.ndarray, soft: bool, rng: np.ndarray) -> None:
        self.timetable, self.feasible, self.rng = timetable.copy(), True, rng
        self.surcharge = np.zeros(len(run.model.students) if soft else 0, np.float32)
        self.seat_surcharge, self.best = np.zeros(run.model.periods), new_best(run.model.exams)
        self.energy = 0.0  # the mean penalty over its last turn, which is steadier than the last value

    def become(self, other: "Replica") -> None:
        self.timetable[:], self.surcharge[:] = other.timetable, other.surcharge
        self.seat_surcharge[:], self.feasible = other.seat_surcharge, other.feasible


@dataclass(frozen=True)
class Step:
    """What every replica is to do at one temperature."""

    model: Model  # while it is hot, a soft search sees only the core of the problem
    proposals: Proposals
    tariff: Tariff
    count: int
    heat: float
    soft: bool  # whether clashes are allowed; if not, a replica that has some first gets rid of them
    whole: bool  # whether `model` has all the exams


class Bench:
    """One thread's tables. Nothing on them outlives a turn, so it does not matter which thread takes it."""

    def __init__(self, run: Run, timetable: np.ndarray, twin: np.ndarray) -> None:
        model = self._model = run.model
        self._state = new_state(model, timetable)
        self._chain, self._groups = new_chain(model), new_groups(model)
        self._setback = aligned_zeros(model.preference.shape, model.weights.dtype)
        self._charges = np.zeros_like(model.students)
        self._soft_state = self._state._replace(shared=self._state.penalty)
        degree = int(run.problem.enrolments.graph.degree.max())
        self._prices = Prices(
            surcharge=np.zeros(0, np.float32),
            seat_surcharge=np.zeros(0),
            seat_price=np.zeros(model.periods),
            twin=twin,
            suspect=np.zeros(model.exams, np.uint8),
            row=np.zeros(model.weights.shape[1], np.int64),
            ceiling=(2**30 if model.weights.dtype == np.int32 else 2**44) // (degree + 1),
            seated=run.problem.seats is not None,
        )
        # While light exams are left out, the penalty is too low to count, so it competes with a best of 0.
        self._unbeatable = Best(timetable, penalty=np.zeros(1, np.int64))
        self.accepted = np.zeros(model.exams, np.int64)

    def take_turn(self, replica: Replica, step: Step) -> int:
        reorder_periods(step.model, self._groups, replica.timetable, step.heat, _PERIOD_MOVES, replica.rng)
        outcome = (step.count, replica.rng, self.accepted, replica.best if step.whole else self._unbeatable)
        if step.soft or not replica.feasible:
            model, state = step.model._replace(charges=self._charges), self._soft_state
            prices = self._prices._replace(surcharge=replica.surcharge, seat_surcharge=replica.seat_surcharge)
            set_prices(model, prices, step.tariff)
            rebuild(model, state, replica.timetable)
            replica.energy, replica.feasible = soft_sweep(
                model, state, prices, step.proposals, step.tariff.rise, not step.soft, *outcome
            )
            replica.feasible &= step.whole
        else:
            rebuild(self._model, self._state, replica.timetable)
            self._setback.fill(0)
            replica.energy = kempe_sweep(
                self._model, self._state, self._chain, self._setback, step.proposals, step.heat, *outcome
            )
        replica.timetable[:] = self._state.period
        return step.count

    def load_kernels(self, replica: Replica, step: Step) -> None:
        """Compile on the calling thread, whose clock stops for it, before other threads need the kernels."""
        for soft in {False, step.soft}:
            self.take_turn(deepcopy(replica), replace(step, count=0, soft=soft))
