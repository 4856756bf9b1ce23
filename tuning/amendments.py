"""What a re-planned run was asked, and what it found out about its moves."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

from data import Instance
from data.tables.names import counted
from data.timetables.listing import Listing, listing_from_json, listing_to_json, lists_handed_out, lists_of
from data.timetables.room_lists import RoomLists
from search.replanning.replan import Offer


@dataclass(frozen=True, eq=False)
class Baseline:
    """The version that students were given, from which changes count. `source` says which, in words."""

    listing: Listing
    source: str = "the published timetable"


@dataclass(frozen=True)
class Amendment:
    """`published` was amended. `by_hand` is what a person made of that, if the run only checked it.

    Periods that begin before `sat_until` had been sat. The rest is as in `search.Replanned`.
    """

    published: Listing
    by_hand: Listing | None
    max_moves: int | None
    needed: int | None
    at_least: int
    offers: tuple[Offer, ...]
    steps: tuple[int, ...]
    baseline: Baseline
    sat_until: dt.datetime | None

    @property
    def proven(self) -> bool:
        return self.by_hand is None and self.needed == self.at_least

    @property
    def verdict(self) -> str:
        """Whether fewer moves would have done."""
        if self.by_hand is not None:
            return "Amended by hand."
        if self.needed is None:
            return ""
        if not self.needed:
            return "No exam had to move."
        mends = f"Mending it takes {counted(self.needed, 'move')}"
        if self.proven:
            return f"{mends}, which is proven to be the fewest."
        return f"{mends}. That is not proven to be the fewest: the bound is {self.at_least}."

    def room_lists(self, instance: Instance) -> RoomLists:
        """The rooms that students of split exams had, and should keep."""
        return {
            **lists_handed_out(instance, self.baseline.listing),
            **lists_of(self.by_hand or self.published),
        }

    def to_json(self) -> dict[str, Any]:
        by_hand = None if self.by_hand is None else listing_to_json(self.by_hand)
        earlier = None if self.baseline.listing == self.published else listing_to_json(self.baseline.listing)
        return vars(self) | {
            "published": listing_to_json(self.published),
            "by_hand": by_hand,
            "sat_until": self.sat_until and self.sat_until.isoformat(timespec="minutes"),
            "baseline": {"listing": earlier, "source": self.baseline.source},
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Amendment":
        max_moves, needed = (
            None if stored[key] is None else int(stored[key]) for key in ("max_moves", "needed")
        )
        first, second = map(int, stored["steps"])
        published = listing_from_json(stored["published"])
        baseline = Baseline(published)
        if (given := stored.get("baseline")) is not None:
            earlier = published if given["listing"] is None else listing_from_json(given["listing"])
            baseline = Baseline(earlier, str(given["source"]))
        return cls(
            published,
            None if stored["by_hand"] is None else listing_from_json(stored["by_hand"]),
            max_moves,
            needed,
            int(stored["at_least"]),
            tuple(Offer(*map(int, offer)) for offer in stored["offers"]),
            (first, second),
            baseline,
            dt.datetime.fromisoformat(stored["sat_until"]) if stored.get("sat_until") else None,
        )
