"""Writes workbooks, in which text stays text."""

import io
from collections.abc import Container, Mapping, Sequence
from typing import Any

_CODES = {"date": "ddd d mmm yyyy", "time": "hh:mm"}
_USUAL_WIDTH = 11


def workbook_bytes(
    sheets: Mapping[str, Sequence[Sequence[Any]]],
    widths: Mapping[str, int],
    texts: Container[str],
    hidden: Container[str] = (),
) -> bytes:
    """A sheet's first row has its headings. Columns headed by one of `texts` keep what is typed as text."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        styles = {
            code: book.add_format({"num_format": code, "align": "left"}) for code in ("@", *_CODES.values())
        }
        bold = book.add_format({"bold": True, "bottom": 1})
        for name, (titles, *body) in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, titles, bold)
            for column, title in enumerate(titles):
                style = styles.get("@" if title in texts else _CODES.get(title, ""))
                sheet.set_column(column, column, widths.get(title, _USUAL_WIDTH), style)
                for number, row in enumerate(body, 1):
                    value = row[column] if column < len(row) else None
                    # `write` would turn a name that starts with = into a formula.
                    write = sheet.write_string if value and isinstance(value, str) else sheet.write
                    write(number, column, value, style)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(body), len(titles) - 1)
            if name in hidden:
                sheet.hide()
    return content.getvalue()
