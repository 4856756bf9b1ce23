"""Annealing a simple problem, by Kempe chains or by soft moves."""

import numpy as np

from search.engine.kempe import new_chain
from search.engine.schedule import schedule_for, temperature
from search.engine.search import Search
from search.engine.state import Best, new_state, rebuild
from search.engine.vectors import aligned_zeros
from search.methods.anneal.core import Core
from search.methods.anneal.kempe_sweep import kempe_sweep
from search.methods.anneal.period_moves import new_groups, reorder_periods
from search.methods.anneal.population import SETTLE_FROM, Cooling
from search.methods.anneal.replica import Replica, Step
from search.methods.anneal.selection import Knockout
from search.methods.anneal.soft_sweep import (
    SOFT_TUNINGS,
    Prices,
    price_ceiling,
    set_prices,
    soft_sweep,
    tariff_at,
)
from search.methods.construct.repair import make_feasible

_PERIOD_MOVES = 100
_EFFORT_OF_ONE_BY_CHAINS, _EFFORT_OF_ONE_IF_BROAD = 300, 400
_VERY_LARGE = 1000  # exams; on smaller problems the second soft tuning shows no gain


class PlainCooling(Cooling["_Sweeper"]):
    """A `broad` cooling by soft moves has a larger population, which pays once a run has time for it."""

    def __init__(
        self, search: Search, start: np.ndarray, *, soft: bool, share: float, stream: int, broad: bool = False
    ) -> None:
        super().__init__(search, share=share, stream=stream)
        self._tuning = SOFT_TUNINGS[search.options["soft_tuning"] if search.model.exams > _VERY_LARGE else 1]
        self._schedule = (
            schedule_for(search.problem, self._tuning.shape) if soft else schedule_for(search.problem)
        )
        self._core = Core(search.problem) if soft else None
        reverse_edge = self._core.reverse_edge if self._core else np.zeros(0, np.uint32)
        if soft and self._tuning.knockout:
            self._selection = Knockout()
        effort_of_one = self._tuning.effort_of_one if soft else _EFFORT_OF_ONE_BY_CHAINS
        self._populate(
            lambda rng: Replica(
                start, rng, priced_edges=len(reverse_edge), priced_places=search.model.periods
            ),
            lambda: _Sweeper(search, start, reverse_edge),
            effort_of_one=min(effort_of_one, _EFFORT_OF_ONE_IF_BROAD) if broad else effort_of_one,
        )

    def _step_at(self, progress: float, advance: float, count: int) -> Step:
        heat, soft = temperature(self._schedule, progress), self._core is not None and progress < SETTLE_FROM
        model, present = self._search.model, np.ones(self._search.model.exams, bool)
        if self._core:
            stake = self._tuning.joining_stake * (heat - 2 * self._schedule.coldest)
            model, present = self._core.above(stake if soft else 0)
        proposals = self._attention.proposals(progress, heat, present)
        tariff = tariff_at(self._tuning, heat, self._schedule.unit, advance, settling=not soft)
        return Step(model, proposals, tariff, count=count, heat=heat, soft=soft, whole=bool(present.all()))

    def _made_feasible(self, timetable: np.ndarray) -> np.ndarray | None:
        return make_feasible(self._search, timetable)


class _Sweeper:
    def __init__(self, search: Search, timetable: np.ndarray, reverse_edge: np.ndarray) -> None:
        model = self._model = search.model
        self._state = new_state(model, timetable)
        self._chain, self._groups = new_chain(model), new_groups(model)
        self._setback = aligned_zeros(model.preference.shape, model.weights.dtype)
        self._charges = np.zeros_like(model.students)
        self._soft_state = self._state._replace(shared=self._state.penalty)
        self._prices = Prices(
            surcharge=np.zeros(0, np.float32),
            seat_surcharge=np.zeros(0),
            seat_price=np.zeros(model.periods),
            reverse_edge=reverse_edge,
            suspect=np.zeros(model.exams, np.uint8),
            row=np.zeros(model.weights.shape[1], np.int64),
            ceiling=price_ceiling(model),
            seated=search.problem.seats is not None,
        )
        # While light exams are left out, the penalty is too low to count, so it competes with a best of 0.
        self._unbeatable = Best(timetable, penalty=np.zeros(1, np.int64))
        self.accepted = np.zeros(model.exams, np.int64)

    def take_turn(self, replica: Replica, step: Step) -> int:
        reorder_periods(
            step.model, None, self._groups, replica.timetable, step.heat, _PERIOD_MOVES, replica.rng
        )
        outcome = (step.count, replica.rng, self.accepted, replica.best if step.whole else self._unbeatable)
        if step.soft or not replica.feasible:
            model, state = step.model._replace(charges=self._charges), self._soft_state
            prices = self._prices._replace(surcharge=replica.surcharge, seat_surcharge=replica.seat_surcharge)
            set_prices(model, prices, step.tariff)
            rebuild(model, state, replica.timetable)
            replica.energy, replica.feasible = soft_sweep(
                model, state, prices, step.proposals, step.tariff, not step.soft, *outcome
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
