"""The table of numbers that `fwb infer` reads."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from data.tables.names import counted, name_key, quoted, some, tidy
from data.tables.rows import HEADER_SEARCH, Row, Table, cell, is_blank, is_footer, read_tables
from data.tables.sources import file_at

_MISSING = ("", "na", "n/a", "#n/a", "null", "none")
_TO_ASCII = {0x2212: "-"} | {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}
_UNIT = re.compile(r"[-–%]|\[.*\]|\([^0-9].*\)")
_GROUPED = r"[1-9][0-9]{0,2}(?:%s[0-9]{3})+"
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}%?")


def read_rows(path: str, names: Sequence[str], warn: Callable[[str], None]) -> NDArray[np.float64]:
    """The columns that `names` head, as rows × names. An empty cell is NaN."""
    notes: list[str] = []
    table, header, columns = _find_header(read_tables(file_at(path), None, notes), names)
    kept = _data_rows(table, header, columns, notes)
    cells = [
        [row[at] if at < len(row) else "" for row in map(table.rows.__getitem__, kept)] for at in columns
    ]
    for text in notes:
        warn(text)
    if not any("_" in "".join(column) for column in cells):  # which Python would skip
        with suppress(ValueError):
            return np.array([list(map(float, column)) for column in cells]).T
    words = [[_squeezed(text) for text in column] for column in cells]
    mark = _decimal_mark(words)
    numbers = np.empty((len(kept), len(names)))
    for at, name in enumerate(names):
        for row, word in enumerate(words[at]):
            try:
                numbers[row, at] = _number(word, mark)
            except ValueError as error:
                raise table.error(
                    f"{quoted(cells[at][row])} under {quoted(name)} {error}", kept[row]
                ) from None
    return numbers


def _find_header(tables: Sequence[Table], names: Sequence[str]) -> tuple[Table, int, list[int]]:
    nearest: tuple[Table, int, list[str]] | None = None
    for table in tables:
        for at, row in enumerate(table.rows[:HEADER_SEARCH]):
            found = [_columns_named(row, name) for name in names]
            missing = [name for name, columns in zip(names, found, strict=True) if not columns]
            if not missing:
                for name, columns in zip(names, found, strict=True):
                    if len(columns) > 1 or found.count(columns) > 1:
                        raise table.error(f"it is not clear which column is {quoted(name)}", at)
                return table, at, [columns[0] for columns in found]
            if not is_blank(row) and (nearest is None or len(missing) < len(nearest[2])):
                nearest = table, at, missing
    table, at, missing = nearest or (tables[0], 0, list(names))
    raise table.error(
        f"the header has no column for {some(missing, 16)}; it reads {some(table.rows[at])}", at
    )


def _columns_named(row: Row, name: str) -> list[int]:
    """The exact name if it is there; else ignoring case; else also ignoring all but letters and digits."""
    keys: list[Callable[[str], str]] = [str, name_key, lambda text: re.sub(r"[\W_]", "", name_key(text))]
    for key in keys:
        if key(name) and (columns := [at for at, text in enumerate(row) if key(tidy(text)) == key(name)]):
            return columns
    return []


def _data_rows(table: Table, header: int, columns: Sequence[int], notes: list[str]) -> list[int]:
    rows, heading, first = table.rows, table.rows[header], columns[0]
    width = max(at for at, text in enumerate(heading) if tidy(text)) + 1
    kept, skipped = [], []
    for at in range(header + 1, len(rows)):
        row = rows[at]
        if len(row) == width and row[first][-1:].isdigit() and row[0][:1].isdigit():  # the usual row, quickly
            kept.append(at)
        elif is_blank(row):
            skipped.append(at)
        elif at == header + 1 and all(_UNIT.fullmatch(cell(row, column)) for column in columns):
            notes.append(f"{table.place(at)} is taken for units, and is skipped")
        elif row == heading or _is_remark(row):
            notes.append(f"{table.place(at)} holds no inputs, and is skipped")
        elif not is_blank(row[width:]):
            raise table.error(
                "it has more cells than the header; are decimal commas taken as separators?", at
            )
        else:
            kept.append(at)
    if between := sum(at < kept[-1] for at in skipped if kept):
        notes.append(f"skipped {counted(between, 'blank row')}; outputs are printed only for the others")
    return kept


def _is_remark(row: Row) -> bool:
    first = next(text for text in map(tidy, row) if text)
    return first.startswith("# ") or (first[0].isalpha() and is_footer(row))


def _squeezed(text: str) -> str:
    """Without the padding, thousands' spaces, typographic minus and wide digits of a spreadsheet."""
    word = tidy(text).translate(_TO_ASCII).lower()
    return re.sub(r"(?<=[0-9])[\s'’](?=[0-9]{3}(?![0-9]))|\s+(?=%)", "", word)


def _decimal_mark(columns: Sequence[Sequence[str]]) -> str | None:
    """What the cells that can be read only one way use; None if there are none, or they disagree."""
    marks = set()
    for word in {word for column in columns for word in column if not _EITHER_WAY.fullmatch(word)}:
        if (found := re.findall(r"[.,]", word)) and found.count(found[-1]) == 1:
            marks.add(found[-1])
    if not marks and not any("," in word for column in columns for word in column):
        return "."
    return marks.pop() if len(marks) == 1 else None


def _number(word: str, mark: str | None) -> float:
    if word in _MISSING:
        return np.nan
    if mark is None and _EITHER_WAY.fullmatch(word):
        raise ValueError("can be read two ways; use decimal points, and no thousands separators")
    mark = mark or ("," if word.rfind(",") > word.rfind(".") else ".")
    group = "." if mark == "," else ","
    if re.match(rf"[+-]?{_GROUPED % re.escape(group)}(?![0-9{group}])", word):
        word = word.replace(group, "")
    with suppress(ValueError):
        if group not in word and "_" not in word:
            return float(word.removesuffix("%").replace(",", ".")) / (100 if word.endswith("%") else 1)
    raise ValueError("is not a number")
