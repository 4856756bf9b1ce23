"""Who sits which exam."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from fuzzy.support.errors import InputError
from search.problem.graph import ConflictGraph, build_graph
from search.problem.limits import MAX_EXAMS, MAX_STUDENTS, refuse_above


@dataclass(frozen=True, eq=False, repr=False)
class Enrolments:
    """Student s sits the exams `taken[offsets[s]:offsets[s + 1]]`, in rising order.

    Make one with `from_pairs` or `from_lists`.
    """

    exams: tuple[str, ...]
    students: tuple[str, ...]
    offsets: np.ndarray
    taken: np.ndarray

    @classmethod
    def from_pairs(
        cls, student_index: ArrayLike, exam_index: ArrayLike, *, students: Sequence[str], exams: Sequence[str]
    ) -> "Enrolments":
        """One enrolment per pair of indices into `students` and `exams`. Repeats count once."""
        refuse_above(len(exams), MAX_EXAMS, "exams")
        refuse_above(len(students), MAX_STUDENTS, "students")
        if not len(exams) or not len(students):
            raise InputError("there must be at least one exam and one student")
        if len(set(exams)) < len(exams):
            raise InputError("two exams have the same name")
        student, exam = np.asarray(student_index, np.int64), np.asarray(exam_index, np.int64)
        if student.shape != exam.shape or student.ndim != 1:
            raise InputError("student and exam indices must be two lists of equal length")
        for index, names, what in ((student, students, "student"), (exam, exams, "exam")):
            if len(index) and not (index.min() >= 0 and index.max() < len(names)):
                raise InputError(f"{what} indices must lie between 0 and {len(names) - 1}")
        keys = np.sort(student * len(exams) + exam)
        student, exam = np.divmod(keys[np.diff(keys, prepend=-1) != 0], len(exams))
        offsets = np.concatenate(([0], np.cumsum(np.bincount(student, minlength=len(students)))))
        return cls(tuple(exams), tuple(students), offsets, exam.astype(np.int32))

    @classmethod
    def from_lists(
        cls,
        lists: Iterable[Sequence[int]],
        *,
        exams: Sequence[str] | None = None,
        students: Sequence[str] | None = None,
    ) -> "Enrolments":
        """One list of exam indices per student. Names default to numbers from 1."""
        rows = list(lists)
        exam_index = np.fromiter(chain.from_iterable(rows), np.int64)
        student_index = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
        if exams is None:
            exam_count = int(exam_index.max(initial=-1)) + 1
            refuse_above(exam_count, MAX_EXAMS, "exams")
            exams = _numbers(exam_count)
        students = _numbers(len(rows)) if students is None else students
        return cls.from_pairs(student_index, exam_index, students=students, exams=exams)

    @cached_property
    def sizes(self) -> np.ndarray:
        """Students per exam."""
        return np.bincount(self.taken, minlength=len(self.exams))

    @property
    def takers(self) -> np.ndarray:
        """The student behind each entry of `taken`."""
        return np.repeat(np.arange(len(self.students)), np.diff(self.offsets))

    def sitters(self, exam: int) -> np.ndarray:
        """The students who sit an exam."""
        return np.searchsorted(self.offsets, np.flatnonzero(self.taken == exam), "right") - 1

    @cached_property
    def graph(self) -> ConflictGraph:
        return build_graph(self.offsets, self.taken, len(self.exams))

    @cached_property
    def fingerprint(self) -> str:
        """A digest of who sits what. Names play no part in it."""
        digest = hashlib.sha256(f"{len(self.exams)} {len(self.students)}".encode())
        digest.update(self.offsets.astype("<i8").tobytes() + self.taken.astype("<i4").tobytes())
        return digest.hexdigest()

    def __repr__(self) -> str:
        return f"Enrolments({len(self.exams)} exams, {len(self.students)} students)"


def _numbers(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]
