"""Simulated annealing among timetables in which students may have clashes.

The papers count a clash by pairs of exams, but an office must make an arrangement for each student. So this
counts a student's *faults*, which are pairs of exams at once and exams past the daily limit. It keeps low,
in this order, the students with a fault, their faults, the exams away from a published period, and the
penalty. The first of these that a move changes decides on it, by Metropolis's rule at its own temperature.
The moves are those of `anneal`'s mixed moves, and keep every other rule.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, kernel
from search.engine.model import UNPLACED, Model
from search.engine.rng import below, random_bits
from search.engine.schedule import tolerance
from search.engine.vectors import as_int
from search.engine.venue.board import Board, abandon, commit, develop, enlist, keeps_limits, reseat
from search.engine.venue.seating import ANY, COST, NO_ROOM, RoomPolicy
from search.engine.venue.venue import Lists, Venue
from search.methods.anneal.mixed.moves import NOBODY, clashing_neighbour, random_piece, random_room, resident

STUDENTS, FAULTS, AWAY, PENALTY = range(4)
STUDENT = 64  # a student's weight in the annealing, where a fault has 1
_SWAPS, _CHAINS, _KINDS = 2, 3, 16  # draws below these; the rest are shifts
_LONGEST_CHAIN = 24
_PILED = 2  # further clashes that a move may add in the hope that they fall on students who have one already
_SHORT_LAYOUT = 4096  # a longer one is too dear to copy whenever the penalty falls


class Students(NamedTuple):
    units: Lists  # of each student
    sitters: Lists  # of each unit
    day: np.ndarray  # per period
    daily_limit: int  # 0 for none
    faults: np.ndarray  # per student
    at_fault: np.ndarray  # per unit: its sitters who have a fault
    seen: np.ndarray  # per student; scratch


class Heat(NamedTuple):
    faults: float
    away: float
    penalty: float


class Record(NamedTuple):
    layout: np.ndarray
    score: np.ndarray  # STUDENTS, FAULTS, AWAY and PENALTY
    current: np.ndarray  # the same for the board


@inline
def _period_after(board: Board, unit: int) -> int:
    target = board.move.target[unit]
    return as_int(board.state.period[unit] if target == UNPLACED else target)


@inline
def _faults_after(students: Students, at_once: np.ndarray, board: Board, student: int) -> int:
    first, faults = students.units.starts[student], 0
    for index in range(first, students.units.starts[student + 1]):
        here, that_day = _period_after(board, students.units.entries[index]), 0
        for earlier in range(first, index):
            there = _period_after(board, students.units.entries[earlier])
            faults += at_once[here, there]
            that_day += students.day[here] == students.day[there]
        faults += 0 < students.daily_limit <= that_day
    return faults


@inline
def _set_faults(students: Students, student: int, faults: int) -> None:
    change = as_int(faults > 0) - as_int(students.faults[student] > 0)
    students.faults[student] = faults
    for index in range(students.units.starts[student], students.units.starts[student + 1] if change else 0):
        students.at_fault[students.units.entries[index]] += change


@inline
def _recount(
    students: Students, at_once: np.ndarray, board: Board, length: int, stamp: int, give_up: int, keep: bool
) -> tuple[int, int]:
    """The changes in students with a fault and in faults. It stops once `give_up` students gain one."""
    gained = lost = faults = 0
    for unit in board.move.units[:length]:
        for index in range(students.sitters.starts[unit], students.sitters.starts[unit + 1]):
            student = as_int(students.sitters.entries[index])
            if students.seen[student] == stamp:
                continue
            before, after = students.faults[student], _faults_after(students, at_once, board, student)
            students.seen[student], faults = stamp, faults + after - before
            gained, lost = gained + (before == 0 < after), lost + (after == 0 < before)
            if keep:
                _set_faults(students, student, after)
            elif gained >= give_up:
                return gained, 0
    return gained - lost, faults


@inline
def _begin_move(model: Model, board: Board, kind: int, unit: int, target: int, bits: np.uint64) -> int:
    here, length = as_int(board.state.period[unit]), enlist(board.move, as_int(0), unit, target)
    if kind >= _SWAPS:
        return length
    partner = clashing_neighbour(model, board.state, unit, target)
    partner = resident(board.roster, target, bits) if partner == NOBODY else partner
    return length if partner in (NOBODY, unit) else enlist(board.move, length, partner, here)


@inline
def _keep_if_best(board: Board, record: Record) -> None:
    record.current[PENALTY] = board.state.total[0] + board.seating.totals[COST]
    for level in range(len(record.score)):
        if record.current[level] > record.score[level]:
            return
        if record.current[level] < record.score[level]:
            for index in range(len(record.score)):
                record.score[index] = record.current[index]
            for index in range(len(board.layout)):
                record.layout[index] = board.layout[index]
            return


@inline
def _count_afresh(
    venue: Venue, board: Board, students: Students, home: np.ndarray, score: np.ndarray
) -> None:
    score[STUDENTS] = score[FAULTS] = score[AWAY] = 0
    for student in range(len(students.faults)):
        _set_faults(students, student, _faults_after(students, venue.at_once, board, student))
        students.seen[student] = -1
        score[STUDENTS] += students.faults[student] > 0
        score[FAULTS] += students.faults[student]
    for unit in range(len(home)):
        score[AWAY] += 0 <= home[unit] != board.state.period[unit]


@kernel
def least_bad_sweep(
    model: Model,
    venue: Venue,
    board: Board,
    students: Students,
    home: np.ndarray,
    heat: Heat,
    record: Record,
    count: int,
    rng: np.ndarray,
) -> None:
    """Make `count` proposals. `home` has each unit's published period, or -1."""
    state, planned, pieces, current = board.state, board.move, venue.pieces, record.current
    _count_afresh(venue, board, students, home, current)
    _keep_if_best(board, record)
    for turn in range(count):
        unit, target, kind = below(rng, model.exams), below(rng, model.periods), below(rng, as_int(_KINDS))
        here, slack = as_int(state.period[unit]), tolerance(rng, heat.faults)
        # A shift into more clashes than this could hardly be accepted, which is how most proposals end.
        bearable = state.shared[unit, here] + min(students.at_fault[unit], _PILED) + slack // STUDENT
        if not model.allowed[unit, target] or (kind >= _CHAINS and state.shared[unit, target] > bearable):
            continue
        bits = random_bits(rng)
        length, chained = _begin_move(model, board, kind, unit, target, bits), _SWAPS <= kind < _CHAINS
        length, penalty, clashes, rooms = develop(
            model, venue, board, length, chained, as_int(_LONGEST_CHAIN), as_int(NO_ROOM)
        )
        at_fault = away = caught = faults = 0
        for member in planned.units[:length]:
            at_fault += students.at_fault[member]
            away += as_int(state.period[member] == home[member]) - (planned.target[member] == home[member])
        possible = clashes <= min(at_fault, _PILED) + slack // STUDENT
        dearest = tolerance(rng, heat.penalty)  # that the rooms and periods may cost
        wanted = away <= tolerance(rng, heat.away) if away else penalty - rooms <= dearest
        # Counting students is dear, so a move that leaves as many clashes must first be wanted for itself.
        limited = students.daily_limit > 0
        possible &= wanted or clashes != 0 or (limited and at_fault > 0)
        recount = possible and (clashes != 0 or at_fault > 0 or limited)
        if recount:
            give_up = at_fault + slack // STUDENT + 1
            caught, faults = _recount(students, venue.at_once, board, length, 2 * turn, give_up, False)
        possible &= STUDENT * caught + faults <= slack if caught or faults else wanted
        if caught or faults or away:
            dearest = NO_ROOM // 2
        reseated = possible and penalty - rooms <= dearest
        if reseated:
            piece = random_piece(pieces, unit, bits, as_int(0))
            wished = piece if target == here and pieces.end[piece] > pieces.start[piece] else ANY
            room = ANY if wished == ANY else random_room(pieces, piece, bits)
            policy = RoomPolicy(np.bool_(True), np.bool_(False), wished, room, ANY, np.bool_(True))
            penalty += reseat(pieces, board.seating, planned, length, policy, dearest - penalty)
        if not (reseated and penalty <= dearest and keeps_limits(model, venue, board, length)):
            abandon(pieces, board.seating, planned, length, reseated)
            continue
        if recount:
            _recount(students, venue.at_once, board, length, 2 * turn + 1, as_int(0), True)
        commit(model, venue, board, length, clashes)
        current[STUDENTS] += caught
        current[FAULTS] += faults
        current[AWAY] += away
        if caught < 0 or faults < 0 or len(board.layout) <= _SHORT_LAYOUT:
            _keep_if_best(board, record)
    _keep_if_best(board, record)
