"""The exams that a timetable's cell names: `MATH101`, `MATH 101 - Algebra`, `Algebra`, or several."""

import re
from functools import cache

from data.instances import Instance
from data.tables.names import NameIndex, name_key


class ExamFinder:
    """Finds an exam by its name or its title, or by its name at either end of a longer text."""

    def __init__(self, instance: Instance) -> None:
        self.names = instance.problem.enrolments.exams
        self.named = cache(NameIndex(self.names).find)
        self._titled = NameIndex([instance.titles.get(name, "") for name in self.names]).find
        self._labelled = {
            _words(label): exam
            for exam, label in enumerate(instance.exam_labels)
            if label != self.names[exam]
        }
        self._unspaced = NameIndex([_unspaced(name) for name in self.names]).find
        self.listed = cache(self._listed)

    def _listed(self, text: str) -> tuple[tuple[str, int | None], ...]:
        """Each name in a cell, with its exam. It is one name, unless a part of it is an exam's."""
        if self.named(text) is None and self._described(text) is None:
            for separator in (r"[;\n]", r"[;\n,/+&]| and ", r"\s+"):
                parts = [part.strip() for part in re.split(separator, text) if part.strip()]
                found = [self._find(part) for part in parts]
                enough = any if separator == r"[;\n]" else all
                if len(parts) > 1 and enough(exam is not None for exam in found):
                    return tuple(zip(parts, found, strict=True))
        return ((text, self._find(text)),)

    def _find(self, text: str) -> int | None:
        if not text or len(text) > 300 or self.named(text) is not None:
            return self.named(text)
        ends = [text[: gap.start()] for gap in re.finditer(r"\s*[:(]|\s+", text)][::-1]
        ends += re.findall(r"(?:\(| [-–] )([^()]+)\)?$", text)
        # Only a code is known inside a longer text: `Art` says nothing of `Art History`, nor `11` of a date.
        codes = [end for end in ends if re.search(r"\d", end) and re.search(r"[^\W\d]", end)]
        found = (self._described(text), *map(self._unspaced, map(_unspaced, (text, *codes))))
        return next((exam for exam in found if exam is not None), None)

    def _described(self, text: str) -> int | None:
        """By its name followed by its title, or by a title that no other exam has."""
        return self._labelled.get(_words(text), self._titled(text))

    def exams_in(self, text: str) -> frozenset[int] | None:
        return frozenset(exam for _, exam in self.listed(text) if exam is not None) or None


def _unspaced(name: str) -> str:
    """`MATH 101` and `MATH-101` are `MATH101`."""
    return re.sub(r"(?<=[^\W\d])[ _-](?=\d)", "", name)


def _words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\w+", name_key(text)))
