"""Many short tabu searches in one call of compiled code. Each ends where `solve` would, and is recounted.

Each row of a `Stack` is a resample with its seed. The kernel takes the row's constructed timetable, empties
the tabu list and the tenure's memory, and makes the iterations of `steps.py`. Only searches by Kempe chains
go this way.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, kernel
from search.engine.control import Control
from search.engine.model import Model
from search.engine.rng import new_rng
from search.engine.stack import Rows, Stack, model_in_row
from search.engine.state import NO_PENALTY, Best, State, keep_if_best, new_best, new_state, rebuild
from search.engine.vectors import as_int
from search.methods.construct.batch import LEFT_TO_SOLVE, Evidence, checked, recounted, starts_for
from search.methods.method import Setup
from search.methods.tabu.chain_table import ChainTable, fill_table, new_chain_table
from search.methods.tabu.steps import RNG_STREAM, Memory, kempe_steps, new_memory, tenure_from_options
from search.sockets.tenure import TENURE, Tenure

_MOST_WORK = 5_000_000  # iterations times exams; a longer search is left to `solve`, which can be stopped


class _Outsets(NamedTuple):
    """What each search begins with. The last three are its part of a `Tenure`."""

    row: np.ndarray
    timetable: np.ndarray
    rng: np.ndarray
    scale: np.ndarray
    bounds: np.ndarray
    impact: np.ndarray


class _Workplace(NamedTuple):
    """The arrays that one search after another works in."""

    state: State
    table: ChainTable
    tenure: Tenure
    memory: Memory
    best: Best


def search_each(stack: Stack, chosen: np.ndarray, setup: Setup) -> np.ndarray:
    model, control = stack.model, setup.controls[TENURE.name]
    if setup.options["neighbourhood"] != "kempe" or setup.iterations * model.exams > _MOST_WORK:
        return np.full(len(chosen), LEFT_TO_SOLVE)
    timetables, penalties = starts_for(stack, chosen, setup)
    started = penalties != LEFT_TO_SOLVE
    if not started.any():
        return penalties
    rows = chosen[started]
    tenures = [tenure_from_options(stack.graph_in_row(row), control, setup.options) for row in rows]
    outsets = _Outsets(
        row=rows,
        timetable=timetables[started],
        rng=np.concatenate([new_rng(stack.seeds[row], RNG_STREAM) for row in rows]),
        scale=np.array([each.scale for each in tenures]),
        bounds=np.array([each.bounds for each in tenures]),
        impact=np.array([each.impact for each in tenures]),
    )
    state, found = new_state(model, np.zeros(model.exams)), np.zeros(len(rows), np.int64)
    work = _Workplace(
        state, new_chain_table(model, state), tenures[0], new_memory(model, 0), new_best(model.exams)
    )
    _search_rows(
        model, stack.rows, outsets, work, control, setup.iterations, Evidence.of(stack.problem), found
    )
    penalties[started] = checked(found)
    return penalties


@inline
def _fresh_tenure(used: Tenure, outsets: _Outsets, place: int) -> Tenure:
    for exam in range(len(used.arrived)):
        used.arrived[exam] = 0
        for period in range(used.frequency.shape[1]):
            used.frequency[exam, period] = 0
    for counter in range(len(used.counters)):
        used.counters[counter] = 0
    scale, bounds, impact = outsets.scale[place], outsets.bounds[place], outsets.impact[place]
    return Tenure(used.fuzzy, scale, bounds, impact, used.frequency, used.arrived, used.counters)


@kernel
def _search_rows(
    model: Model,
    rows: Rows,
    outsets: _Outsets,
    work: _Workplace,
    control: Control,
    iterations: int,
    evidence: Evidence,
    penalties: np.ndarray,
) -> None:
    state, table, memory, best = work.state, work.table, work.memory, work.best
    for place, row in enumerate(outsets.row):
        drawn, tenure = model_in_row(model, rows, row), _fresh_tenure(work.tenure, outsets, place)
        rebuild(drawn, state, outsets.timetable[place])
        fill_table(drawn, state, table)
        memory.rng[0], best.penalty[0] = outsets.rng[place], NO_PENALTY
        keep_if_best(state, best)
        kempe_steps(drawn, state, table, tenure, control, memory, best, as_int(0), iterations)
        penalties[place] = recounted(model, rows, row, evidence, best.period, best.penalty[0])
