"""One cooling by mixed moves: what each step sets, and how a replica takes its turn."""

import math
from dataclasses import dataclass

import numpy as np

from search.engine.model import Model
from search.engine.search import Search
from search.engine.state import Best
from search.engine.vectors import LANES, aligned_zeros
from search.engine.venue.board import lay_out, new_board
from search.engine.venue.venue import Venue
from search.methods.anneal.core import first_exams
from search.methods.anneal.mixed.lookahead import CACHED_ENTRIES
from search.methods.anneal.mixed.mix import Mix
from search.methods.anneal.mixed.moves import KINDS
from search.methods.anneal.mixed.sweep import MADE, Memory, Turn, mixed_sweep
from search.methods.anneal.mixed.temperatures import Temperatures
from search.methods.anneal.period_moves import new_groups, reorder_periods
from search.methods.anneal.population import SETTLE_FROM, Cooling
from search.methods.anneal.replica import Replica, Step
from search.methods.anneal.soft_sweep import Tariff, price_ceiling
from search.methods.construct.venue.builder import feasible_layout

_EFFORT_OF_ONE = 600
_PERIOD_MOVES = 400  # before each turn
_PATIENCE = 8  # temperatures
_JOINING_STAKE = 1.0  # likewise
_OUTSIDERS_ATTENTION = 0.1
_PER_STUDENT = 2.0  # a student's clash costs this many of the dearest weight
_RISE, _COLD_RISE = 150, 120  # over the whole cooling, a clash gains _RISE * (heat + _COLD_RISE * cold)
_FADE, _GROWTH = 3.0, 60  # over the cooling, a surcharge shrinks and, while it is due, grows by e to these
_SEAT_PRICE, _SEAT_RISE = 0.03, 0.1  # a lacking seat's price in temperatures, and its rise against a clash's


@dataclass(frozen=True)
class _Step(Step):
    pattern: np.ndarray
    tallying: bool


class _Sweeper:
    def __init__(self, model: Model, venue: Venue, start: np.ndarray) -> None:
        self._venue, self._charges, self._ceiling = venue, model.students.copy(), price_ceiling(model)
        self._board, self._groups = new_board(model, venue, start), new_groups(model)
        self._setbacks = aligned_zeros((2, *model.preference.shape), model.weights.dtype)
        self._unbeatable = Best(start, penalty=np.zeros(1, np.int64))
        self.accepted = np.zeros(model.exams, np.int64)
        self.tally = np.zeros((MADE + 1, len(KINDS)), np.int64)

    def take_turn(self, replica: Replica, step: _Step) -> int:
        venue, board, tariff = self._venue, self._board, step.tariff
        model = step.model._replace(charges=self._charges)
        reorder_periods(model, venue, self._groups, replica.timetable, step.heat, _PERIOD_MOVES, replica.rng)
        replica.surcharge *= tariff.fade
        replica.seat_surcharge *= tariff.fade
        charges = tariff.base + tariff.per_student * model.students + replica.surcharge
        self._charges[:] = np.minimum(charges, self._ceiling)
        board.seating.seat_price[:] = 1 + _SEAT_PRICE * step.heat + replica.seat_surcharge
        lay_out(model, venue, board, replica.timetable)
        self._setbacks.fill(0)
        turn = Turn(
            proposals=step.proposals,
            pattern=step.pattern,
            length=step.count,
            patience=int(_PATIENCE * step.heat),
            strict=not step.soft and replica.feasible,
            settling=not step.soft,
            rise=tariff.rise,
            seat_rise=tariff.rise * _SEAT_RISE,
            growth=tariff.growth,
            ceiling=self._ceiling,
            tallying=step.tallying,
            fetching=board.state.penalty.size > CACHED_ENTRIES,
        )
        memory = Memory(
            surcharge=replica.surcharge,
            seat_surcharge=replica.seat_surcharge,
            kick_setback=self._setbacks[0],
            chain_setback=self._setbacks[1],
            zeros=np.zeros(LANES, model.weights.dtype),
            accepted=self.accepted,
            tally=self.tally,
            rng=replica.rng,
        )
        best = replica.best if step.whole else self._unbeatable
        replica.energy, feasible = mixed_sweep(model, venue, board, turn, memory, best)
        replica.timetable[:], replica.feasible = board.layout, feasible and step.whole
        return step.count


class MixedCooling(Cooling[_Sweeper]):
    """Unless it is `soft`, it allows no clash and no overfull room at any time."""

    def __init__(self, search: Search, venue: Venue, start: np.ndarray, *, soft: bool, stream: int) -> None:
        super().__init__(search, share=1.0, stream=stream)
        self._soft, self._venue, self._mix = soft, venue, Mix(search, venue.pieces.rooms)
        self._temperatures = Temperatures(search.problem, int(search.best.penalty[0]))
        edges, cells = len(search.model.students), len(venue.pieces.seats)
        self._populate(
            lambda rng: Replica(start, rng, priced_edges=edges, priced_places=cells),
            lambda: _Sweeper(search.model, venue, start),
            effort_of_one=_EFFORT_OF_ONE,
        )

    def _step_at(self, progress: float, advance: float, count: int) -> _Step:
        search, temperatures = self._search, self._temperatures
        heat, soft = temperatures.at(progress), self._soft and progress < SETTLE_FROM
        matter = temperatures.stakes >= _JOINING_STAKE * (heat - 4 * temperatures.cold) * soft
        core = int(np.flatnonzero(matter).max(initial=0)) + 1
        # The others keep their seats, so they must be able to make way now and then.
        attention = np.where(np.arange(search.model.exams) < core, 1.0, _OUTSIDERS_ATTENTION)
        rise = _RISE * advance * (heat + _COLD_RISE * temperatures.cold) * (1 if soft else 10)
        per_student = _PER_STUDENT * float(search.problem.weights.max())
        return _Step(
            model=first_exams(search.model, core),
            proposals=self._attention.proposals(progress, heat, attention),
            tariff=Tariff(
                1 + heat, per_student, rise, fade=math.exp(-_FADE * advance), growth=_GROWTH * advance
            ),
            count=count,
            heat=heat,
            soft=soft,
            whole=core == search.model.exams,
            pattern=self._mix.pattern(progress),
            tallying=self._mix.steered,
        )

    def _take_stock(self, step: Step, proposed: int) -> None:
        super()._take_stock(step, proposed)
        self._mix.learn(np.sum([sweeper.tally for sweeper in self._sweepers], axis=0), proposed)
        for sweeper in self._sweepers:
            sweeper.tally[:] = 0

    def _made_feasible(self, timetable: np.ndarray) -> np.ndarray | None:
        return feasible_layout(self._search, self._venue, timetable)
