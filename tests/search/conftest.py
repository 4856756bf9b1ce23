import numpy as np
import pytest

from fuzzy import Clause, Controller, Rule, Term, Variable
from search import LINK_KINDS, Enrolments, Problem, Rooms


@pytest.fixture
def random_problem():
    """Builds a problem around a hidden timetable, so that it is feasible whatever constraints it has."""

    def build(seed, exams=30, periods=8, students=70, constrained=True, scale=1):
        random = np.random.default_rng(seed)
        hidden = random.permutation(np.arange(exams) % periods)
        lists = []
        for _ in range(students):
            chosen = random.permutation(exams)[: random.integers(0, 5)]
            lists.append(chosen[np.unique(hidden[chosen], return_index=True)[1]].tolist())
        enrolments = Enrolments.from_lists(lists, exams=[f"E{exam}" for exam in range(exams)])
        if not constrained:
            return Problem(enrolments, periods)
        upper = np.triu(random.integers(0, 9, (periods, periods)), 1)
        seats = np.bincount(hidden, enrolments.sizes, periods).astype(int) + random.integers(2, 9, periods)
        allowed = random.random((exams, periods)) > 0.2
        allowed[:2] = False
        allowed[np.arange(exams), hidden] = True
        preference = random.integers(0, 20, (exams, periods)) * (random.random((exams, periods)) < 0.3)
        return Problem(enrolments, periods, upper + upper.T, seats, allowed, preference * scale)

    return build


@pytest.fixture
def full_problem():
    """Builds a problem with every kind of constraint, around a hidden timetable that keeps them all.

    Rooms and overlapping periods go together only if each room is closed in one of the two.
    """

    def build(seed, exams=30, periods=9, rooms=5, students=60, links=12, overlap=False):
        random = np.random.default_rng(seed)
        hidden, days = random.integers(0, periods, exams), np.arange(periods) // 3
        overlaps = np.zeros((periods, periods), bool)
        overlaps[0, 1] = overlaps[1, 0] = overlap
        lists = []
        for _ in range(students):
            own = []
            for exam in random.permutation(exams)[: random.integers(1, 6)].tolist():
                taken, period = hidden[own], hidden[exam]
                free = period not in taken and not overlaps[period, taken].any()
                if free and (days[taken] == days[period]).sum() < 2:
                    own.append(exam)
            lists.append(own)
        enrolments = Enrolments.from_lists(lists, exams=[f"E{exam}" for exam in range(exams)])
        minutes, upper = (
            random.choice([60, 90, 120], exams),
            np.triu(random.integers(0, 9, (periods, periods))),
        )
        allowed = random.random((exams, periods)) > 0.1
        allowed[np.arange(exams), hidden] = True
        problem = Problem(
            enrolments,
            periods,
            upper + upper.T,
            seats=np.bincount(hidden, enrolments.sizes, periods) + 25 if seed % 2 else None,
            allowed=allowed,
            preference=random.integers(0, 4, (exams, periods)),
            rooms=_rooms_around(hidden, enrolments.sizes, periods, rooms, overlap, random) if rooms else None,
            days=days,
            overlaps=overlaps,
            exam_minutes=minutes,
            period_minutes=[max([*minutes[hidden == period], 90]) for period in range(periods)],
            period_cost=random.integers(0, 5, periods),
            front_load=(exams // 4, 2, 6),
            daily_limit=2,
        )
        kept = []
        for kind in (list(LINK_KINDS) * links)[:links]:
            pairs = np.argwhere(problem.relations[kind][hidden][:, hidden])
            kept += [(first, kind, second) for first, second in random.permutation(pairs)[:1]]
        return problem.edit(links=kept)

    return build


def _rooms_around(hidden, sizes, periods, count, overlap, random):
    """The largest exam is split over the last two rooms, which are too small for it and closed to others."""
    exams, large = np.arange(len(hidden)), sizes.argmax()
    room = random.integers(0, count, len(hidden))
    closed = random.random((count + 2, periods)) < 0.15
    if overlap:
        room = np.select([hidden == 0, hidden == 1], [0, np.maximum(room, 1)], room)
        closed[:, 0], closed[:, 1] = np.arange(count + 2) > 0, np.arange(count + 2) == 0
        closed[count:, :2] = True
    closed[room, hidden] = closed[count:, hidden[large]] = False
    load, company = np.zeros((2, count, periods), int)
    np.add.at(load, (room, hidden), sizes * (exams != large))
    np.add.at(company, (room, hidden), 1)
    allowed = random.random((len(hidden), count + 2)) > 0.2
    allowed[exams, room] = True
    allowed[large] = np.arange(count + 2) >= count
    return Rooms(
        [*(load.max(axis=1) + 1), sizes[large] - 1, sizes[large] // 2 + 1],
        cost=random.integers(0, 8, count + 2),
        exclusive=[*(company.max(axis=1) <= 1), True, False],
        closed=closed,
        allowed=allowed,
        alone=(company[room, hidden] == 1) & (random.random(len(hidden)) < 0.3),
        mixed_cost=5,
        split=True,
    )


@pytest.fixture
def problem_of():
    def build(lists, periods, **constraints):
        return Problem(Enrolments.from_lists(lists), periods, **constraints)

    return build


@pytest.fixture
def linear_controller():
    """`linear_controller("placement", cost=-1)` answers a weighted sum of those signals."""

    def build(socket, constant=0, **slopes):
        inputs = [Variable(signal, [Term("any", "trapezoid", (-1, 0, 1, 2))]) for signal in slopes]
        output = Variable(socket, [Term("sum", "linear", (*slopes.values(), constant))])
        rule = Rule([Clause(inputs[0].name, "any")], [Clause(socket, "sum")])
        return Controller(f"linear {socket}", inputs, [output], [rule], defuzzifier="weighted_average")

    return build
