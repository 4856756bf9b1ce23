"""The core of a problem at some temperature: the exams heavy enough to care where they are.

A light exam wanders at random while it is hot, and updating tables for it is wasted work. It is left out
until the temperature nears its stake, and meanwhile counts as spread evenly over the periods.
"""

import numpy as np

from search.engine.model import Model, model_of
from search.engine.schedule import stakes_of
from search.problem.problem import Problem


class Core:
    def __init__(self, problem: Problem) -> None:
        graph, model, exams = problem.enrolments.graph, model_of(problem), problem.exam_count
        self._stakes = stakes_of(problem)
        rank = np.argsort(np.argsort(-self._stakes, kind="stable"))
        # With each exam's neighbours heaviest first, those in the core are always the first few.
        self._bases = np.arange(exams) * exams
        keys = np.repeat(self._bases, graph.degree) + rank[graph.neighbours]
        order = np.argsort(keys)
        self._keys, students = keys[order], model.students[order]
        self._model = model._replace(neighbours=graph.neighbours[order], students=students, charges=students)
        mirrored = self._bases[self._model.neighbours] + np.repeat(rank, graph.degree)
        self.reverse_edge = np.searchsorted(self._keys, mirrored).astype(np.uint32)
        self._students_before = np.concatenate(([0], np.cumsum(students, dtype=np.int64)))
        self._mean_weight = model.weights.mean(axis=0)

    def above(self, stake: float) -> tuple[Model, np.ndarray]:
        """The model with only the exams of at least this stake, and which those are."""
        model, present = self._model, self._stakes >= stake
        if present.all():
            return model, present
        ends = np.where(present, np.searchsorted(self._keys, self._bases + present.sum()), model.offsets)
        absent_students = (self._students_before[model.ends] - self._students_before[ends]) * present
        pull = np.outer(absent_students, self._mean_weight).astype(model.preference.dtype)
        core = model._replace(ends=ends.astype(np.uint32), size=model.size * present)
        return core._replace(preference=model.preference + pull), present


def first_exams(model: Model, count: int) -> Model:
    """The core where exams are numbered from the heaviest down. The others keep only their seats."""
    if count == model.exams:
        return model
    inside = np.arange(model.exams) < count
    bits = np.packbits(np.arange(64 * model.adjacent.shape[1]) < count, bitorder="little").view("<u8")
    kept = np.concatenate(([0], np.cumsum(model.neighbours < count)))
    ends = (model.offsets + (kept[model.ends] - kept[model.offsets]) * inside).astype(np.uint32)
    students_before = np.concatenate(([0], np.cumsum(model.students, dtype=np.int64)))
    absent_students = (students_before[model.ends] - students_before[ends]) * inside
    pull = np.outer(absent_students, model.weights.mean(axis=0)).astype(model.preference.dtype)
    adjacent = (model.adjacent & bits) * inside[:, None]
    return model._replace(ends=ends, adjacent=adjacent, preference=model.preference + pull)
