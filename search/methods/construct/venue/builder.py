"""One construction or repair of a run that has a venue."""

import numpy as np

from search.engine.search import Search
from search.engine.venue.seating import COST, NO_ROOM
from search.engine.venue.venue import Venue
from search.methods.construct.plan import Plan
from search.methods.construct.repair import repair_slices
from search.methods.construct.venue.booking import new_booking
from search.methods.construct.venue.forcing import new_forcing
from search.methods.construct.venue.insertion import VenueTables, insert_units, keep_units

_STEPS_PER_SLICE = 200


class VenueBuilder:
    def __init__(self, search: Search, plan: Plan, venue: Venue) -> None:
        self._search, self._venue, model = search, venue, search.model
        self.construction, self.ahead = plan.lay_out(model, search.seed)
        self._tables = VenueTables(
            new_booking(model, venue), new_forcing(model), np.zeros(model.periods, np.int64)
        )

    def insert(self, repairing: bool = False, *, count: int = _STEPS_PER_SLICE) -> bool:
        """Insert one slice of units, and say whether to go on."""
        model, venue = self._search.model, self._venue
        return insert_units(model, venue, self.construction, self._tables, self.ahead, count, repairing)

    def offered(self, exam: int, blockers: np.ndarray) -> np.ndarray:
        """Which periods the latest unit could choose from: the free ones that had rooms for it."""
        return np.asarray(self._tables.room_price != NO_ROOM)

    def repair(self, most_steps: int | None = None) -> None:
        for _ in repair_slices(self._search, self.construction.partial, most_steps, _STEPS_PER_SLICE):
            self.insert(repairing=True)

    def keep(self, layout: np.ndarray) -> None:
        """Begin from as much of a layout as is feasible. Periods and cells may be -1."""
        model, booking = self._search.model, self._tables.booking
        booking.seating.old_cell[:], booking.seating.old_taken[:] = layout[model.exams :].reshape(2, -1)
        keep_units(model, self._venue, self.construction.partial, booking, layout)
        self.ahead = None  # its table knows nothing of these units

    def outcome(self) -> tuple[np.ndarray, int]:
        """The layout, and what its rooms cost."""
        booking = self._tables.booking
        booking.layout[: self._search.model.exams] = self.construction.partial.period
        return booking.layout, int(booking.seating.totals[COST])


def feasible_layout(search: Search, venue: Venue, layout: np.ndarray) -> np.ndarray | None:
    """A feasible layout close to one that breaks a few constraints, if a short repair finds one."""
    builder = VenueBuilder(search, Plan.for_a_start(search.controls), venue)
    builder.keep(layout)
    builder.repair(10 * search.model.exams)
    return None if builder.construction.partial.waiting_count[0] else builder.outcome()[0]
