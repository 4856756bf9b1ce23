"""Repair by ejection: an exam takes the period where it upsets least, and those that it ousts do the same."""

from collections.abc import Callable

import numpy as np

from search.replanning.plan import Plan

_FIXED = 1000.0  # the weight of an exam that has only one period
_LONGEST_CHAIN = 12  # placements beyond those that a shake began with


class Ejector:
    """The plan never breaks a rule: an exam that would is lifted instead."""

    def __init__(self, plan: Plan, random: np.random.Generator) -> None:
        self.plan, self.random = plan, random
        self.reluctance = np.zeros(len(plan.period))

    def lay_out(self) -> list[int]:
        """Put on an empty board all that can stay as published, the large first. Returns the other exams."""
        plan, left = self.plan, []
        choices = plan.allowed.sum(axis=1)
        for exam in np.lexsort((-plan.sizes, choices > 1)).tolist():
            home = int(plan.home.period[exam])
            if home < 0 or not plan.allowed[exam, home]:
                left.append(exam)
            elif plan.place(exam, home) or plan.seating[exam].keys() != plan.home.seating[exam].keys():
                plan.rewind()
                left.append(exam)
            plan.journal.clear()
        # Ousting an exam costs a move, and further ones if it has no free period to go to.
        blockers = np.where(plan.allowed, plan.clashes(), _FIXED)
        placed = np.flatnonzero(plan.period >= 0)
        blockers[placed, plan.period[placed]] = _FIXED
        self.reluctance = blockers.min(axis=1) + 0.3 * plan.sizes / (plan.sizes.max() + 1)
        return left

    def insert(
        self, waiting: list[int], steps: int, held: int | None = None, give_up: Callable[[], bool] = bool
    ) -> bool:
        """Place the lifted exams within so many placements, sparing the `held` one if possible."""
        plan, random = self.plan, self.random
        weight = self.reluctance + np.where(plan.period == plan.home.period, 1, 0.2)
        weight *= random.uniform(0.8, 1.25, len(weight))
        if held is not None:
            weight[held] += 5
        tried: dict[int, np.ndarray] = {}
        for _ in range(steps):
            if not waiting or give_up():
                break
            exam = waiting.pop(int(np.argmax(weight[waiting])))
            prices = plan.prices(exam)
            score = plan.hindrance(exam, weight) + 0.1 * prices / (prices.max() + 1)
            score += tried.setdefault(exam, np.zeros(len(score)))
            if (home := plan.home.period[exam]) >= 0:
                score[home] -= 1
            period = int(score.argmin())
            if ousted := plan.place(exam, period, weight):
                # Both rise, so that no circle of ejections lasts.
                tried[exam][period] += random.uniform(0.5, 1.5)
                weight[exam] += 1
                waiting += ousted
        return not waiting

    def shake(self, exam: int) -> bool:
        """Send the exam home or elsewhere, and place a few strays anew. If False, some are left lifted."""
        plan, random = self.plan, self.random
        strays = plan.strays()
        near = strays[np.isin(strays, plan.edges(exam)[0]) | (random.random(len(strays)) * len(strays) < 1)]
        waiting = [
            other for other in random.permutation(near)[: random.integers(4)].tolist() if other != exam
        ]
        for each in (exam, *waiting):
            plan.lift(each)
        hindrance, home = plan.hindrance(exam, plan.ones), int(plan.home.period[exam])
        if home >= 0 and hindrance[home] < np.inf and exam in strays and random.random() < 0.4:
            period = home
        else:
            period = int(np.argmin(hindrance + random.exponential(1.5, len(hindrance))))
        waiting += plan.place(exam, period, plan.ones + random.random(len(plan.ones)))
        if not self.insert(waiting, len(waiting) + _LONGEST_CHAIN, exam):
            return False
        vacated = [entry[1] for entry in plan.journal]
        self.settle(np.intersect1d(plan.strays(), np.flatnonzero(np.isin(plan.home.period, vacated))))
        return True

    def settle(self, exams: np.ndarray) -> None:
        """Give each of these its best free period, if that upsets less."""
        plan = self.plan
        for exam in exams.tolist():
            mark, before = len(plan.journal), plan.upset()
            plan.lift(exam)
            if not plan.place_freely(exam) or plan.upset() >= before:
                plan.rewind(mark)
