"""Rules between exams as an office writes them: by name, and for two exams or more."""

import re
from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from data.tables.names import name_key, quoted
from fuzzy.support.errors import InputError
from search.problem.links import LINK_KINDS

_FOR_EVERY_PAIR = ("apart", "different_day")  # the others carry over from one exam to the next
_FILLERS = {"at", "on", "in", "the", "a", "as", "from", "with", "must", "be", "is"}
_WORDINGS = {
    "together": r"together|same(time|period|slot)|crosslisted|crosslisting|simultaneous|coincide(nce)?",
    "apart": r"apart|(different|notsame)(time|period|slot)s?|nottogether",
    "same_day": r"sameday",
    "different_day": r"(different|notsame)days?",
    "before": r"before|after",
    "directly_before": r"(directly|immediately|right)(before|after)",
}


class LinkRule(NamedTuple):
    """`rule` is one of the search's `LINK_KINDS`. For an order, each exam comes before the next."""

    rule: str
    exams: tuple[str, ...]

    @property
    def pair_count(self) -> int:
        count = len(self.exams)
        return count * (count - 1) // 2 if self.rule in _FOR_EVERY_PAIR else count - 1

    def pairs(self) -> Iterable[tuple[str, str]]:
        return combinations(self.exams, 2) if self.rule in _FOR_EVERY_PAIR else pairwise(self.exams)

    def __str__(self) -> str:
        first, *others = self.exams
        return (
            f"{first} {LINK_KINDS[self.rule]} {(', then ' if 'before' in self.rule else ', ').join(others)}"
        )


def link_rule(wording: str, exams: Sequence[str]) -> LinkRule:
    """A rule with `after` is turned round."""
    words = "".join(word for word in re.split(r"[ _-]", name_key(wording)) if word not in _FILLERS)
    kind = next((kind for kind, pattern in _WORDINGS.items() if re.fullmatch(pattern, words)), None)
    if kind is None:
        known = ", ".join(name.replace("_", " ") for name in (*LINK_KINDS, "after", "cross-listed"))
        raise InputError(f"there is no rule {quoted(wording)}; there are {known}")
    if len(set(map(name_key, exams))) < max(2, len(exams)):
        raise InputError("a rule links two exams or more, and names each once")
    return LinkRule(kind, tuple(exams[::-1] if words.endswith("after") else exams))
