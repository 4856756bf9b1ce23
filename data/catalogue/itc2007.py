"""The 12 instances of ITC2007's examination track: their facts, and how their content is recognised."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from data.catalogue.toronto import data_folder
from search import Problem


@dataclass(frozen=True)
class CompetitionSet:
    """`best_published_mean` is a total penalty. `fingerprint` is the problem's."""

    name: str
    exams: int
    students: int
    enrolments: int
    periods: int
    rooms: int
    density: float
    best_published_mean: float
    fingerprint: str
    sha256: str
    address: str

    @property
    def path(self) -> Path:
        return data_folder() / self.address.rpartition("/")[2]

    @property
    def available(self) -> bool:
        return self.path.is_file()


@cache
def competition_sets() -> dict[str, CompetitionSet]:
    facts = tomllib.loads(Path(__file__).with_name("itc2007.toml").read_text("utf-8"))
    return {name: CompetitionSet(name, **entry) for name, entry in facts.items()}


def recognise_set(problem: Problem) -> CompetitionSet | None:
    """Copies with other weights circulate under the same file names, so every rule and cost must match."""
    sets = competition_sets().values()
    return next((entry for entry in sets if entry.fingerprint == problem.fingerprint), None)
