"""The front door for enrolment files of every format, from disk or from an upload."""

from collections.abc import Iterable
from pathlib import Path

from data.enrolments.options import LAYOUTS, Preview, Reading, ReadOptions
from data.enrolments.stored import read_enrolments_json
from data.enrolments.stu import read_stu
from data.enrolments.table import choose_sheet, preview_table, read_enrolment_table
from data.tables.names import quoted, some
from data.tables.rows import read_tables
from data.tables.sources import COMPANIONS, File, files_at, unpack
from fuzzy.support.errors import InputError

Source = str | Path | Iterable[tuple[str, bytes]]


def read_enrolments(source: Source, options: ReadOptions | None = None) -> Reading:
    """Read a path, or uploaded `(name, content)` pairs: one enrolment file, and any that belong with it.

    Raises `AmbiguousInput` where `options` must settle how to read it.
    """
    options = options or ReadOptions()
    if options.layout not in (None, *LAYOUTS):
        raise InputError(f"the layout is one of {', '.join(LAYOUTS)}, not {quoted(options.layout)}")
    file, companions = _gather(source)
    if file.suffix == ".json":
        return read_enrolments_json(file)
    if options.layout in ("toronto", "pairs") or (file.suffix == ".stu" and options.layout is None):
        return read_stu(file, companions, options)
    notes: list[str] = []
    table = choose_sheet(read_tables(file, options.encoding, notes), options)
    enrolments = read_enrolment_table(table, options, notes)
    return Reading(file.stem, enrolments, None, tuple(notes))


def preview(source: Source, options: ReadOptions | None = None, rows: int = 12) -> Preview:
    """The first rows of a table and a guess at its columns, for a user to choose from."""
    options = options or ReadOptions()
    file, _ = _gather(source)
    return preview_table(read_tables(file, options.encoding, []), options, rows)


def _gather(source: Source) -> tuple[File, dict[str, File]]:
    given = files_at(source) if isinstance(source, str | Path) else [File(*pair) for pair in source]
    files = unpack(given)
    main = [file for file in files if file.suffix not in COMPANIONS]
    main = [file for file in main if file.suffix == ".stu"] or main
    where = given[0].name if given else None
    if not main:
        raise InputError("there is no enrolment file here; a .crs, .exm or .slo needs its .stu", where)
    if len(main) > 1:
        names = some(file.stem + file.suffix for file in main)
        raise InputError(f"there are several enrolment files ({names}); give one at a time", where)
    companions = [file for file in files if file.suffix in COMPANIONS]
    return main[0], {file.suffix: file for file in companions if file.stem.lower() == main[0].stem.lower()}
