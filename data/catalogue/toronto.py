"""The Toronto benchmark: its facts, where its files are kept, and how its content is recognised."""

import hashlib
import os
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import platformdirs

from search import Enrolments


@dataclass(frozen=True)
class Benchmark:
    name: str
    exams: int
    students: int
    enrolments: int
    periods: int
    density: float
    best_known: float
    structure: str
    sha256: dict[str, str]  # by extension
    published: dict[str, float]

    @property
    def path(self) -> Path:
        return data_folder() / f"{self.name}.stu"

    @property
    def available(self) -> bool:
        return self.path.is_file()


def data_folder() -> Path:
    return Path(
        os.environ.get("FWB_DATA") or platformdirs.user_cache_dir("fuzzy-workbench", False)
    ).expanduser()


@cache
def benchmarks() -> dict[str, Benchmark]:
    facts = tomllib.loads(Path(__file__).with_name("toronto.toml").read_text("utf-8"))
    return {name: Benchmark(name, **entry) for name, entry in facts.items()}


def recognise(enrolments: Enrolments) -> Benchmark | None:
    """The benchmark that has this content, whatever the file, the exams and the students are called."""
    counts = (len(enrolments.exams), len(enrolments.students), len(enrolments.taken))
    for entry in benchmarks().values():
        if (
            counts == (entry.exams, entry.students, entry.enrolments)
            and structure(enrolments) == entry.structure
        ):
            return entry
    return None


def structure(enrolments: Enrolments) -> str:
    """A digest of who sits what that no reordering changes: exams and students colour each other in turn."""
    taken, loads = enrolments.taken, np.diff(enrolments.offsets)
    student = np.repeat(np.arange(len(loads)), loads)
    colours = enrolments.sizes.astype(np.uint64)
    for _ in range(3):
        of_students = _mixed_sums(student, colours[taken], len(loads))
        colours = _mixed_sums(taken, of_students[student], len(colours))
    return hashlib.sha256(np.sort(colours).astype("<u8").tobytes()).hexdigest()[:32]


def _mixed_sums(groups: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    for _ in range(2):
        values = (values + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
        values ^= values >> np.uint64(29)
    sums = np.zeros(count, np.uint64)
    np.add.at(sums, groups, values)
    return sums
