"""Synthetic enrolments with the shape of a university's, and a timetable that proves them feasible.

Programmes stand in a ring, so that neighbours are related subjects. A student belongs to one year of one
programme, and takes most of its core exams, some of its options, electives from programmes nearby, and
sometimes a large service course. Every exam has a hidden period, and nobody takes two in the same one.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from fuzzy.support.errors import InputError
from search import Enrolments
from search.problem.limits import MAX_EXAMS, MAX_PERIODS, MAX_STUDENTS

_SUBJECTS = (
    *("MATH", "STAT", "COMP", "ELEC", "MECH", "CIVL", "PHYS", "CHEM", "BIOL", "MEDI", "NURS", "PSYC"),
    *("SOCI", "EDUC", "LING", "FREN", "ENGL", "MUSI", "HIST", "PHIL", "LAWS", "POLI", "ECON", "ACCT"),
)
_YEARS = 3
_EXAMS_PER_YEAR = 8
_PROGRAMMES_PER_FACULTY = 6
_CORE = (0.92, 0.85, 0.6)  # the chance of taking each core exam
_OPTIONS = (0.75, 0.45)
_ELECTIVES = (0.45, 0.15)
_RESIT = 0.08
_SERVICE = (0.5, 0.15, 0.04)  # by year


@dataclass(frozen=True, eq=False)
class Generated:
    enrolments: Enrolments
    periods: int
    timetable: np.ndarray  # free of clashes


def generate(exams: int, students: int, periods: int, seed: int = 0) -> Generated:
    for what, count, limit in (
        ("exams", exams, MAX_EXAMS),
        ("students", students, MAX_STUDENTS),
        ("periods", periods, MAX_PERIODS),
    ):
        if not 1 <= count <= limit:
            raise InputError(f"the number of {what} must be from 1 to the limit of {limit:,}, not {count:,}")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    random = np.random.default_rng(seed)
    programmes = max(1, round(exams / (_YEARS * _EXAMS_PER_YEAR)))
    cohorts = min(exams, programmes * _YEARS)
    first = np.arange(cohorts + 1) * exams // cohorts  # cohort c owns exams first[c]:first[c + 1]
    hidden = np.concatenate([np.resize(random.permutation(periods), size) for size in np.diff(first)])

    share = np.outer(random.lognormal(0, 0.6, programmes), (1.25, 1.0, 0.8)).ravel()[:cohorts]
    cohort = np.sort(random.choice(cohorts, students, p=share / share.sum()))
    student, exam = _choices(random, cohort, first, programmes)
    # Of a student's choices in one hidden period, the first stands: core comes before electives.
    _, kept = np.unique(student * periods + hidden[exam], return_index=True)
    names = [f"S{number:0{len(str(students))}}" for number in range(1, students + 1)]
    enrolments = Enrolments.from_pairs(student[kept], exam[kept], students=names, exams=_exam_names(first))
    return _without_empty_exams(enrolments, hidden, periods, random)


def _choices(
    random: np.random.Generator, cohort: np.ndarray, first: np.ndarray, programmes: int
) -> tuple[np.ndarray, np.ndarray]:
    count, cohorts = len(cohort), len(first) - 1
    programme, year = np.divmod(cohort, _YEARS)
    chosen: list[tuple[np.ndarray, np.ndarray]] = []

    def take(chance: float | np.ndarray, of_cohort: np.ndarray, position: int | np.ndarray) -> None:
        owner = of_cohort % cohorts
        exam = first[owner] + position % np.diff(first)[owner]
        takers = np.flatnonzero(random.random(count) < chance)
        chosen.append((takers, exam[takers]))

    def popular_first(start: int) -> np.ndarray:
        return start + random.geometric(0.35, count) - 1

    for position, chance in enumerate(_CORE):
        take(chance, cohort, position)
    for chance in _OPTIONS:
        take(chance, cohort, popular_first(len(_CORE)))
    for chance in _ELECTIVES:
        step = random.geometric(0.4, count) * random.choice((-1, 1), count)
        level = np.maximum(year - (random.random(count) < 0.3), 0)
        take(chance, (programme + step) % programmes * _YEARS + level, popular_first(1))
    take(_RESIT * (year > 0), cohort - 1, popular_first(0))
    host = programme - programme % _PROGRAMMES_PER_FACULTY
    take(np.take(_SERVICE, year), host * _YEARS, random.integers(0, 2, count))
    idle = np.ones(count, bool)
    idle[np.concatenate([takers for takers, _ in chosen])] = False
    take(idle, cohort, 0)
    return np.concatenate([takers for takers, _ in chosen]), np.concatenate([exam for _, exam in chosen])


def _without_empty_exams(
    enrolments: Enrolments, hidden: np.ndarray, periods: int, random: np.random.Generator
) -> Generated:
    """Gives each exam that nobody chose one student who is free in its period."""
    count = len(enrolments.students)
    student = np.repeat(np.arange(count), np.diff(enrolments.offsets))
    empty = np.flatnonzero(enrolments.sizes == 0)
    students, exams = [student], [enrolments.taken]
    for period in np.unique(hidden[empty]):
        waiting = empty[hidden[empty] == period]
        free = np.setdiff1d(np.arange(count), student[hidden[enrolments.taken] == period], assume_unique=True)
        if len(free) < len(waiting):
            raise InputError(f"there are too few students to sit {len(hidden):,} exams in {periods} periods")
        students.append(random.choice(free, len(waiting), replace=False))
        exams.append(waiting)
    pairs = np.concatenate(students), np.concatenate(exams)
    filled = Enrolments.from_pairs(*pairs, students=enrolments.students, exams=enrolments.exams)
    return Generated(filled, periods, hidden)


def _exam_names(first: np.ndarray) -> list[str]:
    """`MATH101`, then `MATHA101` and so on once the subjects run out."""
    letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
    branches = ["", *letters, *map("".join, product(letters, repeat=2))]
    names = []
    for cohort, size in enumerate(np.diff(first).tolist()):
        programme, year = divmod(cohort, _YEARS)
        branch, subject = divmod(programme, len(_SUBJECTS))
        names += [f"{_SUBJECTS[subject]}{branches[branch]}{year + 1}{n + 1:02}" for n in range(size)]
    return names
