"""A lower bound on the moves, tightened until a real timetable meets it.

In the relaxation an exam may simply vanish, at the price of one move, and a period's rooms are one pool of
seats. Most exams that vanish turn out to have a free period. Those that have none become `tracked`, and must
then be given a period by the programme. A period whose exams do not fit its rooms becomes `seated`, and
then has its rooms in the programme. So the programme stays as small as the trouble is.
"""

import math

import numpy as np
from scipy import sparse

from search.replanning.packing import add_rooms, pack
from search.replanning.programme import Programme
from search.replanning.revision import Revision

_MOST_CHOICES = 30_000  # past this, HiGHS would not answer while anybody waits


class Relaxation:
    """No timetable has fewer moves than `least[0]`, nor as many and fewer students than `least[1]`."""

    def __init__(self, revision: Revision) -> None:
        self.revision = revision
        self.tracked = np.zeros(revision.problem.exam_count, bool)
        self.seated = np.zeros(revision.problem.periods, bool)
        self.least = (0, 0)
        self.impossible = self.exhausted = False
        self._move = int(revision.sizes.sum()) + 1  # one move outweighs all students

    def tighten(self, seconds: float) -> list[int] | None:
        """Solve once, and lay any answer out on the revision. Returns the exams that are left lifted."""
        revision, before = self.revision, self.tracked.sum() + self.seated.sum()
        at_home = revision.home.period[:, None] == np.arange(revision.problem.periods)
        exam, period = np.nonzero(revision.allowed & (at_home | self.tracked[:, None]))
        self.exhausted = True
        if len(exam) > _MOST_CHOICES:
            return None
        stakes = (self._move + revision.sizes) * revision.known
        found = self._programme(exam, period, -stakes[exam] * at_home[exam, period]).solve(seconds)
        self.impossible = found.bound == np.inf
        if found.values is None:
            return None
        self.least = max(self.least, divmod(math.ceil(stakes.sum() + found.bound - 0.01), self._move))
        timetable, chosen = np.full(len(stakes), -1), found.values[: len(exam)] > 0
        timetable[exam[chosen]] = period[chosen]
        left = self._lay_out(timetable, seconds)
        self.exhausted = self.tracked.sum() + self.seated.sum() == before
        return left

    def _programme(self, exam: np.ndarray, period: np.ndarray, costs: np.ndarray) -> Programme:
        """Variable n says that `exam[n]` is in `period[n]`."""
        revision, problem, programme = self.revision, self.revision.problem, Programme()
        choice, tracked = programme.variables(costs), self.tracked[exam]
        programme.limit((exam[tracked], choice[tracked], 1), most=1, exactly=True)
        there = [np.flatnonzero(period == each) for each in range(problem.periods)]
        for first, second in np.argwhere(np.triu(~problem.relations["apart"])):
            pairs = revision.meets[exam[there[first]]][:, exam[there[second]]]
            one, other = (sparse.triu(pairs) if first == second else pairs).nonzero()
            rows = np.arange(len(one))
            programme.limit((rows, there[first][one], 1), (rows, there[second][other], 1), most=1)
        starts = np.searchsorted(exam, np.arange(problem.exam_count + 1))
        for first, kind, second in problem.links:
            mine, theirs = (choice[starts[each] : starts[each + 1]] for each in (first, second))
            one, other = np.nonzero(~problem.relations[kind][np.ix_(period[mine], period[theirs])])
            if len(one):
                programme.limit((np.arange(len(mine)), mine, 1), (one, theirs[other], 1), most=1)
        if problem.capacity is not None:
            programme.limit((period, choice, problem.seats_needed[exam]), most=problem.capacity)
        if problem.seats is not None and not problem.room_limit.all():
            programme.limit((period, choice, revision.sizes[exam]), most=problem.seats)
        if problem.daily_limit is not None and problem.days is not None:
            enrolments = problem.enrolments
            sits = sparse.csr_array(
                (np.ones(len(enrolments.taken)), enrolments.taken, enrolments.offsets),
                (problem.student_count, problem.exam_count),
            )
            for day in np.unique(problem.days):
                that_day = choice[problem.days[period] == day]
                at_risk = sits[:, np.unique(exam[that_day])].sum(axis=1) > problem.daily_limit
                student, column = sits[np.flatnonzero(at_risk)][:, exam[that_day]].nonzero()
                programme.limit((student, that_day[column], 1), most=problem.daily_limit)
        for each in np.flatnonzero(self.seated).tolist():
            add_rooms(
                programme, revision, each, exam[there[each]], there[each], problem.room_limit, keeping=False
            )
        return programme

    def _lay_out(self, timetable: np.ndarray, seconds: float) -> list[int]:
        revision = self.revision
        elsewhere = np.flatnonzero(revision.period != timetable)
        for exam in np.union1d(revision.changed_exams(), elsewhere).tolist():
            revision.lift(exam)
        lifted = np.flatnonzero((revision.period < 0) & (timetable >= 0))
        for period in np.unique(timetable[lifted]).tolist():
            self._fill(period, lifted[timetable[lifted] == period], seconds)
        vanished = np.flatnonzero(timetable < 0).tolist()
        for exam in sorted(vanished, key=lambda exam: len(revision.free_periods(exam))):
            self.tracked[exam] = not revision.place_freely(exam)
        return np.flatnonzero(revision.period < 0).tolist()

    def _fill(self, period: int, exams: np.ndarray, seconds: float) -> None:
        revision, unseated = self.revision, []
        for exam in sorted(
            exams.tolist(), key=lambda exam: (not revision.wanted(exam, period), -revision.sizes[exam])
        ):
            seating = revision.allocate(exam, period, revision.wanted(exam, period))
            if seating is None:
                unseated.append(exam)
            else:
                revision.put(exam, period, seating)
        if unseated:
            seatings = pack(
                revision, period, np.union1d(np.flatnonzero(revision.period == period), unseated), seconds
            )
            self.seated[period] |= seatings is None
            for exam, seating in (seatings or {}).items():
                revision.put(exam, period, seating)
