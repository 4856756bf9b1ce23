"""Every Kempe chain of a timetable with its price, kept up to date from move to move.

Tabu search takes the cheapest of all chains in every iteration. Finding them all afresh would be most of
its work, although a move changes few of them.

Entry `exam * width + period` stands for taking that exam to that period. One entry of each chain is its
head, which holds the price and the iteration from which the chain is no longer tabu. After a move, only
chains that touch its two periods are found again, by union-find over those periods' edges. The others keep
their members, and change price by the change in the parts of the moved exams' neighbours.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, kernel, step
from search.engine.model import Model
from search.engine.state import State
from search.engine.vectors import (
    LANES,
    add_product,
    add_scaled,
    aligned_zeros,
    as_index,
    as_int,
    equal_lanes,
    fill_lanes,
    lowest_bit,
)

NEVER = 2**62


class ChainTable(NamedTuple):
    part: np.ndarray  # each entry's share of its chain's price
    head: np.ndarray
    price: np.ndarray
    opens: np.ndarray  # NEVER for entries that head no chain, or one that breaks a constraint
    tabu_until: np.ndarray
    inflow: np.ndarray  # the seats that a chain takes up in the period being rebuilt
    roster: np.ndarray  # scratch: that period's exams
    entries: np.ndarray  # scratch: the entries into and out of it
    affected: np.ndarray  # scratch: per period, whether its chains with that period need finding again
    partners: np.ndarray  # scratch: a list of periods or of exams
    touched: np.ndarray  # scratch: a bitset of exams


def new_chain_table(model: Model, state: State) -> ChainTable:
    entries = model.allowed.size
    table = ChainTable(
        part=aligned_zeros((entries,), model.weights.dtype),
        head=np.zeros(entries, np.uint32),
        price=aligned_zeros((entries,), np.int64),
        opens=np.zeros(entries, np.int64),
        tabu_until=np.zeros(entries, np.int64),
        inflow=np.zeros(entries if model.constrained else 0, np.int64),
        roster=np.zeros(model.exams, np.uint16),
        entries=np.zeros(entries + model.exams + 1, np.uint32),
        affected=np.zeros(model.periods, np.uint8),
        partners=np.zeros(max(model.exams, model.periods) + 1, np.uint16),
        touched=np.zeros(model.adjacent.shape[1], np.uint64),
    )
    fill_table(model, state, table)
    return table


@inline
def _reprice_exam(model: Model, state: State, table: ChainTable, exam: int) -> None:
    width, here = len(state.change), as_index(state.period[exam])
    first, own = exam * width, state.penalty[exam, here]
    for lane in range(0, width, LANES):
        fill_lanes(state.change, lane, -own)
        add_scaled(state.change, lane, state.penalty, first + lane, 1)
        add_product(
            state.change, lane, model.weights, as_int(here) * width + lane, state.shared, first + lane
        )
    for period in range(model.periods):
        entry = np.uint64(first + period)
        table.price[table.head[entry]] += state.change[period] - table.part[entry]
        table.part[entry] = state.change[period]


@inline
def _root(head: np.ndarray, entry: np.uint64) -> int:
    # Two hops nearly always arrive, and taking them untested leaves the loop's branch predictable.
    root = head[head[entry]]
    while head[root] != root:
        root = head[root]
    return as_index(root)


@inline
def _reset_entries(model: Model, state: State, table: ChainTable, period: int) -> tuple[int, int]:
    """List the period's exams and entries, each as a chain of its own. Returns both counts."""
    width, size = len(state.change), 0
    for word in range(state.members.shape[1]):
        found = state.members[period, word]
        while found:
            table.roster[size] = word * 64 + lowest_bit(found)
            size += 1
            found &= found - np.uint64(1)
    # Lists grow without branches: write every candidate, and step past only those that belong.
    count = partners = np.uint64(0)
    for exam in range(model.exams):
        table.entries[count] = exam * width + period
        count += table.affected[as_index(state.period[exam])]
    for other in range(model.periods):
        table.partners[partners] = other
        partners += table.affected[other]
    for index in range(size):
        first = np.uint64(as_int(table.roster[index]) * width)
        for partner in range(partners):
            table.entries[count + partner] = first + table.partners[partner]
        count += partners
    for index in range(count):
        entry = table.entries[index]
        table.head[entry], table.price[entry], table.opens[entry] = entry, 0, 0
    return size, as_int(count)


@inline
def _close_overfull_chains(model: Model, state: State, table: ChainTable, period: int, count: int) -> None:
    width = len(state.change)
    for index in range(count):
        table.inflow[table.entries[index]] = 0
    for index in range(count):
        entry = table.entries[index]
        students = model.size[entry // width]
        table.inflow[table.head[entry]] += students if entry % width == period else -students
    for index in range(count):
        entry = table.entries[index]
        other, inflow = state.period[entry // width] + entry % width - period, table.inflow[entry]
        if (
            state.load[period] + inflow > model.seats[period]
            or state.load[other] - inflow > model.seats[other]
        ):
            table.opens[entry] = NEVER


@step
def _find_chains(model: Model, state: State, table: ChainTable, period: int) -> None:
    """Rebuild the chains between this period and the affected ones."""
    width, head = np.uint64(len(state.change)), table.head
    size, count = _reset_entries(model, state, table, period)
    for index in range(size):
        exam = table.roster[index]
        partners = np.uint64(0)
        for edge in range(model.offsets[exam], model.ends[exam]):
            other = table.partners[partners] = model.neighbours[edge]
            partners += table.affected[as_index(state.period[other])]
        for partner in range(partners):
            other = table.partners[partner]
            leaving, entering = (
                exam * width + as_index(state.period[other]),
                other * width + np.uint64(period),
            )
            first, second = _root(head, leaving), _root(head, entering)
            head[first] = head[second] = head[leaving] = head[entering] = min(first, second)
    for index in range(count):
        entry = table.entries[index]
        root = head[entry] = _root(head, np.uint64(entry))
        table.price[root] += table.part[entry]
        opens = max(table.opens[root], table.tabu_until[entry])
        table.opens[entry] = NEVER
        table.opens[root] = opens
    for index in range(size):
        table.opens[table.roster[index] * width + np.uint64(period)] = NEVER
    if model.constrained:
        _close_overfull_chains(model, state, table, period, count)


@kernel
def fill_table(model: Model, state: State, table: ChainTable) -> None:
    """Find every chain afresh. None is tabu, but for those that lead into a barred period."""
    width = len(state.change)
    for entry in range(len(table.head)):
        table.head[entry], table.part[entry], table.price[entry], table.opens[entry] = entry, 0, 0, NEVER
        table.tabu_until[entry] = 0 if model.allowed[entry // width, entry % width] else NEVER
    for period in range(model.periods):
        table.affected[period] = 1
    for exam in range(model.exams):
        _reprice_exam(model, state, table, exam)
    for period in range(model.periods):
        _find_chains(model, state, table, period)


@inline
def update_table(
    model: Model, state: State, table: ChainTable, moved: np.ndarray, length: int, first: int, second: int
) -> None:
    """Catch up with a chain that has just traded the two periods."""
    for index in range(length):
        exam = as_int(moved[index])
        table.touched[exam >> 6] |= np.uint64(1) << np.uint64(exam & 63)
        for word in range(len(table.touched)):
            table.touched[word] |= model.adjacent[exam, word]
    for word in range(len(table.touched)):
        found, table.touched[word] = table.touched[word], 0
        while found:
            _reprice_exam(model, state, table, word * 64 + lowest_bit(found))
            found &= found - np.uint64(1)
    for period in range(model.periods):
        # Where no moved exam has a neighbour, each was a chain of one and still is, unless seats changed.
        affected = model.constrained | (period == first) | (period == second)
        for index in range(length):
            affected |= state.shared[moved[index], period] != 0
        table.affected[period] = affected
    _find_chains(model, state, table, first)
    _find_chains(model, state, table, second)


@inline
def best_open_chain(table: ChainTable, now: int, aspiration: int, start: int) -> int:
    """The head of the cheapest chain that is not tabu or is cheaper than `aspiration`; -1 if none.

    Of equals, the first from entry `start` on wins.
    """
    cheapest = NEVER
    for entry in range(len(table.price)):
        cheapest = min(cheapest, _offer(table, entry, now, aspiration))
    if cheapest == NEVER:
        return -1
    block = start - start % LANES
    while True:
        equals = equal_lanes(table.price, block, cheapest)
        while equals:
            entry = block + lowest_bit(equals)
            if _offer(table, entry, now, aspiration) == cheapest:
                return entry
            equals &= equals - np.uint64(1)
        block = block + LANES if block + LANES < len(table.price) else 0


@inline
def _offer(table: ChainTable, entry: int, now: int, aspiration: int) -> int:
    price = table.price[np.uint64(entry)]
    latest = NEVER - 1 if price < aspiration else now
    return int(price if table.opens[np.uint64(entry)] <= latest else NEVER)
