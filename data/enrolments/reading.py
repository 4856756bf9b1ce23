"""The front door for enrolment files of every format, from disk or from an upload."""

from collections.abc import Iterable
from pathlib import Path

from data.enrolments.lookalikes import refuse_other_file
from data.enrolments.options import LAYOUTS, Preview, Reading, ReadOptions
from data.enrolments.sheets import choose_sheets, preview_table, read_together
from data.enrolments.stored import read_enrolments_json
from data.enrolments.stu import read_stu
from data.itc2007.exam import is_exam_file, read_exam_file
from data.tables.names import quoted, some
from data.tables.questions import AmbiguousInput
from data.tables.rows import read_tables
from data.tables.sources import COMPANIONS, File, file_at, files_at, unpack
from fuzzy.support.errors import InputError

Source = str | Path | Iterable[tuple[str, bytes]]


def read_enrolments(source: Source, options: ReadOptions | None = None) -> Reading:
    """Read a path, or uploaded `(name, content)` pairs: tables to read together, or one other enrolment file.

    Raises `AmbiguousInput` where `options` must settle how to read it.
    """
    options = options or ReadOptions()
    if options.layout not in (None, *LAYOUTS):
        raise InputError(f"the layout is one of {', '.join(LAYOUTS)}, not {quoted(options.layout)}")
    files, companions = _gather(source, options)
    file = files[0]
    if file.suffix == ".json":
        return read_enrolments_json(file)
    if is_competition_file(file):
        return Reading.of_exam_file(read_exam_file(file.text(options.encoding, []), file.name))
    if options.layout in ("toronto", "pairs") or (file.suffix == ".stu" and options.layout is None):
        return read_stu(file, companions, options)
    notes: list[str] = []
    tables = [
        table
        for each in files
        for table in choose_sheets(read_tables(each, options.encoding, notes), options, notes)
    ]
    return read_together(file.stem, tables, options, notes)


def preview(source: Source, options: ReadOptions | None = None, rows: int = 12) -> Preview:
    """The first rows of a table and a guess at its columns, for a user to choose from."""
    options = options or ReadOptions()
    files, _ = _gather(source, options)
    return preview_table(read_tables(files[0], options.encoding, []), options, rows)


def is_competition_file(file: File) -> bool:
    """By its extension, or by how it begins in any of the Unicode encodings."""
    return file.suffix == ".exam" or is_exam_file(
        file.raw[:200].replace(b"\0", b"").decode("ascii", "ignore")
    )


def _gather(source: Source, options: ReadOptions) -> tuple[list[File], dict[str, File]]:
    given = files_at(source) if isinstance(source, str | Path) else [File(*pair) for pair in source]
    given += map(file_at, options.more_files)
    files = unpack(given)
    main = [file for file in files if file.suffix not in COMPANIONS]
    main = [file for file in main if file.suffix == ".stu"] or main
    where = given[0].name if given else None
    if not main:
        raise InputError("there is no enrolment file here; a .crs, .exm or .slo needs its .stu", where)
    if len(main) > 1:
        names = tuple(file.stem + file.suffix for file in main)
        several = f"there are several enrolment files ({some(names)})"
        if options.layout in ("toronto", "pairs") or any(
            file.suffix in (".stu", ".json") or is_competition_file(file) for file in main
        ):
            raise InputError(f"{several}; give one at a time, since only tables can be read together", where)
        if len(main) > len(given) and not options.together:  # an archive may as well hold several terms
            cause = f"{several}; give one at a time, or read them all with --together"
            raise AmbiguousInput(cause, where, option="together", choices=names)
    for file in main:
        if file.suffix != ".json" and not is_competition_file(file):
            refuse_other_file(file)
    companions = [file for file in files if file.suffix in COMPANIONS]
    return main, {file.suffix: file for file in companions if file.stem.lower() == main[0].stem.lower()}
