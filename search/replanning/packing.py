"""The rooms of one period as an integer programme."""

import numpy as np

from search.engine.venue.occupancy import Allocation
from search.replanning.programme import Programme, Solution
from search.replanning.revision import Revision


def add_rooms(
    programme: Programme,
    revision: Revision,
    period: int,
    exams: np.ndarray,
    present: np.ndarray,
    limit: np.ndarray,
    keeping: bool,
) -> tuple[np.ndarray, ...]:
    """Seat each exam whose variable in `present` is 1, in at most its `limit` of rooms.

    With `keeping`, leaving a published room has a cost, and so has a further room. Returns for each pairing
    of an exam and a room: the two, its variable, and the variable and the factor whose product is its
    students.
    """
    rooms = revision.problem.rooms
    assert rooms is not None
    exams, present = exams[limit[exams] > 0], present[limit[exams] > 0]
    sizes, most, each = revision.sizes[exams], limit[exams], np.arange(len(exams))
    fewest = revision.problem.fewest_rooms[exams]
    large_enough = (rooms.seats >= sizes[:, None]) | (most > 1)[:, None]
    who, room = np.nonzero(rooms.allowed[exams] & ~rooms.closed[:, period] & large_enough)
    costs = (most > fewest)[who] + rooms.cost[room] / (rooms.cost.max() * most.sum() + 1)
    uses = programme.variables(keeping * costs)
    # A slack for each room that an exam may do without.
    unused = programme.variables(np.zeros((most > fewest).sum()), (most - fewest)[most > fewest])
    programme.limit(
        (who, uses, 1), (each, present, -most), (each[most > fewest], unused, 1), most=0, exactly=True
    )

    split = np.flatnonzero(most[who] > 1)
    seated, factor, seats = uses.copy(), sizes[who], rooms.seats[room[split]]
    seated[split], factor[split] = programme.variables(np.zeros(len(split)), seats), 1
    programme.limit((split, seated[split], 1), (split, uses[split], -seats), most=0)
    whole = (each[most > 1], present[most > 1], -sizes[most > 1])
    programme.limit((who[split], seated[split], 1), whole, most=0, exactly=True)
    programme.limit((room, seated, factor), most=rooms.seats)

    alone = rooms.exclusive[room] | rooms.alone[exams[who]]
    crowd = np.bincount(room, minlength=len(rooms))
    programme.limit((room, uses, np.where(alone, crowd[room], 1)), most=crowd)
    for index, exam in enumerate(exams.tolist() if keeping else ()):
        if wanted := revision.wanted(exam, period):
            change = programme.variables([sizes.sum() + 1 + sizes[index]])
            others = uses[(who == index) & ~np.isin(room, list(wanted))]
            programme.limit((0, others, 1), (0, change, -most[index]), most=0)
    return exams[who], room, uses, seated, factor


def pack(revision: Revision, period: int, exams: np.ndarray, seconds: float) -> dict[int, Allocation] | None:
    """Rooms for all these exams, with the fewest changes of room. None if there are none."""
    problem, usual = revision.problem, revision.problem.fewest_rooms.copy()
    for exam in exams.tolist():
        usual[exam] = min(max(usual[exam], len(revision.wanted(exam, period))), problem.room_limit[exam])
    # The programme is far smaller without further splits, so those are the second try.
    seatings = _pack_within(revision, period, exams, usual, seconds)
    if seatings is None and (usual < problem.room_limit)[exams].any():
        return _pack_within(revision, period, exams, problem.room_limit, seconds)
    return seatings


def _pack_within(
    revision: Revision, period: int, exams: np.ndarray, limit: np.ndarray, seconds: float
) -> dict[int, Allocation] | None:
    programme = Programme()
    present = programme.variables(np.zeros(len(exams)))
    programme.limit((np.arange(len(exams)), present, 1), most=1, exactly=True)
    pairings = add_rooms(programme, revision, period, exams, present, limit, keeping=True)
    found: Solution = programme.solve(seconds)
    if found.values is None:
        return None
    seatings: dict[int, Allocation] = {exam: {} for exam in exams.tolist()}
    for exam, room, uses, seated, factor in np.column_stack(pairings).tolist():
        if found.values[uses] and (found.values[seated] or not revision.sizes[exam]):
            seatings[exam][room] = int(found.values[seated] * factor)
    return seatings
