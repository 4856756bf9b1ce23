"""The conflict graph: which exams share students, and how many."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzy.support.jit import kernel


@dataclass(frozen=True, eq=False)
class ConflictGraph:
    """Exam e meets `neighbours[offsets[e]:offsets[e + 1]]`, with `shared` students on each edge."""

    offsets: np.ndarray
    neighbours: np.ndarray
    shared: np.ndarray

    @cached_property
    def degree(self) -> np.ndarray:
        return np.diff(self.offsets)

    @cached_property
    def weighted_degree(self) -> np.ndarray:
        """Students shared with other exams, summed over an exam's edges."""
        running = np.concatenate(([0], np.cumsum(self.shared, dtype=np.int64)))
        return np.diff(running[self.offsets])

    @property
    def density(self) -> float:
        """The share of the conflict matrix that is not zero."""
        return len(self.neighbours) / len(self.degree) ** 2

    def around(self, exam: int) -> np.ndarray:
        return self.neighbours[self.offsets[exam] : self.offsets[exam + 1]]

    @cached_property
    def adjacency_bits(self) -> np.ndarray:
        """One bitset of neighbours per exam."""
        bits = np.zeros((len(self.degree), (len(self.degree) + 63) // 64), np.uint64)
        _set_bits(self.offsets, self.neighbours, bits)
        return bits


def build_graph(student_offsets: np.ndarray, taken: np.ndarray, exam_count: int) -> ConflictGraph:
    student_of = np.repeat(np.arange(len(student_offsets) - 1), np.diff(student_offsets))
    sitters = student_of[np.argsort(taken.astype(np.uint16), kind="stable")]
    sitter_offsets = np.concatenate(([0], np.cumsum(np.bincount(taken, minlength=exam_count))))
    offsets, tally = np.zeros(exam_count + 1, np.int64), np.zeros(exam_count, np.int32)
    enrolments = (student_offsets, taken, sitter_offsets, sitters)
    _list_edges(*enrolments, tally, offsets, np.empty(0, np.uint16), np.empty(0, np.int32))
    neighbours, shared = np.empty(offsets[-1], np.uint16), np.empty(offsets[-1], np.int32)
    _list_edges(*enrolments, tally, offsets, neighbours, shared)
    return ConflictGraph(offsets, neighbours, shared)


@kernel
def _list_edges(
    student_offsets: np.ndarray,
    taken: np.ndarray,
    sitter_offsets: np.ndarray,
    sitters: np.ndarray,
    tally: np.ndarray,
    offsets: np.ndarray,
    neighbours: np.ndarray,
    shared: np.ndarray,
) -> None:
    """Fill `offsets`, and the edges too once the caller knows how many to make room for."""
    edge = 0
    for exam in range(len(tally)):
        for seat in range(sitter_offsets[exam], sitter_offsets[exam + 1]):
            for entry in range(student_offsets[sitters[seat]], student_offsets[sitters[seat] + 1]):
                tally[taken[entry]] += 1
        tally[exam] = 0
        for other in range(len(tally)):
            if tally[other]:
                if len(neighbours):
                    neighbours[edge] = other
                    shared[edge] = tally[other]
                tally[other] = 0
                edge += 1
        offsets[exam + 1] = edge


@kernel
def _set_bits(offsets: np.ndarray, neighbours: np.ndarray, bits: np.ndarray) -> None:
    for exam in range(len(bits)):
        for edge in range(offsets[exam], offsets[exam + 1]):
            other = np.int64(neighbours[edge])
            bits[exam, other >> 6] |= np.uint64(1) << np.uint64(other & 63)
