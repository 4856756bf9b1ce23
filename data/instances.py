"""An instance: enrolments and periods made into a problem, with what is known about it."""

import datetime as dt
import hashlib
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path

from data.calendars.calendar import Calendar
from data.calendars.file import load_calendar
from data.catalogue.itc2007 import CompetitionSet, competition_sets, recognise_set
from data.catalogue.toronto import Benchmark, benchmarks, data_folder, recognise
from data.enrolments.options import Reading, ReadOptions
from data.enrolments.reading import read_enrolments
from data.itc2007.exam import ExamFile
from data.yardstick import BEST_PUBLISHED_MEAN, Yardstick
from fuzzy.support.errors import InputError
from search import Problem

_SAMPLES = Path(__file__).with_name("samples")


@dataclass(frozen=True)
class Sample:
    """A synthetic instance that ships with the product."""

    name: str
    exams: int
    students: int
    enrolments: int
    periods: int
    rooms: int = 0
    enrolments_of: str | None = None  # another sample

    @property
    def path(self) -> Path:
        return _SAMPLES / f"{self.enrolments_of or self.name}.csv"

    @property
    def calendar(self) -> Calendar | None:
        return load_calendar(_SAMPLES / f"{self.name}.toml") if self.rooms else None


@dataclass(frozen=True, eq=False)
class Instance:
    """`benchmark` is set only where the content, the period count and the objective are a benchmark's.

    `source` and `options` load it again; `source` is None for one made in memory. `titles` and `account`
    are those of the `Reading`. `exam_file` is set where the problem is that of an ITC2007 file.
    """

    name: str
    problem: Problem
    calendar: Calendar | None = None
    benchmark: Benchmark | None = None
    notes: tuple[str, ...] = ()
    source: str | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    titles: Mapping[str, str] = field(default_factory=dict)
    account: tuple[str, ...] = ()
    exam_file: ExamFile | None = None

    @property
    def best_known(self) -> float | None:
        return None if self.benchmark is None else self.benchmark.best_known

    @property
    def best_published_mean(self) -> float | None:
        """A total penalty, for the 12 instances of ITC2007."""
        entry = None if self.exam_file is None else recognise_set(self.problem)
        return None if entry is None else entry.best_published_mean

    @property
    def yardstick(self) -> Yardstick:
        if self.exam_file is None:
            return Yardstick(reference=self.best_known)
        return Yardstick(self.problem.student_count, self.best_published_mean, BEST_PUBLISHED_MEAN)

    @cached_property
    def starts(self) -> tuple[dt.datetime, ...] | None:
        """When each period begins, if there are dates."""
        if self.calendar is not None:
            return tuple(period.start for period in self.calendar.schedule)
        return None if self.exam_file is None else self.exam_file.starts

    def minutes_of(self, exam: int) -> int | None:
        if self.problem.exam_minutes is not None:
            return int(self.problem.exam_minutes[exam])
        return None if self.calendar is None else self.calendar.minutes

    @cached_property
    def digest(self) -> str:
        """Of who sits what, and unlike a fingerprint also of every name and title.

        An ITC2007 file's rooms and rules count too.
        """
        enrolments = self.problem.enrolments
        content = enrolments if self.exam_file is None else self.problem
        text = "\0".join((content.fingerprint, *self.exam_labels, *enrolments.students))
        return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()

    @cached_property
    def exam_labels(self) -> tuple[str, ...]:
        """Each exam's name, followed by its title if it has one."""
        names = self.problem.enrolments.exams
        return tuple(f"{name} {self.titles[name]}" if name in self.titles else name for name in names)

    def is_same(self, other: "Instance") -> bool:
        """Whether a timetable for one is a timetable for the other, name for name and date for date."""
        mine, theirs = ((each.digest, each.problem.fingerprint, each.calendar) for each in (self, other))
        return mine == theirs

    def period_name(self, period: int) -> str:
        return f"period {period}" if self.calendar is None else str(self.calendar.schedule[period])


@cache
def samples() -> dict[str, Sample]:
    """The shipped samples: the plain ones from the smallest, and then one with rooms."""
    facts = tomllib.loads((_SAMPLES / "samples.toml").read_text("utf-8"))
    return {name: Sample(name, **entry) for name, entry in facts.items()}


def all_benchmarks() -> dict[str, Benchmark | CompetitionSet]:
    """The benchmarks of Toronto and of ITC2007, whether or not they are on this computer."""
    return {**benchmarks(), **competition_sets()}


def published(instance: Instance) -> dict[str, float]:
    """The costs that the papers print for this instance, by column. Some lie below any verified timetable."""
    return {} if instance.benchmark is None else dict(instance.benchmark.published)


def load_instance(
    name_or_path: str | Path,
    periods: int | None = None,
    calendar: Calendar | str | Path | None = None,
    options: ReadOptions | None = None,
) -> Instance:
    """Load a sample or a benchmark by name, or any enrolment file by path."""
    if isinstance(calendar, str | Path):
        calendar = load_calendar(calendar)
    path, known = _locate(name_or_path)
    options = options or ReadOptions()
    options = replace(options, more_files=tuple(str(Path(each).absolute()) for each in options.more_files))
    reading = read_enrolments(path, options)
    if isinstance(known, Sample):
        reading = replace(reading, name=known.name, periods=known.periods, account=())
        calendar = calendar or known.calendar
    if isinstance(known, CompetitionSet):
        reading = replace(reading, name=known.name)
    instance = make_instance(reading, periods, calendar, str(path))
    source = str(path.absolute()) if known is None else known.name
    return replace(instance, source=source, options=options)


def make_instance(
    reading: Reading, periods: int | None = None, calendar: Calendar | None = None, source: str | None = None
) -> Instance:
    """Without `periods` or a calendar, the count is the files' own, or that of a benchmark with this content.

    With both, the calendar's first `periods` periods are used.
    """
    if reading.exam_file is not None and calendar is None:
        return _competition_instance(reading, reading.exam_file, periods, source)
    benchmark = recognise(reading.enrolments)
    if calendar is not None:
        calendar = calendar if periods is None else calendar.edit(periods=periods)
        problem = calendar.problem(reading.enrolments, reading.name)
    else:
        counts = (periods, reading.periods, benchmark.periods if benchmark else None)
        periods = next((count for count in counts if count is not None), None)
        if periods is None:
            cause = "the file does not say how many periods there are; give --periods or --calendar"
            raise InputError(cause, source or reading.name)
        problem = Problem(reading.enrolments, periods, name=reading.name)
    if benchmark is not None and not (problem.is_plain and problem.periods == benchmark.periods):
        benchmark = None
    notes = (*reading.notes, *(calendar.remarks(reading.enrolments.exams) if calendar else ()))
    if reading.exam_file is not None:
        notes += ("The calendar replaces this ITC2007 file's periods, rooms, lengths, rules and weights.",)
    return Instance(
        reading.name, problem, calendar, benchmark, notes, titles=reading.titles, account=reading.account
    )


def _competition_instance(
    reading: Reading, found: ExamFile, periods: int | None, source: str | None
) -> Instance:
    if periods not in (None, found.problem.periods):
        cause = f"an ITC2007 file has its own {found.problem.periods} periods; leave out --periods"
        raise InputError(cause, source or reading.name)
    problem = found.problem if found.problem.name == reading.name else found.problem.edit(name=reading.name)
    return Instance(reading.name, problem, notes=reading.notes, exam_file=found)


def _locate(name_or_path: str | Path) -> tuple[Path, Sample | Benchmark | CompetitionSet | None]:
    # os.path's tests, unlike pathlib's, answer False for a name that is too long to be a path.
    text = str(name_or_path)
    if os.path.exists(text) and not os.path.isdir(text):  # noqa: PTH110, PTH112
        return Path(text), None
    name = text.strip().lower()
    if name in samples():
        return samples()[name].path, samples()[name]
    if benchmark := all_benchmarks().get(name):
        if not benchmark.available:
            fetch = "fwb data fetch" + " itc2007" * isinstance(benchmark, CompetitionSet)
            cause = f"this benchmark is not in {data_folder()}; get it with `{fetch}` or `fwb data import`"
            raise InputError(cause, name)
        return benchmark.path, benchmark
    for path in (Path(f"{text}.stu"), data_folder() / f"{text}.stu"):
        if os.path.isfile(path):  # noqa: PTH113
            return path, None
    cause = "it is a folder" if os.path.isdir(text) else "there is no such file, sample or benchmark"  # noqa: PTH112
    raise InputError(f"{cause}; `fwb data list` shows the names", text)
