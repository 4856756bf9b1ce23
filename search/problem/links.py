"""Rules between two exams."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fuzzy.support.errors import InputError
from search.problem.limits import MAX_LINKS, refuse_above

# Each kind, and what it asks in words. Stored problems number the kinds in this order.
LINK_KINDS = {
    "together": "at the same time as",
    "apart": "at a different time from",
    "same_day": "on the same day as",
    "different_day": "on a different day from",
    "before": "before",
    "directly_before": "directly before",
}
ORDERS = ("before", "directly_before")
_BY_DAY = ("same_day", "different_day")


class Link(NamedTuple):
    """Reads as a sentence: `Link(3, "before", 5)`. Exams go by their numbers, from 0."""

    first: int
    kind: str
    second: int


def tidy_links(links: Iterable[tuple[int, str, int]], exams: int, has_days: bool) -> tuple[Link, ...]:
    """Sorted, and without repeats, mirror images and links that tie an exam to itself."""
    given, tidy = list(links), set()
    refuse_above(len(given), MAX_LINKS, "links between exams")
    for number, (first, kind, second) in enumerate(given, 1):
        place = f"link {number}"
        if kind not in LINK_KINDS:
            raise InputError(f"there is no kind {kind!r}; choose from {', '.join(LINK_KINDS)}", place=place)
        if not all(isinstance(exam, int | np.integer) and 0 <= exam < exams for exam in (first, second)):
            raise InputError(f"exams must be whole numbers from 0 to {exams - 1}", place=place)
        if kind in _BY_DAY and not has_days:
            raise InputError(f"{kind} needs the `days` of the periods", place=place)
        if kind not in ORDERS:
            first, second = sorted((first, second))
        if first != second or kind not in ("together", "same_day"):
            tidy.add(Link(int(first), kind, int(second)))
    return tuple(sorted(tidy))


def relations(periods: int, days: np.ndarray | None, overlaps: np.ndarray | None) -> dict[str, np.ndarray]:
    """For each kind, [p, q]: whether it holds with the first exam in period p and the second in q."""
    gap = np.arange(periods) - np.arange(periods)[:, None]
    apart = (gap != 0) if overlaps is None else (gap != 0) & ~overlaps
    same_day = np.ones_like(apart) if days is None else days == days[:, None]
    before = apart & (gap > 0)
    following = before & (np.cumsum(before, axis=1) == 1)
    return dict(
        zip(LINK_KINDS, (gap == 0, apart, same_day, ~same_day, before, following & same_day), strict=True)
    )


def tie_leaders(links: Iterable[Link], exams: int) -> np.ndarray:
    """For each exam, the first of those that must be at the same time as it."""
    leader = list(range(exams))

    def find(exam: int) -> int:
        while leader[exam] != exam:
            leader[exam] = leader[leader[exam]]
            exam = leader[exam]
        return exam

    for link in links:
        if link.kind == "together":
            low, high = sorted((find(link.first), find(link.second)))
            leader[high] = low
    return np.array([find(exam) for exam in range(exams)])


def narrow(open_periods: np.ndarray, links: Iterable[Link], holds: dict[str, np.ndarray]) -> np.ndarray:
    """Close each period that would leave a linked exam with none, until there are no more such."""
    narrowed = open_periods.copy()
    arcs: dict[int, list[tuple[int, np.ndarray]]] = {}
    for first, kind, second in links:
        arcs.setdefault(second, []).append((first, holds[kind]))
        arcs.setdefault(first, []).append((second, holds[kind].T))
    changed = set(arcs)
    while changed:
        exam = changed.pop()
        if not narrowed[exam].any():
            continue  # its partners are not to blame
        for other, relation in arcs[exam]:
            supported = relation[:, narrowed[exam]].any(axis=1)
            if (narrowed[other] & ~supported).any():
                narrowed[other] &= supported
                changed.add(other)
    return narrowed
