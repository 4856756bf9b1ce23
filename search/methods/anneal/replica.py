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
from search.methods.anneal.soft_sweep import Prices, set_prices, soft_sweep

_PERIOD_MOVES = 100


@dataclass
class Replica:
    timetable: np.ndarray
    surcharge: np.ndarray  # empty unless the search is soft
    seat_surcharge: np.ndarray
    rng: np.ndarray
    best: Best
    feasible: bool = True
    energy: float = 0.0  # the mean penalty over its last turn, which is steadier than the last value

    @classmethod
    def starting_from(cls, run: Run, timetable: np.ndarray, soft: bool, rng: np.ndarray) -> "Replica":
        surcharge = np.zeros(len(run.model.students) if soft else 0, np.float32)
        return cls(timetable.copy(), surcharge, np.zeros(run.model.periods), rng, new_best(run.model.exams))

    def become(self, other: "Replica") -> None:
        self.timetable[:], self.surcharge[:] = other.timetable, other.surcharge
        self.seat_surcharge[:], self.feasible = other.seat_surcharge, other.feasible


@dataclass(frozen=True)
class Step:
    """What every replica is to do at one temperature."""

    model: Model  # while it is hot, a soft search sees only the core of the problem
    whole: bool
    proposals: Proposals
    count: int
    heat: float
    soft: bool  # when false, a replica that is still infeasible first settles
    price_per_student: float
    price_rise: float
    price_fade: float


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
        self._unbeatable = Best(
            timetable, np.zeros(1, np.int64)
        )  # a timetable of the core alone is no record
        self.accepted = np.zeros(model.exams, np.int64)

    def take_turn(self, replica: Replica, step: Step) -> None:
        reorder_periods(step.model, self._groups, replica.timetable, step.heat, _PERIOD_MOVES, replica.rng)
        outcome = (step.count, replica.rng, self.accepted, replica.best if step.whole else self._unbeatable)
        if step.soft or not replica.feasible:
            model, state = step.model._replace(charges=self._charges), self._soft_state
            prices = self._prices._replace(surcharge=replica.surcharge, seat_surcharge=replica.seat_surcharge)
            set_prices(model, prices, step.heat, step.price_per_student, step.price_fade)
            rebuild(model, state, replica.timetable)
            replica.energy, replica.feasible = soft_sweep(
                model, state, prices, step.proposals, step.price_rise, not step.soft, *outcome
            )
            replica.feasible &= step.whole
        else:
            rebuild(self._model, self._state, replica.timetable)
            self._setback.fill(0)
            replica.energy = kempe_sweep(
                self._model, self._state, self._chain, self._setback, step.proposals, step.heat, *outcome
            )
        replica.timetable[:] = self._state.period

    def load_kernels(self, replica: Replica, step: Step) -> None:
        """Compile on the calling thread, whose clock stops for it, before other threads need the kernels."""
        for soft in {False, step.soft}:
            self.take_turn(deepcopy(replica), replace(step, count=0, soft=soft))
