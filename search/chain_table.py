"""Every Kempe chain of a timetable with its price, kept up to date from move to move.

Entry `exam * width + period` stands for taking that exam to that period. The entries of one chain form a
linked list, whose first entry holds the price and the iteration from which the chain is no longer tabu.
After a move, only chains that touch its two periods are found again. The others keep their members, and
change price by the change in the parts of the moved exams' neighbours.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.jit import inline, kernel
from search.kempe import chain_fits
from search.model import Model
from search.state import State, fits
from search.vectors import LANES, add_product, add_scaled, aligned_zeros, equal_lanes, fill_lanes, lowest_bit

NEVER = 2**62


class ChainTable(NamedTuple):
    part: np.ndarray  # each entry's share of its chain's price
    head: np.ndarray
    following: np.ndarray  # the next entry of the chain; the last one points at itself
    price: np.ndarray
    opens: np.ndarray  # NEVER for entries that head no chain, or one that breaks a constraint
    tabu_until: np.ndarray
    roster: np.ndarray  # [period, index]: its exams
    roster_size: np.ndarray
    unvisited: np.ndarray  # scratch, one list per side
    queue: np.ndarray
    touched: np.ndarray  # a bitset


def new_chain_table(model: Model) -> ChainTable:
    entries = model.allowed.size
    return ChainTable(
        part=aligned_zeros((entries,), model.weights.dtype),
        head=np.arange(entries, dtype=np.uint32),
        following=np.arange(entries, dtype=np.uint32),
        price=aligned_zeros((entries,), np.int64),
        opens=np.full(entries, NEVER),
        tabu_until=np.zeros(entries, np.int64),
        roster=np.zeros((model.periods, model.exams), np.uint16),
        roster_size=np.zeros(model.periods, np.int64),
        unvisited=np.zeros((2, model.exams + 1), np.uint16),
        queue=np.zeros(model.exams + 1, np.uint16),
        touched=np.zeros(model.adjacent.shape[1], np.uint64),
    )


@inline
def _list_period(state: State, table: ChainTable, period: int) -> None:
    count = 0
    for word in range(state.members.shape[1]):
        found = state.members[period, word]
        while found:
            table.roster[period, count] = word * 64 + lowest_bit(found)
            count += 1
            found &= found - np.uint64(1)
    table.roster_size[period] = count


@inline
def _reprice_exam(model: Model, state: State, table: ChainTable, exam: int) -> None:
    width, here = len(state.change), np.uint32(state.period[exam])
    first, own = exam * width, state.penalty[exam, here]
    for lane in range(0, width, LANES):
        fill_lanes(state.change, lane, -own)
        add_scaled(state.change, lane, state.penalty, first + lane, 1)
        add_product(
            state.change, lane, model.weights, np.int64(here) * width + lane, state.shared, first + lane
        )
    for period in range(model.periods):
        entry = np.uint64(first + period)
        table.price[table.head[entry]] += state.change[period] - table.part[entry]
        table.part[entry] = state.change[period]


@inline
def _list_singles(model: Model, state: State, table: ChainTable, side: int, here: int, there: int) -> int:
    """Enter every exam of `here` as a chain of one, and list those that have neighbours `there`."""
    width, count = len(state.change), np.uint64(0)
    for index in range(table.roster_size[here]):
        exam = table.roster[here, index]
        entry = np.uint64(np.int64(exam) * width + there)
        tied = state.shared[exam, there] != 0
        table.head[entry] = table.following[entry] = entry
        table.price[entry] = table.part[entry]
        table.opens[entry] = NEVER if tied else table.tabu_until[entry]
        if model.constrained and not fits(model, state, exam, there):
            table.opens[entry] = NEVER
        table.unvisited[side, count] = exam
        count += np.uint64(tied)
    return int(np.int64(count))


@inline
def _absorb(model: Model, table: ChainTable, exam: int, side: int, left: int, length: int) -> int:
    """Move the exam's neighbours from one side's unvisited list to the queue. Returns how many."""
    kept, end = np.uint64(0), np.uint64(length)
    for index in range(left):
        other = np.uint64(table.unvisited[side, index])
        linked = model.adjacent[exam, other >> np.uint64(6)] >> (other & np.uint64(63)) & np.uint64(1)
        table.queue[end] = table.unvisited[side, kept] = other
        end += linked
        kept += linked ^ np.uint64(1)
    return int(np.int64(end) - length)


@inline
def _enter_chain(model: Model, state: State, table: ChainTable, length: int, first: int, second: int) -> None:
    width = len(state.change)
    head = previous = np.uint64(np.int64(table.queue[0]) * width + second)
    price = opens = 0
    for index in range(length):
        exam = table.queue[index]
        entry = np.uint64(np.int64(exam) * width + first + second - state.period[exam])
        table.head[entry], table.following[previous] = head, entry
        price += table.part[entry]
        opens = max(opens, table.tabu_until[entry])
        previous = entry
    table.price[head] = price
    table.opens[head] = opens if chain_fits(model, state, table.queue, length, first, second) else NEVER


@inline
def _find_chains(model: Model, state: State, table: ChainTable, first: int, second: int) -> None:
    left_first = _list_singles(model, state, table, 0, first, second)
    left_second = _list_singles(model, state, table, 1, second, first)
    while left_first:
        left_first -= 1
        table.queue[0] = table.unvisited[0, left_first]
        length, visited = 1, 0
        # Breadth first, so the queue holds whole levels, and they alternate between the two periods.
        while visited < length:
            level_end = length
            while visited < level_end and left_second:
                found = _absorb(model, table, table.queue[visited], 1, left_second, length)
                left_second, length, visited = left_second - found, length + found, visited + 1
            visited, level_end = level_end, length
            while visited < level_end and left_first:
                found = _absorb(model, table, table.queue[visited], 0, left_first, length)
                left_first, length, visited = left_first - found, length + found, visited + 1
            visited = level_end
        _enter_chain(model, state, table, length, first, second)


@kernel
def fill_table(model: Model, state: State, table: ChainTable) -> None:
    for exam in range(model.exams):
        _reprice_exam(model, state, table, exam)
    for first in range(model.periods):
        _list_period(state, table, first)
        for second in range(first):
            _find_chains(model, state, table, first, second)


@inline
def update_table(
    model: Model, state: State, table: ChainTable, moved: np.ndarray, length: int, first: int, second: int
) -> None:
    """Catch up with a chain that has just traded the two periods."""
    width = len(state.change)
    for index in range(length):
        exam = np.int64(moved[index])
        table.touched[exam >> 6] |= np.uint64(1) << np.uint64(exam & 63)
        for word in range(len(table.touched)):
            table.touched[word] |= model.adjacent[exam, word]
    for word in range(len(table.touched)):
        found, table.touched[word] = table.touched[word], 0
        while found:
            _reprice_exam(model, state, table, word * 64 + lowest_bit(found))
            found &= found - np.uint64(1)
    for index in range(length):
        stay = np.uint64(np.int64(moved[index]) * width + state.period[moved[index]])
        table.opens[stay], table.head[stay] = NEVER, stay
    for period in (first, second):
        _list_period(state, table, period)
    for other in range(model.periods):
        # Where no moved exam has a neighbour, each was a chain of one and still is, unless seats changed.
        affected = model.constrained or other == second or other == first
        for index in range(length):
            affected |= state.shared[moved[index], other] != 0
        if affected and other != second:
            for period in (first, second):
                if period != other:
                    _find_chains(model, state, table, period, other)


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


@inline
def list_chain(table: ChainTable, head: int, width: int, exams: np.ndarray) -> int:
    entry, length = head, 1
    exams[0] = entry // width
    while table.following[entry] != entry:
        entry = np.int64(table.following[entry])
        exams[length] = entry // width
        length += 1
    return length
