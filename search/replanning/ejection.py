"""Repair by ejection: an exam takes the period where it disrupts least, and those it evicts do the same."""

from collections.abc import Callable

import numpy as np

from search.replanning.revision import Revision

_FIXED = 1000.0  # the weight of an exam that has only one period
_LONGEST_CHAIN = 12  # placements beyond those that a shake began with


class Ejector:
    """The revision never breaks a rule: an exam that would is lifted instead."""

    def __init__(self, revision: Revision, random: np.random.Generator) -> None:
        self.revision, self.random = revision, random
        self.reluctance = np.zeros(len(revision.period))

    def lay_out(self) -> list[int]:
        """From an empty revision, place all that can stay as published, large first. Returns the others."""
        revision, left = self.revision, []
        choices = revision.allowed.sum(axis=1)
        for exam in np.lexsort((-revision.sizes, choices > 1)).tolist():
            home = int(revision.home.period[exam])
            if home < 0 or not revision.allowed[exam, home]:
                left.append(exam)
            elif (
                revision.place(exam, home)
                or revision.seating[exam].keys() != revision.home.seating[exam].keys()
            ):
                revision.rewind()
                left.append(exam)
            revision.journal.clear()
        # Evicting an exam costs a move, and further ones if it has no free period to go to.
        blockers = np.where(revision.allowed, revision.clashes(), _FIXED)
        placed = np.flatnonzero(revision.period >= 0)
        blockers[placed, revision.period[placed]] = _FIXED
        self.reluctance = blockers.min(axis=1) + 0.3 * revision.sizes / (revision.sizes.max() + 1)
        return left

    def insert(
        self, waiting: list[int], steps: int, held: int | None = None, give_up: Callable[[], bool] = bool
    ) -> bool:
        """Place the lifted exams within so many placements, sparing the `held` one if possible."""
        revision, random = self.revision, self.random
        weight = self.reluctance + np.where(revision.period == revision.home.period, 1, 0.2)
        weight *= random.uniform(0.8, 1.25, len(weight))
        if held is not None:
            weight[held] += 5
        tried: dict[int, np.ndarray] = {}
        for _ in range(steps):
            if not waiting or give_up():
                break
            exam = waiting.pop(int(np.argmax(weight[waiting])))
            prices = revision.prices(exam)
            score = revision.hindrance(exam, weight) + 0.1 * prices / (prices.max() + 1)
            score += tried.setdefault(exam, np.zeros(len(score)))
            if (home := revision.home.period[exam]) >= 0:
                score[home] -= 1
            period = int(score.argmin())
            if evicted := revision.place(exam, period, weight):
                # Both rise, so that no circle of ejections lasts.
                tried[exam][period] += random.uniform(0.5, 1.5)
                weight[exam] += 1
                waiting += evicted
        return not waiting

    def shake(self, exam: int) -> bool:
        """Send the exam home or elsewhere, and place a few changed ones anew. If False, some stay lifted."""
        revision, random = self.revision, self.random
        changed = revision.changed_exams()
        by_chance = random.random(len(changed)) * len(changed) < 1
        near = changed[np.isin(changed, revision.edges(exam)[0]) | by_chance]
        waiting = [
            other for other in random.permutation(near)[: random.integers(4)].tolist() if other != exam
        ]
        for each in (exam, *waiting):
            revision.lift(each)
        hindrance, home = revision.hindrance(exam, revision.ones), int(revision.home.period[exam])
        if home >= 0 and hindrance[home] < np.inf and exam in changed and random.random() < 0.4:
            period = home
        else:
            period = int(np.argmin(hindrance + random.exponential(1.5, len(hindrance))))
        waiting += revision.place(exam, period, revision.ones + random.random(len(revision.ones)))
        if not self.insert(waiting, len(waiting) + _LONGEST_CHAIN, exam):
            return False
        vacated = [entry[1] for entry in revision.journal]
        self.settle(
            np.intersect1d(revision.changed_exams(), np.flatnonzero(np.isin(revision.home.period, vacated)))
        )
        return True

    def settle(self, exams: np.ndarray) -> None:
        """Give each of these its best free period, if that disrupts less."""
        revision = self.revision
        for exam in exams.tolist():
            mark, before = len(revision.journal), revision.disruption()
            revision.lift(exam)
            if not revision.place_freely(exam) or revision.disruption() >= before:
                revision.rewind(mark)
