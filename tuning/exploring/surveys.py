"""A landscape that spends its runs where they matter, and whose best cell is confirmed on fresh ones."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import cycle, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fuzzy import Controller
from tuning.exploring.duels import Draws, Duel, grow
from tuning.exploring.grids import Cell, Grid, coarse_to_fine, lay_grid
from tuning.exploring.trends import Floats, Trend, fit_trend
from tuning.exploring.variants import MAX_PLANNED_RUNS, Effort, Variant, check_limits
from tuning.judging.differences import Estimate, lowest_change, percent_scale
from tuning.judging.evaluation import OnProgress
from tuning.running.executors import Executor
from tuning.targets.contenders import Contender
from tuning.targets.kinds import CaseLike, as_case
from tuning.targets.outcomes import count_failures, ignores_seed
from tuning.targets.target import Draw, Failure, Stopped

# The share of all the runs that is done after each round. The rest confirm the best cell.
_EVEN_ROUNDS, _AIMED_ROUNDS = (0.1, 0.15, 0.4), (0.49, 0.58, 0.67, 0.76, 0.85)
_OWN_SHARE = 0.18  # of each round, for the controller as it is
_FEWEST_RUNS = 40
_QUICK_SECONDS, _SLOW_SECONDS = 5.0, 25.0
_MOST_QUICK_RUNS, _MOST_SLOW_RUNS = 40_000, 6_000
_FEWEST_CONFIRMING_PAIRS = 12
_MOST_CONFIRMING_PAIRS = 1_500  # each needs a new resample, which costs more than a quick run
_MOST_SITES = 441  # the trend costs the cube of this; a finer grid is run at fewer cells than it has
_BACKGROUND_INTEREST = 0.05
_POOLED_RUNS = 8  # how many runs' worth of the pooled variance steady each cell's own
_SHARED_NOISE = 0.5  # two cells on one draw have the controller's own run in common


@dataclass(eq=False)
class Survey(Grid):
    """The change in cost from the controller as it is, in percent. Arrays have a dimension per parameter."""

    change: Floats  # the trend; NaN until a run has given a cost
    low: Floats  # with `high`, a 95% interval for each cell by itself
    high: Floats
    runs: NDArray[np.int64]
    failures: NDArray[np.int64]
    own_cost: float = math.nan
    exact: bool = False  # no seed changes a cost, so the cells that were run have no error
    lowest: Cell | None = None  # the cell that the trend favours, if any is below the controller
    proof: Estimate | None = None  # of `lowest`, on fresh runs
    broken: list[tuple[Failure, int]] = field(default_factory=list)

    @property
    def clear(self) -> NDArray[np.bool_]:
        """The cells whose change stands out from the noise."""
        return self.runs > 0 if self.exact else (self.high < 0) | (self.low > 0)

    @property
    def best(self) -> Cell | None:
        """The lowest cell, once fresh runs have confirmed its gain."""
        return self.lowest if self.proof and self.proof.is_gain else None


def survey(
    controller: Controller | Contender,
    case: CaseLike,
    parameters: str | Sequence[str],
    *,
    steps: int = 11,
    ranges: Mapping[str, tuple[float, float]] | None = None,
    seconds: float | None = None,
    runs: int | None = None,
    iterations: int | None = None,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    executor: Executor | None = None,
    stop: threading.Event | None = None,
    on_look: Callable[[Survey], object] | None = None,
    on_progress: OnProgress | None = None,
) -> Survey:
    """It makes about `runs` runs in all, or else as many as fit in `seconds`. If stopped, what it has."""
    check_limits(runs, seconds)
    cases = [as_case(case)]
    base = Variant(cases[0].target.contender(controller, options), cases[0].target)
    effort = Effort(iterations, executor or Executor(), stop, on_progress, max(runs or 0, _FEWEST_RUNS))
    cells = _Cells(lay_grid(base, parameters, steps, ranges), base, Draws.for_choosing(cases, seed), effort)
    found = cells.look()
    is_quick = base.target.is_quick(base.contender)
    usual = (_QUICK_SECONDS, _MOST_QUICK_RUNS) if is_quick else (_SLOW_SECONDS, _MOST_SLOW_RUNS)
    seconds, most = (seconds, MAX_PLANNED_RUNS) if seconds else usual
    with suppress(Stopped):
        # These load the kernels, or start the processes of a user's function, so they do not set the pace.
        effort.run((base, draw) for draw in cells.draws.first(max(effort.executor.workers, 2))[0])
        if len(effort.broken) == effort.done:
            return cells.look()
        for share in (*_EVEN_ROUNDS, *_AIMED_ROUNDS):
            count = max(int((share * effort.total - effort.done) * (1 - _OWN_SHARE)), 2)
            wanted = cells.in_turn(count) if share in _EVEN_ROUNDS else _aimed(found, cells.sites, count)
            began, before = time.perf_counter(), effort.done
            cells.run(wanted, max(int(share * effort.total * _OWN_SHARE), 2))
            spent = time.perf_counter() - began
            seconds -= spent  # the looks do not count: on a busy machine they would leave no time for runs
            if not runs and effort.done > before:
                affordable = int((effort.done - before) / spent * max(seconds, 0))
                effort.total = max(min(effort.done + affordable, most), effort.done, _FEWEST_RUNS)
            found = cells.look()
            if on_look:
                on_look(found)
        if found.lowest is not None:
            lowest = base.changed(found.values_at(*found.lowest))
            duel = Duel(lowest, base, Draws.for_confirming(cases, base, seed), only_look=True)
            pairs = min((effort.total - effort.done) // 2, _MOST_CONFIRMING_PAIRS)
            grow({duel: max(pairs, _FEWEST_CONFIRMING_PAIRS)}, effort)
            found = replace(found, proof=duel.estimate)
    return found


def _aimed(found: Survey, sites: Sequence[Cell], runs: int) -> Mapping[Cell, int]:
    """Most runs go where the lowest cell may yet be, and a few wherever the trend is unsure."""
    at = tuple(np.transpose(sites))
    if found.exact or np.isnan(found.change).all():
        return dict.fromkeys([cell for cell in sites if not found.runs[cell]][:runs], 1)
    change, width = found.change[at], np.maximum(found.high[at] - found.low[at], 1e-12)
    behind = (change - change.min()) / (width / 2)
    interest = np.minimum(width, np.median(width) * 2) * (np.exp(-(behind**2)) + _BACKGROUND_INTEREST)
    counts = np.diff(np.round(np.cumsum(interest) / interest.sum() * runs), prepend=0)
    return dict(zip(sites, counts.astype(int).tolist(), strict=True))


class _Cells:
    """The runs so far. Cells take turns through a pool of draws, so that neighbours share little luck."""

    def __init__(self, grid: Grid, base: Variant, draws: Draws, effort: Effort) -> None:
        self.grid, self.base, self.draws, self.effort = grid, base, draws, effort
        side = int(_MOST_SITES ** (1 / len(grid.shape)))
        kept = [set(np.linspace(0, length - 1, min(length, side)).round()) for length in grid.shape]
        self.sites = [
            cell
            for cell in coarse_to_fine(grid.shape)
            if all(at in own for at, own in zip(cell, kept, strict=True))
        ]
        self._variants: dict[Cell, Variant] = {}
        self._turn, self._next_sites = 0, cycle(self.sites)

    def in_turn(self, runs: int) -> Mapping[Cell, int]:
        """Two runs at a time, so that a cell shows its own noise."""
        return Counter(2 * list(islice(self._next_sites, runs // 2)))

    def run(self, wanted: Mapping[Cell, int], pool_size: int) -> None:
        (pool,) = self.draws.first(pool_size)
        runs: list[tuple[Variant, Draw]] = []
        for cell, count in wanted.items():
            if count and cell not in self._variants:
                self._variants[cell] = self.base.changed(self.grid.values_at(*cell))
            following = (pool[(self._turn + step) % len(pool)] for step in range(len(pool)))
            unused = (draw for draw in following if draw not in self._variants[cell].outcomes)
            runs += [(self._variants[cell], draw) for draw in islice(unused, count)]
            self._turn += count
        self.effort.run([*((self.base, draw) for _, draw in runs), *runs])

    def look(self) -> Survey:
        shape, own = self.grid.shape, self.base.outcomes
        outcomes = {cell: variant.outcomes for cell, variant in self._variants.items()}
        runs, failures = np.zeros(shape, np.int64), np.zeros(shape, np.int64)
        paired: dict[Cell, dict[Draw, float]] = {}
        for cell, made in outcomes.items():
            runs[cell], failures[cell] = len(made), sum(not each.feasible for each in made.values())
            whole = (draw for draw, each in made.items() if not (each.failure or own[draw].failure))
            if differences := {draw: made[draw].cost - own[draw].cost for draw in whole}:
                paired[cell] = differences
        broken = count_failures(self.effort.broken)
        if not paired:
            unknown = Trend(*np.full((3, *shape), np.nan))
            return Survey(**vars(self.grid), **unknown._asdict(), runs=runs, failures=failures, broken=broken)

        cost = float(np.mean([each.cost for each in own.values() if not each.failure]))
        trend = self._trend(paired, 100 / percent_scale(cost, cost))
        sides = [list(each.values()) for each in (own, *outcomes.values())]
        floor = lowest_change([each.cost for side in sides for each in side])
        trend = Trend(*(np.maximum(each, floor) for each in trend))
        # A cell in which a user's function broke looks better than it is, as those runs are left out.
        sound = (cell for cell in paired if not any(each.failure for each in outcomes[cell].values()))
        lowest = min(sound, key=lambda cell: trend.change[cell] + trend.high[cell], default=None)
        return Survey(
            **vars(self.grid),
            **trend._asdict(),
            runs=runs,
            failures=failures,
            own_cost=cost,
            exact=ignores_seed(self.draws.cases[0], *sides),
            lowest=lowest if lowest is not None and trend.change[lowest] < -1e-6 else None,
            broken=broken,
        )

    def _trend(self, paired: Mapping[Cell, Mapping[Draw, float]], to_percent: float) -> Trend:
        from scipy.sparse import csr_array

        changes = [to_percent * np.array(list(each.values())) for each in paired.values()]
        counts = np.array(list(map(len, changes)))
        squares = np.array([each.var() * len(each) for each in changes])
        varying = squares > 0
        # Capped, so that one ruinous cell does not blur all the others.
        own = squares[varying] / (counts[varying] - 1)
        pooled = float(np.minimum(own, 10 * np.median(own)).mean()) if varying.any() else 0.0
        deviations = np.sqrt((squares + _POOLED_RUNS * pooled) / (counts - 1 + _POOLED_RUNS))
        pool = {draw: column for column, draw in enumerate(self.base.outcomes)}
        rows = np.repeat(np.arange(len(counts)), counts)
        columns = [pool[draw] for each in paired.values() for draw in each]
        shares = csr_array(((deviations / counts)[rows], (rows, columns)), shape=(len(counts), len(pool)))
        noise = (shares @ shares.T).toarray()
        noise = _SHARED_NOISE * noise + (1 - _SHARED_NOISE) * np.diag(np.diag(noise))

        shape = self.grid.shape
        sides = np.maximum(np.array(shape) - 1, 1)
        seen, origin, wanted = (
            np.array(each) / sides for each in (list(paired), self.grid.own_place, list(np.ndindex(shape)))
        )
        trend = fit_trend(seen, np.array([each.mean() for each in changes]), noise, origin, wanted)
        return Trend(*(each.reshape(shape) for each in trend))
