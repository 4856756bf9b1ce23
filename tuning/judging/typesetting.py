"""Tables as LaTeX that fits a page of the `article` class, and needs only `booktabs`.

TeX does not wrap a table's cells by itself, so every piece of text carries a bound on its width. A table with
too many columns or rows for a page is set as several.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

_PAGE_POINTS, _GAP_POINTS = 345, 8  # the text's width, and the space between two columns
_PAGE_LINES = 32  # beside a long caption
_NARROWEST_TEXT = 55
# Bounds for Computer Modern at \small, in points.
_WIDTHS = {
    **dict.fromkeys("abcdeghknopqsuvxyz", 5.2),
    **dict.fromkeys("fijlrt.,:;()[]'- ", 3.7),
    **dict.fromkeys("0123456789", 4.7),
    **dict.fromkeys("ABCDEFGHIJKLNOPQRSTUVXYZmw%+=_±−", 7.8),
}
_WIDEST_LETTER, _BOLD = 9.6, 1.2
_SPECIAL = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # a row's \\ would take them as arguments
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "−": "$-$",
    "±": r"$\pm$",
    "†": r"$^{\dagger}$",
    "‡": r"$^{\ddagger}$",
    # pdflatex has these only as symbols.
    **{
        letter: "$\\" + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda") + "$"
        for letter in "αβγδεζηθικλμνξπρστυφχψω"
    },
}


class Entry(NamedTuple):
    """What stands in a table's cell. The first `bold` characters are set in bold."""

    text: str
    bold: int = 0

    @property
    def points(self) -> float:
        widths = [_WIDTHS.get(character, _WIDEST_LETTER) for character in self.text]
        return _BOLD * sum(widths[: self.bold]) + sum(widths[self.bold :])


Row = Sequence[Entry] | str  # a string is a heading over the rows that follow


def escaped(text: str) -> str:
    return "".join(_SPECIAL.get(character, character) for character in " ".join(text.split()))


def breakable(text: str, points: float = _PAGE_POINTS / 2) -> str:
    """Escaped. A name that is wider than `points` may break after a mark, or else anywhere."""

    def piece(part: str) -> str:
        return r"\penalty100{}".join(map(escaped, part)) if Entry(part).points > points else escaped(part)

    def word(whole: str) -> str:
        parts = re.findall(r"[^-_:,=]+[-_:,=]?|.", whole) if Entry(whole).points > points else [whole]
        return r"\allowbreak{}".join(map(piece, parts))

    return " ".join(map(word, text.split()))


def label_for(*names: str) -> str:
    """Names as part of a LaTeX label or a file's name."""
    plain = unicodedata.normalize("NFKD", " ".join(names)).lower()
    return "-".join(re.findall(r"[a-z0-9]+", plain))[:50].strip("-") or "unnamed"


def typeset(caption: str, label: str, header: Sequence[str], rows: Sequence[Row], text_columns: int) -> str:
    """The first `text_columns` hold names, which may wrap. They are repeated if the rest must be parted."""
    body = [row for row in rows if not isinstance(row, str)]
    needed = [max(row[at].points for row in body) for at in range(len(header))]
    wished = [max(points, Entry(name).points) for points, name in zip(needed, header, strict=True)]
    least = [
        max(0 if at < text_columns else needed[at], min(wished[at], _NARROWEST_TEXT))
        for at in range(len(header))
    ]
    tables: list[str] = []
    for columns in _side_by_side(least, text_columns):
        widths = _widths({at: (least[at], wished[at]) for at in columns})
        for page in _pages(rows, widths):
            number = len(tables) + 1
            own = (caption, label) if number == 1 else ("Continued.", f"{label}-{number}")
            tables.append(_table(*own, [list(map(Entry, header)), *page], widths, text_columns))
    return "\n".join(tables)


def _side_by_side(least: Sequence[float], text_columns: int) -> Iterator[list[int]]:
    columns = names = list(range(text_columns))
    for at in range(text_columns, len(least)):
        if columns != names and sum(least[each] + _GAP_POINTS for each in (*columns, at)) > _PAGE_POINTS:
            yield columns
            columns = names
        columns = [*columns, at]
    yield columns


def _widths(ranges: dict[int, tuple[float, float]]) -> dict[int, float]:
    """By column. What the page has to spare is shared out by how much each would like more."""
    spare = _PAGE_POINTS - sum(least + _GAP_POINTS for least, _ in ranges.values())
    wanted = sum(wished - least for least, wished in ranges.values())
    share = min(1.0, spare / wanted) if wanted else 0.0
    return {at: least + share * (wished - least) for at, (least, wished) in ranges.items()}


def _pages(rows: Sequence[Row], widths: dict[int, float]) -> Iterator[list[Row]]:
    """A page that begins in the middle of a group repeats its heading."""
    page: list[Row] = []
    heading, lines = "", 0.0
    for row in rows:
        if isinstance(row, str):
            heading = row
            continue
        if lines >= _PAGE_LINES:
            yield page
            page, lines = [], 0
        if heading and heading not in page:
            page.append(heading)
            lines += 1.5 + Entry(heading).points // _PAGE_POINTS
        page.append(row)
        lines += max(1 + row[at].points // (width + 1) for at, width in widths.items())
    yield page


def _table(caption: str, label: str, rows: Sequence[Row], widths: dict[int, float], text_columns: int) -> str:
    header, *body = (_row(row, widths, text_columns) + r" \\" for row in rows)
    alignment = "".join("l" if at < text_columns else "r" for at in widths)
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\small",
        rf"\setlength{{\tabcolsep}}{{{_GAP_POINTS // 2}pt}}",
        rf"\caption{{{breakable(caption)}}}",
        rf"\label{{{label}}}\smallskip",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        header,
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _row(row: Row, widths: dict[int, float], text_columns: int) -> str:
    if isinstance(row, str):
        heading = _cell(Entry(row), _PAGE_POINTS - _GAP_POINTS, is_text=True)
        return rf"\addlinespace\multicolumn{{{len(widths)}}}{{l}}{{\itshape {heading}}}"
    return " & ".join(_cell(row[at], width, at < text_columns) for at, width in widths.items())


def _cell(entry: Entry, width: float, is_text: bool) -> str:
    if entry.points > width + 0.01:
        ragged = r"\raggedright" if is_text else r"\raggedleft"
        return rf"\parbox[t]{{{int(width)}pt}}{{{ragged} {breakable(entry.text, width - 1)}\strut}}"
    if entry.bold:
        bold, rest = entry.text[: entry.bold], entry.text[entry.bold :]
        return rf"\textbf{{{escaped(bold)}}}" + " " * rest.startswith(" ") + escaped(rest)
    return escaped(entry.text)
