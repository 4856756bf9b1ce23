"""Turns the workbook on standard input into JSON rows of text. `data.tables.rows` runs it as a script.

It has a process of its own because the reader allocates a sheet's whole rectangle, and aborts if it cannot:
one stray cell in a far corner would otherwise take the app down with it.
"""

import datetime
import io
import json
import sys
from contextlib import suppress
from typing import Any

MEMORY = 2 * 2**30
MAX_CELLS = 30_000_000
TOO_LARGE = 3


def as_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return str(cell.date())
    return str(cell)


def rows_of(sheet: Any) -> list[list[str]]:
    if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > MAX_CELLS:
        sys.exit(TOO_LARGE)
    cells = sheet.to_python(skip_empty_area=False)
    rows = [[cell if type(cell) is str else as_text(cell) for cell in row] for row in cells]
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right:  # a name merged down beside its rows belongs to each of them
            for row in rows[top + 1 : bottom + 1]:
                row[left : left + 1] = rows[top][left : left + 1]
    return rows


def main() -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = [
        (sheet.name, sheet.visible != SheetVisibleEnum.Visible, rows_of(book.get_sheet_by_name(sheet.name)))
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]
    sys.stdout.write(json.dumps(sheets))


if __name__ == "__main__":
    main()
