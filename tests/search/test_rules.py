"""The checker, the engine and the integer programme each state the hard rules. Here they meet brute force.

The problems are tiny and random, with every kind of rule, and many are impossible. The brute force reads only
a problem's own arrays, and shares no code with the three.
"""

from functools import cache
from itertools import combinations, product

import numpy as np
import pytest

from search import LINK_KINDS, Budget, Enrolments, Problem, Rooms, check, replan, solve
from search.replanning.working import Position, WorkingTimetable

EXAMS, PERIODS, ROOMS = 5, 4, 3
SEEDS = range(60)
STEPS = Budget(iterations=60)


@pytest.fixture(autouse=True)
def _short_repairs(monkeypatch):
    monkeypatch.setattr("search.methods.construct.repair._STEPS_WITHOUT_A_CLOCK", 2000)


def random_rules(seed):
    random = np.random.default_rng(seed)

    def sometimes(value, chance=0.4):
        return value if random.random() < chance else None

    lists = [random.permutation(EXAMS)[: random.integers(2, 4)] for _ in range(random.integers(1, 5))]
    lists += [[exam] for exam in range(EXAMS) for _ in range(random.integers(0, 6))]
    overlaps = np.zeros((PERIODS, PERIODS), bool)
    overlaps[0, 1] = overlaps[1, 0] = random.random() < 0.25
    closed = random.random((ROOMS, PERIODS)) < 0.2
    closed[:, 1] |= overlaps[0, 1] & ~closed[:, 0]
    rooms = Rooms(
        random.integers(2, 8, ROOMS),
        cost=random.integers(0, 4, ROOMS),
        exclusive=random.random(ROOMS) < 0.4,
        closed=closed,
        allowed=random.random((EXAMS, ROOMS)) < 0.9,
        alone=random.random(EXAMS) < 0.15,
        mixed_cost=2,
        split=random.random() < 0.8,
        most=random.choice([0, 2, ROOMS], EXAMS, p=[0.1, 0.1, 0.8]),
    )
    pairs = [random.permutation(EXAMS)[:2].tolist() for _ in range(random.integers(0, 3))]
    return Problem(
        Enrolments.from_lists(lists, exams=list("ABCDE")),
        PERIODS,
        seats=sometimes(random.integers(3, 16, PERIODS)),
        allowed=sometimes(random.random((EXAMS, PERIODS)) < 0.75),
        rooms=sometimes(rooms, 0.75),
        links=[(first, str(random.choice(list(LINK_KINDS))), second) for first, second in pairs],
        days=[0, 0, 0, 1] if seed % 2 else [0, 0, 1, 1],
        overlaps=overlaps,
        exam_minutes=random.choice([60, 120], EXAMS),
        period_minutes=sometimes(random.choice([60, 120, 120], PERIODS)),
        daily_limit=sometimes(1 + seed % 2),
    )


class BruteForce:
    """`timetables` has each one that keeps all rules but the students', with the students who then suffer."""

    def __init__(self, problem):
        self.problem, self.sizes, self.rooms = problem, problem.enrolments.sizes.tolist(), problem.rooms
        self.lists = [
            own.tolist() for own in np.split(problem.enrolments.taken, problem.enrolments.offsets[1:-1])
        ]
        self.seatable = cache(self._seatable)
        self.timetables = {
            each: self.suffering(each)
            for each in product(range(PERIODS), repeat=EXAMS)
            if self.keeps_times(each) and all(self.seatable(*pair) for pair in self.sittings(each))
        }
        self.feasible = [each for each, students in self.timetables.items() if not students]

    def at_once(self, first, second):
        return first == second or (self.problem.overlaps is not None and self.problem.overlaps[first, second])

    def sittings(self, timetable):
        return [
            (period, tuple(e for e in range(EXAMS) if timetable[e] == period)) for period in range(PERIODS)
        ]

    def suffering(self, timetable):
        def suffers(periods):
            days, limit = [self.problem.days[period] for period in periods], self.problem.daily_limit or EXAMS
            return (
                any(self.at_once(*pair) for pair in combinations(periods, 2))
                or max(map(days.count, days)) > limit
            )

        return sum(suffers([timetable[exam] for exam in own]) for own in self.lists if len(own) > 1)

    def holds(self, kind, here, there):
        apart, same_day = not self.at_once(here, there), self.problem.days[here] == self.problem.days[there]
        nothing_between = all(self.at_once(here, other) for other in range(here, there))
        return {
            "together": here == there,
            "apart": apart,
            "same_day": same_day,
            "different_day": not same_day,
            "before": apart and here < there,
            "directly_before": apart and here < there and same_day and nothing_between,
        }[kind]

    def keeps_times(self, timetable):
        problem = self.problem
        for exam, period in enumerate(timetable):
            if problem.allowed is not None and not problem.allowed[exam, period]:
                return False
            if (
                problem.period_minutes is not None
                and problem.exam_minutes[exam] > problem.period_minutes[period]
            ):
                return False
        for period, exams in () if problem.seats is None else self.sittings(timetable):
            if sum(self.sizes[exam] for exam in exams) > problem.seats[period]:
                return False
        return all(
            self.holds(kind, timetable[first], timetable[second]) for first, kind, second in problem.links
        )

    def choices(self, exam, period):
        """The sets of rooms that the exam could have by itself."""
        rooms = self.rooms
        if not rooms.most[exam]:
            return [()]
        usable = [
            room for room in range(ROOMS) if rooms.allowed[exam, room] and not rooms.closed[room, period]
        ]
        counts = range(1, 1 + (rooms.most[exam] if rooms.split else 1))
        return [own for count in counts for own in combinations(usable, count)]

    def may_share(self, taken):
        for (one, mine), (other, theirs) in combinations(taken.items(), 2):
            for room in set(mine) & set(theirs):
                if self.rooms.exclusive[room] or self.rooms.alone[one] or self.rooms.alone[other]:
                    return False
        return True

    def _seatable(self, period, exams):
        """By Hall's theorem, the students fit if each set of rooms can hold the exams that lie within it."""
        if self.rooms is None:
            return True
        subsets = [set(some) for count in range(ROOMS) for some in combinations(range(ROOMS), count + 1)]
        for way in product(*(self.choices(exam, period) for exam in exams)):
            taken = dict(zip(exams, way, strict=True))
            if self.may_share(taken) and all(
                sum(self.sizes[exam] for exam in exams if taken[exam] and some.issuperset(taken[exam]))
                <= sum(self.rooms.seats[room] for room in some)
                for some in subsets
            ):
                return True
        return False

    def accepts(self, timetable, rows):
        if self.suffering(timetable) or not self.keeps_times(timetable):
            return False
        for period, exams in () if self.rooms is None else self.sittings(timetable):
            own = rows[np.isin(rows[:, 0], exams)]
            taken = {exam: tuple(own[own[:, 0] == exam, 1].tolist()) for exam in exams}
            seated = np.bincount(own[:, 0], own[:, 2], EXAMS)
            if not (
                all(taken[exam] in self.choices(exam, period) for exam in exams)
                and all(seated[exam] == self.sizes[exam] for exam in exams if taken[exam])
                and (np.bincount(own[:, 1], own[:, 2], ROOMS) <= self.rooms.seats).all()
                and self.may_share(taken)
            ):
                return False
        return True

    def least_disruption(self, published):
        moved = (np.array(each) != published for each in self.feasible)
        return min(((each.sum(), each @ self.sizes) for each in moved), default=None)


@cache
def case(seed):
    problem = random_rules(seed)
    return problem, BruteForce(problem)


def random_rows(problem, random):
    rows = []
    for exam, size in enumerate(problem.enrolments.sizes if problem.rooms else ()):
        own = (
            sorted(random.permutation(ROOMS)[: random.integers(1, ROOMS + 1)])
            if problem.rooms.most[exam]
            else []
        )
        shares = random.multinomial(size, np.ones(len(own)) / len(own)) if own else []
        rows += [(exam, room, share) for room, share in zip(own, shares, strict=True)]
    return np.array(rows, np.int64).reshape(-1, 3)


def students_caught(result):
    return len({name for each in result.violations for name in each.students})


def test_the_problems_are_of_every_kind():
    cases = [case(seed) for seed in SEEDS]
    assert {link.kind for problem, _ in cases for link in problem.links} == set(LINK_KINDS)
    outcomes = [(bool(brute.feasible), bool(brute.timetables)) for _, brute in cases]
    assert min(outcomes.count(each) for each in ((True, True), (False, True), (False, False))) >= 8


@pytest.mark.parametrize("seed", SEEDS)
def test_the_checker_and_the_engine_accept_what_brute_force_does(seed):
    """From a feasible timetable, one exam goes to each period, in the engine's rooms or in random ones."""
    problem, brute = case(seed)
    random, found = np.random.default_rng(seed), solve(problem, "construct", budget=STEPS)
    for timetable in random.integers(0, PERIODS, (20, EXAMS)):
        rows = random_rows(problem, random)
        assert check(problem, timetable, rows).feasible == brute.accepts(timetable, rows)
    if not found.feasible:
        return
    working = WorkingTimetable(problem)
    working.restore(Position.of(problem, found.timetable, found.rooms))
    for exam, period in product(range(EXAMS), range(PERIODS)):
        working.lift(exam)
        free, allocation = (
            working.hindrance(exam, np.ones(EXAMS))[period] == 0,
            working.allocate(exam, period, {}),
        )
        working.put(exam, period, allocation or {})
        rows, verdicts = working.position().rows(), []
        for other in (random_rows(problem, random) for _ in range(6)):
            mixed = np.vstack((rows[rows[:, 0] != exam], other[other[:, 0] == exam]))
            verdicts.append(brute.accepts(working.period, mixed))
            assert check(problem, working.period, mixed).feasible == verdicts[-1]
        assert free == brute.accepts(working.period, rows) == check(problem, working.period, rows).feasible
        assert free or not any(verdicts)
        working.rewind()


@pytest.mark.parametrize("method", ["construct", "tabu", "anneal"])
def test_a_search_finds_a_timetable_if_there_is_one_and_splits_no_further_than_it_must(method):
    for seed in SEEDS:
        problem, brute = case(seed)
        found = solve(problem, method, budget=Budget(iterations=300), seed=seed)
        assert found.feasible == bool(brute.feasible), (seed, found.notes)
        assert not found.feasible or brute.accepts(found.timetable, found.rooms), seed
        for exam in range(EXAMS if found.feasible and problem.rooms else 0):
            period, (own, others) = (
                found.timetable[exam],
                (found.rooms[(found.rooms[:, 0] == exam) == is_own] for is_own in (True, False)),
            )
            beside = others[found.timetable[others[:, 0]] == period]
            free = problem.rooms.seats - np.bincount(beside[:, 1], beside[:, 2], ROOMS)
            taken = {other: beside[beside[:, 0] == other, 1] for other in beside[:, 0]}
            for fewer in (each for each in brute.choices(exam, period) if len(each) < len(own)):
                assert free[list(fewer)].sum() < brute.sizes[exam] or not brute.may_share(
                    taken | {exam: fewer}
                ), seed


@pytest.mark.parametrize("seed", SEEDS)
def test_re_planning_and_its_bound_meet_brute_force(seed):
    problem, brute = case(seed)
    random = np.random.default_rng(seed)
    published = random.integers(0, PERIODS + 1, EXAMS)
    found = replan(problem, published, random_rows(problem, random), budget=Budget(iterations=150))
    if not brute.feasible:
        assert found.result.timetable is None and found.result.notes[0].startswith("No timetable can exist")
        return
    assert brute.accepts(found.result.timetable, found.result.rooms) and found.proven
    assert (len(found.moved), problem.enrolments.sizes[list(found.moved)].sum()) == brute.least_disruption(
        published
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_the_least_bad_timetable_has_as_few_students_with_a_clash_as_brute_force(seed):
    problem, brute = case(seed)
    if brute.feasible:
        assert solve(problem, "construct", budget=STEPS, allow_clashes=True).feasible
        return
    random = np.random.default_rng(seed)
    published = random.integers(0, PERIODS, EXAMS), random_rows(problem, random)
    for result in (
        solve(problem, "construct", budget=STEPS, allow_clashes=True),
        replan(problem, *published, budget=STEPS, allow_clashes=True).result,
    ):
        report = check(problem, result.timetable, result.rooms)
        assert (result.feasible, result.violations, result.penalty) == (
            False,
            report.violations,
            report.penalty,
        )
        assert result.timetable.min() >= 0 and "least bad" in result.notes[-1]
        if brute.timetables:
            assert {each.kind for each in result.violations} <= {"clash", "daily_limit"}
            assert students_caught(result) == min(brute.timetables.values())


@pytest.mark.parametrize("seed", [*SEEDS[:30], 167])
def test_periods_that_were_sat_keep_their_exams_and_rooms_and_take_no_others(seed):
    problem, random, sat = case(seed)[0], np.random.default_rng(seed), 1 + seed % 2
    published, rows = random.integers(0, PERIODS, EXAMS), random_rows(problem, random)
    past, given = published < sat, {"budget": STEPS, "sat": sat, "allow_clashes": True}
    results = (
        solve(problem, "construct", start=published, start_rooms=rows, **given),
        replan(problem, published, rows, **given).result,
    )
    for result in results:
        assert (result.timetable[past] == published[past]).all() and (result.timetable[~past] >= sat).all()
        if problem.rooms is not None:
            assert np.array_equal(result.rooms[past[result.rooms[:, 0]]], rows[past[rows[:, 0]]])
        report = check(problem, result.timetable, result.rooms, sat)
        assert (result.feasible, result.penalty) == (report.feasible, report.penalty)
    assert results[0].feasible == results[1].feasible
