"""Everything that a person needs to see of uploaded enrolments before accepting them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from data.catalogue.itc2007 import CompetitionSet, recognise_set
from data.catalogue.toronto import Benchmark, recognise
from data.enrolments.conflicts import period_bounds
from data.enrolments.options import Preview, Reading, ReadOptions
from data.enrolments.reading import is_competition_file, preview, read_enrolments
from data.tables.sources import File, unpack
from fuzzy.support.errors import InputError
from search.problem.limits import MAX_PERIODS

_PREVIEW_ROWS = 10


@dataclass(frozen=True)
class Inspection:
    """Holds a `reading` or else the `trouble`. `preview` is there for any table, even one in trouble."""

    preview: Preview | None = None
    reading: Reading | None = None
    trouble: InputError | None = None
    is_stu: bool = False
    benchmark: Benchmark | CompetitionSet | None = None
    period_bounds: tuple[int, int] = (1, 1)

    @property
    def suggested_periods(self) -> int:
        stated = self.reading.periods if self.reading else None
        return min(
            stated or (self.benchmark.periods if self.benchmark else self.period_bounds[1]), MAX_PERIODS
        )


def inspect_upload(files: Sequence[tuple[str, bytes]], options: ReadOptions) -> Inspection:
    found = Inspection()
    try:
        unpacked = unpack([File(*pair) for pair in files])
        suffixes = {".exam" if is_competition_file(file) else file.suffix for file in unpacked}
        found = replace(found, is_stu=".stu" in suffixes)
        if options.layout not in ("toronto", "pairs") and (
            options.layout or not suffixes & {".stu", ".json", ".exam"}
        ):
            with suppress(InputError):  # reading says the same
                found = replace(found, preview=preview(files, options, _PREVIEW_ROWS))
        reading = read_enrolments(files, options)
    except InputError as error:
        return replace(found, trouble=error)
    enrolments = reading.enrolments
    known = recognise(enrolments) if reading.exam_file is None else recognise_set(reading.exam_file.problem)
    return replace(found, reading=reading, benchmark=known, period_bounds=period_bounds(enrolments))
