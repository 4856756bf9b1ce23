"""What a run was made from, and how its enrolments are found again after files have moved."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from itertools import permutations
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from data import Calendar, Instance, ReadOptions, calendar_toml, load_instance, preview, read_calendar
from fuzzy import Controller
from fuzzy.support.errors import InputError

_SAVED = re.compile(r"[\\/](instances)[\\/]([^\\/]+)[\\/](\d+\.json)$")
_MOST_COLUMNS_TRIED = 12


@dataclass(frozen=True)
class Origin:
    """`source` is a catalogue name or a path. `digest` is the instance's, and unknown for format 1."""

    name: str
    source: str | None
    options: ReadOptions
    digest: str | None
    calendar: Calendar | None
    controllers: tuple[Controller, ...] = ()

    @classmethod
    def of(cls, instance: Instance, controllers: Iterable[Controller] = ()) -> "Origin":
        made_from = (instance.source, instance.options, instance.digest, instance.calendar)
        return cls(instance.name, *made_from, tuple(controllers))


def describe_source(instance: Instance, run_path: Path, home: Path | None) -> dict[str, Any]:
    """What a run's file says of its instance. Nothing in the workspace `home` is named by its full path."""
    calendar = instance.calendar
    source, beside = instance.source, None
    if source is not None and Path(source).is_absolute():
        with suppress(ValueError):  # on another drive
            beside = Path(os.path.relpath(source, run_path.absolute().parent)).as_posix()
    calendar_file = None
    if calendar is not None and calendar.source and Path(calendar.source).is_file():
        calendar_file = Path(calendar.source).absolute()
    inside = _inside(source, home)
    return {
        "source": None if inside else source,
        "in_workspace": inside,
        "beside": None if inside else beside,
        "options": asdict(instance.options),
        "calendar": None if calendar is None else calendar_toml(calendar),
        "calendar_file": None
        if calendar_file is None or _inside(calendar_file, home)
        else str(calendar_file),
        "fingerprint": instance.problem.fingerprint,
        "digest": instance.digest,
    }


def _inside(path: str | Path | None, home: Path | None) -> str | None:
    if path is None or home is None or not Path(path).is_absolute():
        return None
    path, home = Path(path).resolve(), home.resolve()
    return path.relative_to(home).as_posix() if path.is_relative_to(home) else None


def stored_origin(stored: dict[str, Any], name: str, run_path: Path, home: Path) -> Origin:
    calendar = None
    if stored["calendar"] is not None:
        calendar = read_calendar(str(run_path), stored["calendar"].encode())
        calendar = calendar.edit(source=str(stored.get("calendar_file") or "") or None)
    options, digest = _options(stored["options"]), stored.get("digest")
    places = _places(stored, run_path, home)
    source = next(filter(os.path.isfile, places), places[0] if places else None)
    return Origin(name, source, options, None if digest is None else str(digest), calendar)


def _options(stored: dict[str, Any]) -> ReadOptions:
    """A value of the wrong kind is refused here, and not deep inside a reader."""
    options: dict[str, Any] = {
        key: tuple(map(str, each)) if isinstance(each, list) else each for key, each in stored.items()
    }
    for key, hint in get_type_hints(ReadOptions).items():
        kinds = get_args(hint) if isinstance(hint, UnionType) else [hint]
        if key in options and not isinstance(options[key], tuple(get_origin(each) or each for each in kinds)):
            raise InputError("this is a value of the wrong kind", place=f"options, {key}")
    return ReadOptions(**options)


def _places(stored: dict[str, Any], run_path: Path, home: Path) -> list[str]:
    """Where the enrolments may be, the likeliest first."""
    inside, source, beside = stored.get("in_workspace"), stored["source"], stored.get("beside")
    if "digest" not in stored and (saved := _SAVED.search(source or "")):  # format 1 gave the full path
        inside = "/".join(saved.groups())
    places = (inside and home / inside, source, beside and (run_path.parent / beside).resolve())
    return [str(place) for place in places if place]


def find_instance(
    stored: dict[str, Any], origin: Origin, periods: int, run_path: Path, home: Path
) -> Instance:
    """The instance with the stored fingerprint: where it was, or else among the saved ones."""
    places = _places(stored, run_path, home)
    if not places:
        raise InputError("its instance was made in memory, so it cannot be loaded again")
    calendar, notes = origin.calendar, tuple[str, ...]()
    if origin.digest is None and calendar is not None and calendar.overlaps().any():
        calendar = calendar.edit(minutes=calendar.shortest_gap)
        notes = (
            f"This run took no account of periods that overlap. Its timetable is free of clashes only if "
            f"exams last {calendar.minutes} minutes at most, so that length is used.",
        )
    trouble = None
    for source, options in _readings(places, origin, home):
        try:
            found = load_instance(source, periods if calendar is None else None, calendar, options)
        except InputError as error:
            trouble = trouble or (error if source == origin.source else None)
            continue
        # Elsewhere than in its own place, an instance of the same shape may have other names.
        same_names = source in places or origin.digest in (None, found.digest)
        if same_names and found.problem.fingerprint == stored["fingerprint"]:
            if source in places and options != origin.options:
                notes += ("The file is read as it was for this run. Today it would be read otherwise.",)
            return replace(found, notes=(*found.notes, *notes))
        if source == origin.source:
            trouble = trouble or InputError(f"the enrolments in {source} have changed since this run")
    cause = f"its enrolments cannot be loaded, and no saved instance has their fingerprint ({trouble})"
    raise InputError(cause) if trouble is None or trouble.source else trouble


def _readings(places: list[str], origin: Origin, home: Path) -> Iterator[tuple[str, ReadOptions]]:
    for place in places:
        yield place, origin.options
    saved = sorted(home.glob("instances/*/*.json"), key=lambda path: path.parent.name != origin.name)
    for path in saved:
        yield str(path), ReadOptions()
    if origin.digest is None and origin.source and not origin.source.endswith((".json", ".stu")):
        # Format 1 comes from a reader that went by headings alone, and knew no statuses.
        options = replace(origin.options, dropped=(), layout="table")
        yield origin.source, options
        with suppress(InputError):
            count = len(preview(origin.source, options).columns)
            numbers = [str(number + 1) for number in range(count)]
            yield (
                origin.source,
                replace(options, student_column="1", exam_columns=tuple(numbers[1:]), header_row=0),
            )
            for student, exam in permutations(numbers[:_MOST_COLUMNS_TRIED], 2):
                yield origin.source, replace(options, student_column=student, exam_columns=(exam,))
