"""The two phases of re-planning: the fewest moves that mend a timetable, and then what further ones buy."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from search.engine.budget import Budget
from search.least_bad.search import least_bad
from search.problem.checker import check
from search.problem.fixing import with_settled
from search.problem.problem import Problem
from search.replanning.clock import Clock
from search.replanning.ejection import Ejector
from search.replanning.fewest import Fewest
from search.replanning.further import Frontier
from search.replanning.revision import Disruption, Revision
from search.replanning.working import Position

_PREVIEWED = 10  # further moves
_LEAST_BAD_PROPOSALS = 4000  # per exam; not by the clock, so that a run repeats


class Mended(NamedTuple):
    """`chosen` is None if there is no timetable, or none within the limit on moves."""

    at_least: int
    impossible: bool = False
    needed: int | None = None
    offers: tuple[Disruption, ...] = ()
    chosen: Position | None = None
    penalty: int = 0


@dataclass(frozen=True)
class Mending:
    timetable: np.ndarray  # as `replan` takes it
    rows: np.ndarray
    max_moves: int | None
    seed: int
    clock: Clock
    seconds: float
    seconds_for_a_first: float  # for as long as there is no timetable at all
    most_steps: tuple[float, ...]  # of each phase
    tidies_rooms: bool

    def mend(self, problem: Problem, known: Position | None = None) -> Mended:
        """`known` is a feasible timetable to improve on."""
        clock, max_moves, began = self.clock, self.max_moves, self.clock.seconds
        revision = Revision(problem, Position.of(problem, self.timetable, self.rows), self.timetable != -1)
        ejector = Ejector(revision, np.random.default_rng(self.seed))
        fewest, share = Fewest(ejector, clock), 0.9 if max_moves is None else 0.6
        clock.begin(0, began + share * self.seconds, self.most_steps[0], self.seconds_for_a_first)
        fewest.search(known)
        at_least = fewest.relaxation.least[0]
        if fewest.best is None or fewest.disruption is None:
            return Mended(at_least, fewest.relaxation.impossible)

        clock.begin(
            1, max(began + self.seconds, clock.seconds + (1 - share) * self.seconds), self.most_steps[1]
        )
        revision.restore(fewest.best)
        ejector.random = np.random.default_rng([self.seed, 1])  # a step that was cut short has drawn numbers
        most_moves = max(max_moves or 0, fewest.disruption.moves + _PREVIEWED * (not max_moves))
        frontier = Frontier(ejector, clock, most_moves)
        frontier.search() if max_moves else frontier.extend()
        steps = frontier.steps()
        mended = Mended(at_least, needed=frontier.least[0].moves, offers=tuple(offer for offer, _ in steps))
        within = [position for offer, position in steps if offer.moves <= (max_moves or 0)]
        if max_moves is not None and not within:
            return mended
        revision.restore(frontier.least[1] if max_moves is None else within[-1])
        if self.tidies_rooms and problem.rooms is not None:
            revision.tidy_rooms()
        report = check(problem, revision.period, revision.position().rows())
        if not report.feasible or report.penalty != revision.penalty:
            raise RuntimeError(f"re-planning claimed the penalty {revision.penalty}, against {report}")
        return mended._replace(chosen=revision.position(), penalty=revision.penalty)

    def mend_least_badly(self, problem: Problem, sat: int) -> Mended:
        """The least bad timetable settles which rules are broken, and the rest is mended as usual."""
        home, clock = Position.of(problem, self.timetable, self.rows), self.clock
        budget = Budget(iterations=_LEAST_BAD_PROPOSALS * problem.exam_count)
        least = least_bad(
            problem, sat, budget, self.seed, (home.period, home.rows()), clock.on_progress, clock.stop
        )
        violations = check(least.eased, least.timetable, least.rooms).violations
        broken = {name for each in violations for name in each.exams}
        settled = np.array([name in broken for name in problem.enrolments.exams])
        excused = with_settled(least.eased, least.timetable, settled)
        mended = self.mend(excused, Position.of(excused, least.timetable, least.rooms))
        return mended._replace(at_least=0)  # the bound holds only for this choice of rules to break

    def shortfall(self, mended: Mended, around: str) -> list[str]:
        """Why there is no timetable, if there is none. `around` names what narrowed the problem."""
        if mended.chosen is not None:
            return []
        if mended.impossible:
            return [f"No timetable can exist{around}: the rules leave no way."]
        if (needed := mended.needed) is None:
            return [f"No timetable was found{around} in the time given. Allow more time, or ease the rules."]
        fewest = f"{needed} must move" if needed == mended.at_least else f"the fewest found is {needed}"
        return [f"The limit on moves is {self.max_moves}, but {fewest}{around}."]
