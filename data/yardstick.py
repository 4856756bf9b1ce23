"""The figure in which an instance's costs are shown, and what it is compared with."""

from typing import NamedTuple

BEST_KNOWN, BEST_PUBLISHED_MEAN = "best known", "best published mean"
TOTAL = "Total penalty"


class Yardstick(NamedTuple):
    """Every method takes a cost per student. With `students`, it is shown as the total, as ITC2007 does.

    `reference` is in the unit that is shown.
    """

    students: int | None = None
    reference: float | None = None
    reference_name: str = BEST_KNOWN

    @property
    def label(self) -> str:
        return "Cost per student" if self.students is None else TOTAL

    @property
    def reference_text(self) -> str:
        if self.reference is None:
            return ""
        return f"{self.reference:.4f}" if self.students is None else f"{self.reference:,.1f}"

    def shown(self, cost: float) -> float:
        return cost * (self.students or 1)

    def text(self, cost: float) -> str:
        return f"{cost:.4f}" if self.students is None else f"{self.shown(cost):,.0f}"

    def gap(self, cost: float) -> float | None:
        """How far it lies above the reference, as a share of that."""
        return None if self.reference is None else self.shown(cost) / self.reference - 1
