"""Columns of numbers, however a spreadsheet or a program has spelt them."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from data.tables.names import counted, name_key, quoted, some, tidy
from data.tables.rows import HEADER_SEARCH, Row, Table, cell, is_blank, is_caption, is_footer, read_tables
from data.tables.sources import File, file_at, unpack
from fuzzy.support.errors import InputError

_SAMPLED_ROWS = 200
_NUMERIC_SHARE = 0.75  # above it, a word in a column is a slip; below it, the column is text
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]{3})*(?:[.,][0-9]*)?|[.,][0-9]+)(?:e[+-]?[0-9]+)?%?")
_NO_WORD = ("", "nan", "na", "n/a", "#n/a", "null")
_MISSING = (*_NO_WORD, "none")  # which among words may be a class
_TO_ASCII = {0x2212: "-"} | {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}
_UNIT = re.compile(r"[-–%]|\[.*\]|\([^0-9].*\)")
_LAST_BRACKET = re.compile(r"\([^()]*\)$|\[[^][]*\]$")
_GROUPED = r"[1-9][0-9]{0,2}(?:%s[0-9]{3})+"
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}%?")


class NumberTable(NamedTuple):
    """Every column of numbers in a table."""

    names: tuple[str, ...]
    values: NDArray[np.float64]  # rows × names; an empty cell is NaN
    notes: list[str]
    words: Mapping[str, Sequence[str]] = {}  # the other columns, by their headings
    ends_in_words: bool = False  # whether the last column is one of those


def read_rows(path: str, names: Sequence[str], warn: Callable[[str], None]) -> NDArray[np.float64]:
    """The columns that `names` head, as rows × names. An empty cell is NaN."""
    notes: list[str] = []
    table, header, columns = _find_header(read_tables(file_at(path), None, notes), names)
    kept, blank = _data_rows(table, header, columns, notes)
    if blank:
        notes.append(f"skipped {counted(blank, 'blank row')}; outputs are printed only for the others")
    for text in notes:
        warn(text)
    return _read_columns(table, kept, dict(zip(names, columns, strict=True)))


def read_numbers(file: File) -> NumberTable:
    """The first sheet that has columns of numbers, under whatever headings stand above them."""
    notes: list[str] = []
    tables = sorted(read_tables(unpack([file])[0], None, notes), key=lambda table: table.hidden)
    found = next(((table, first) for table in tables if (first := _first_numbers(table)) is not None), None)
    if found is None:
        raise InputError("there are no rows with two or more numbers: an input and an output", file.name)
    table, first = found
    header = next(
        (at for at in reversed(range(first)) if _is_heading(table.rows[at], table.rows[first])), None
    )
    if header is None:
        raise table.error("the columns of numbers need headings above them", first)
    headed = {at: text for at, text in enumerate(map(tidy, table.rows[header])) if text}
    sample = [row for row in table.rows[first : first + _SAMPLED_ROWS] if _count_numbers(row)]
    columns = [at for at in headed if _holds_numbers([cell(row, at) for row in sample])]
    if len(columns) < 2:
        raise table.error("fewer than two of the headed columns hold numbers", header)
    for name, count in Counter(name_key(headed[at]) for at in columns).items():
        if count > 1:
            raise table.error(f"two columns are headed {quoted(name)}", header)
    kept, _ = _data_rows(table, header, columns, notes)
    places = {headed[at]: at for at in columns}
    words = {
        name: ["" if (text := cell(table.rows[row], at)).lower() in _NO_WORD else text for row in kept]
        for at, name in headed.items()
        if at not in columns
    }
    return NumberTable(
        tuple(places), _read_columns(table, kept, places), notes, words, max(headed) not in columns
    )


def _read_columns(table: Table, kept: Sequence[int], columns: Mapping[str, int]) -> NDArray[np.float64]:
    rows = [table.rows[at] for at in kept]
    cells = [[row[at] if at < len(row) else "" for row in rows] for at in columns.values()]
    if not any("_" in "".join(column) for column in cells):  # which Python would skip
        with suppress(ValueError):
            return np.array([list(map(float, column)) for column in cells]).T
    words = [[_squeezed(text) for text in column] for column in cells]
    mark = _decimal_mark(words)
    numbers = np.empty((len(kept), len(columns)))
    for at, name in enumerate(columns):
        for row, word in enumerate(words[at]):
            try:
                numbers[row, at] = _number(word, mark)
            except ValueError as error:
                raise table.error(
                    f"{quoted(cells[at][row])} under {quoted(name)} {error}", kept[row]
                ) from None
    return numbers


def _is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(_squeezed(text)))


def _count_numbers(row: Row) -> int:
    return sum(map(_is_number, row))


def _holds_numbers(cells: Sequence[str]) -> bool:
    filled = [text for text in cells if text.lower() not in _MISSING]
    return sum(map(_is_number, filled)) > _NUMERIC_SHARE * len(filled)


def _first_numbers(table: Table) -> int | None:
    """The first row that is about as full of numbers as most; a title may hold a few too."""
    counts = [_count_numbers(row) for row in table.rows[: HEADER_SEARCH + _SAMPLED_ROWS]]
    usual = Counter(count for count in counts if count > 1).most_common(1)
    return next(at for at, count in enumerate(counts) if count >= usual[0][0]) if usual else None


def _is_heading(row: Row, numbers: Row) -> bool:
    """Whether words stand above most of the numbers, and are neither units nor a rule of dashes."""
    above = [cell(row, at) for at, text in enumerate(numbers) if _is_number(text)]
    words = [t for t in above if t.lower() not in _MISSING and not _is_number(t) and not _UNIT.fullmatch(t)]
    return len(words) >= max(2, len(above) / 2) and not is_caption(row)


def _find_header(tables: Sequence[Table], names: Sequence[str]) -> tuple[Table, int, list[int]]:
    nearest: tuple[Table, int, list[str]] | None = None
    for table in tables:
        for at, row in enumerate(table.rows[:HEADER_SEARCH]):
            found = [columns_named(row, name) for name in names]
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


def columns_named(row: Row, name: str) -> list[int]:
    """The exact name if it is there; else ignoring case; then punctuation too; then a bracketed unit."""

    def bare(text: str) -> str:
        return re.sub(r"[\W_]", "", name_key(text))

    keys: list[Callable[[str], str]] = [str, name_key, bare, lambda text: bare(_LAST_BRACKET.sub("", text))]
    for key in keys:
        if key(name) and (columns := [at for at, text in enumerate(row) if key(tidy(text)) == key(name)]):
            return columns
    return []


def _data_rows(table: Table, header: int, columns: Sequence[int], notes: list[str]) -> tuple[list[int], int]:
    """The rows that hold data, and how many blank ones lie between them."""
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
    return kept, sum(at < kept[-1] for at in skipped if kept)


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
