"""Delimited text and workbooks, as rows of text cells."""

import csv
import io
import json
import re
import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

from data.tables import sheet_worker
from data.tables.names import guard_formula, name_key, quoted, some, tidy
from data.tables.sources import File, is_workbook, members
from fuzzy.support.errors import InputError
from fuzzy.support.files import MAX_BYTES

MAX_ROWS = 5_000_000
MAX_COLUMNS = 30_000
HEADER_SEARCH = 50  # how far down a header may stand
_SEPARATORS = "\t;|,"  # the likelier a character is to occur inside a name, the later it is tried
_WORKBOOK_SECONDS = 60
_TOO_MANY_CELLS = rb"memory allocation|Cell limit exceeded"  # python-calamine aborts up to 0.10, then raises

Row = Sequence[str]


@dataclass(frozen=True, eq=False)
class Table:
    """Rows as they stand in the file, blank ones too, so that messages can name them. They may be ragged."""

    source: str
    rows: Sequence[Row]
    sheet: str | None = None
    hidden: bool = False
    unit: str = "row"

    def place(self, row: int) -> str:
        sheet = "" if self.sheet is None else f"sheet {quoted(self.sheet)}, "
        return f"{sheet}{self.unit} {row + 1}"

    def error(self, cause: str, row: int | None = None) -> InputError:
        return InputError(cause, self.source, None if row is None else self.place(row))


def cell(row: Row, column: int | None) -> str:
    return tidy(row[column]) if column is not None and column < len(row) else ""


def is_blank(row: Row) -> bool:
    return not any(map(tidy, row))


def is_caption(row: Row) -> bool:
    """A comment, a rule of dashes, or a row of bracketed units."""
    filled = [text.strip() for text in row if text.strip()]
    return all(re.fullmatch(r"[-=+:| ]{3,}|\(.*\)|\[.*\]|# .*", text) for text in filled)


def is_footer(row: Row) -> bool:
    """A line of totals, or a sentence on its own, such as reports print below their rows."""
    filled = [name_key(text) for text in map(tidy, row) if text]
    totals = r"((grand |sub)?totals?|sum|count)( [a-z ]+)?:?|\(?[\d,]+ (rows?|records?)\b.*"
    if not filled or re.fullmatch(totals, filled[0]):
        return bool(filled) and not any(re.search(r"[^\W\d]", text) for text in filled[1:])
    return len(filled) == 1 and " " in filled[0]


def read_tables(
    file: File, encoding: str | None, notes: list[str], most_unpacked: int = MAX_BYTES
) -> list[Table]:
    """One table for a text file; one for each sheet of a workbook that holds anything."""
    if is_workbook(file):
        tables = _sheets(file, most_unpacked)
    else:
        tables = [Table(file.name, _split(file.text(encoding, notes), file.name))]
    if any(max(map(len, table.rows), default=0) > MAX_COLUMNS for table in tables):
        raise InputError(f"the table has more than the limit of {MAX_COLUMNS:,} columns", file.name)
    tables = [table for table in tables if not all(map(is_blank, table.rows))]
    if not tables:
        raise InputError("the file is empty", file.name)
    return tables


def sheet_named(tables: Sequence[Table], name: str) -> Table:
    for table in tables:
        if table.sheet is not None and name_key(table.sheet) == name_key(name):
            return table
    sheets = some(table.sheet for table in tables if table.sheet) or "none"
    raise tables[0].error(f"there is no sheet {quoted(name)} with data; its sheets are {sheets}")


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """CSV in which no text can pass for a formula."""
    text, guard = io.StringIO(), cache(guard_formula)
    guarded = ([guard(value) if isinstance(value, str) else value for value in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(guarded)
    return text.getvalue()


def refuse_too_many_lines(text: str, source: str) -> None:
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"the file has more than the limit of {MAX_ROWS:,} rows", source)


def _sheets(file: File, most_unpacked: int) -> list[Table]:
    if file.raw.startswith(b"PK"):
        members(file, most_unpacked)  # holds the limit on the unpacked size
    command = [sys.executable, "-P", sheet_worker.__file__]
    try:
        done = subprocess.run(command, input=file.raw, capture_output=True, timeout=_WORKBOOK_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError("the workbook takes too long to open; save the sheet as CSV", file.name) from None
    if done.returncode == sheet_worker.TOO_LARGE or re.search(_TOO_MANY_CELLS, done.stderr):
        cause = f"a sheet spans more than the limit of {sheet_worker.MAX_CELLS:,} cells, or is damaged"
        raise InputError(cause, file.name)
    if done.returncode:
        raise InputError("the workbook is damaged, locked with a password, or not a spreadsheet", file.name)
    return [Table(file.name, rows, name, hidden) for name, hidden, rows in json.loads(done.stdout)]


def _split(text: str, source: str) -> list[Row]:
    refuse_too_many_lines(text, source)
    if re.match(r"(?i)\s*<(\?xml|!doctype|html|table)", text):
        raise InputError("this is a web page or XML; open it in a spreadsheet and save it as xlsx", source)
    if declared := re.match(r'(?i)"?sep=(.)"?[^\w\n]*(?=\n)', text):
        return _split_at(declared[1], text[declared.end() :], source)
    return _split_at(_find_separator(text), text, source)


def _find_separator(text: str) -> str:
    """The character that divides most of the first rows; a space if none does."""
    lines = [line for line in text[:200_000].split("\n") if line.strip()][:200]

    def divided(separator: str) -> int:
        rows = csv.reader((line[:2000] + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
        try:
            return sum(len(row) > 1 for row in rows)
        except csv.Error:
            return 0

    best = max(_SEPARATORS, key=divided)
    return best if divided(best) > divided(" ") / 5 else " "


def _split_at(separator: str, text: str, source: str) -> list[Row]:
    if separator == " ":
        text = text.replace("\t", " ").replace("\xa0", " ")
        top = [line.strip() for line in text[:20_000].split("\n")[:-1] if line.strip()]
        if top and all("  " in line for line in top):  # aligned columns, whose cells may hold single spaces
            separator, text = "\t", re.sub(r"(?<=\S) {2,}(?=\S)", "\t", text)

    def parse(text: str, quoting: int = csv.QUOTE_MINIMAL) -> list[Row]:
        # Strict, because a lenient reader lets one stray quote swallow the rows after it.
        reader = csv.reader(
            io.StringIO(text),
            delimiter=separator,
            skipinitialspace=True,
            strict=True,
            quoting=quoting,  # type: ignore[arg-type]
        )
        rows: list[Row] = []
        try:
            rows.extend(map(tuple, reader))  # tuples, which the collector skips
        except csv.Error:
            cause = "a quotation mark is not closed, or a cell is far too long"
            raise InputError(cause, source, f"row {len(rows) + 1}") from None
        return rows

    try:
        return parse(text)
    except InputError:
        if separator == "\t" and not re.search(r'(?m)(^|\t)"[^"\t\n]*(\t|$)', text):
            return parse(text, csv.QUOTE_NONE)  # databases write tabs and never quote
        return parse(re.sub(rf'(?m)" +(?={re.escape(separator)}|$)', '"', text))
