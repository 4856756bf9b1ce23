"""The rooms of one period as an integer programme."""

import numpy as np

from search.replanning.halls import Seating
from search.replanning.plan import Plan
from search.replanning.programme import Programme, Solution


def add_rooms(
    programme: Programme, plan: Plan, period: int, exams: np.ndarray, present: np.ndarray, keeping: bool
) -> tuple[np.ndarray, ...]:
    """Seat each exam whose variable in `present` is 1. With `keeping`, leaving a published room has a cost.

    Returns for each pairing of an exam and a room: the two, its variable, and the variable and the factor
    whose product is its students.
    """
    rooms = plan.problem.rooms
    assert rooms is not None
    sizes, needed, each = plan.sizes[exams], plan.problem.fewest_rooms[exams], np.arange(len(exams))
    large_enough = (rooms.seats >= sizes[:, None]) | (needed > 1)[:, None]
    who, room = np.nonzero(rooms.allowed[exams] & ~rooms.closed[:, period] & large_enough)
    uses = programme.variables(keeping * rooms.cost[room] / (rooms.cost.max() * needed.sum() + 1))
    programme.limit((who, uses, 1), (each, present, -needed), most=0, exactly=True)

    split = np.flatnonzero(needed[who] > 1)
    seated, factor, seats = uses.copy(), sizes[who], rooms.seats[room[split]]
    seated[split], factor[split] = programme.variables(np.zeros(len(split)), seats), 1
    programme.limit((split, seated[split], 1), (split, uses[split], -seats), most=0)
    whole = (each[needed > 1], present[needed > 1], -sizes[needed > 1])
    programme.limit((who[split], seated[split], 1), whole, most=0, exactly=True)
    programme.limit((room, seated, factor), most=rooms.seats)

    alone = rooms.exclusive[room] | rooms.alone[exams[who]]
    crowd = np.bincount(room, minlength=len(rooms))
    programme.limit((room, uses, np.where(alone, crowd[room], 1)), most=crowd)
    for index, exam in enumerate(exams.tolist() if keeping else ()):
        if wanted := plan.wanted(exam, period):
            change = programme.variables([sizes.sum() + 1 + sizes[index]])
            others = uses[(who == index) & ~np.isin(room, list(wanted))]
            programme.limit((0, others, 1), (0, change, -needed[index]), most=0)
    return exams[who], room, uses, seated, factor


def pack(plan: Plan, period: int, exams: np.ndarray, seconds: float) -> dict[int, Seating] | None:
    """Rooms for all these exams, with the fewest changes of room. None if there are none."""
    programme = Programme()
    present = programme.variables(np.zeros(len(exams)))
    programme.limit((np.arange(len(exams)), present, 1), most=1, exactly=True)
    pairings = add_rooms(programme, plan, period, exams, present, keeping=True)
    found: Solution = programme.solve(seconds)
    if found.values is None:
        return None
    seatings: dict[int, Seating] = {exam: {} for exam in exams.tolist()}
    for exam, room, uses, seated, factor in np.column_stack(pairings).tolist():
        if found.values[uses]:
            seatings[exam][room] = int(found.values[seated] * factor)
    return seatings
