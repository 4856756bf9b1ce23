"""How long a million enrolments take to read, beside pandas told exactly what the file holds."""

import io
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import pandas as pd

from benchmarks.harness import Ledger, Row, median_seconds, table
from data import generate, read_enrolments
from data.enrolments.writing import enrolments_csv, write_enrolments
from search import Enrolments

EXAMS, STUDENTS, PERIODS, SEED = 7000, 240_000, 35, 0
SHEET_ROWS = 400_000  # a million would be past the limit of 50 MB unpacked
REPEATS = 3


@cache
def enrolments() -> Enrolments:
    return generate(EXAMS, STUDENTS, PERIODS, SEED).enrolments


def untidy() -> bytes:
    rows = (line.split(",") for line in enrolments_csv(enrolments()).splitlines()[1:])
    lines = (f'"{exam}";Zoë;{student}' for student, exam in rows)
    return "\r\n".join(["January", "", "Module code;Name;Student ID", *lines]).encode("cp1252")


def toronto() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        write_enrolments(enrolments(), Path(folder, "a.stu"))
        return Path(folder, "a.stu").read_bytes()


def workbook() -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        for number, line in enumerate(enrolments_csv(enrolments()).splitlines()[: SHEET_ROWS + 1]):
            sheet.write_row(number, 0, line.split(","))
    return content.getvalue()


# The file's name, its content, and how pandas is to read it.
FILES: dict[str, tuple[str, Callable[[], bytes], Callable[[io.BytesIO], pd.DataFrame]]] = {
    "CSV, a row per enrolment": ("a.csv", lambda: enrolments_csv(enrolments()).encode(), pd.read_csv),
    "CSV in cp1252, with a title, quotes and an extra column": (
        "a.csv",
        untidy,
        partial(pd.read_csv, sep=";", encoding="cp1252", skiprows=2),
    ),
    "Toronto `.stu`": ("a.stu", toronto, partial(pd.read_csv, sep=" ", names=range(30))),
    "xlsx, a row per enrolment": ("a.xlsx", workbook, partial(pd.read_excel, engine="calamine")),
}


def _reading(name: str, content: Callable[[], bytes], by_pandas: Callable[[io.BytesIO], object]) -> Row:
    raw = content()
    readers = {"ours": lambda: read_enrolments([(name, raw)]), "pandas": lambda: by_pandas(io.BytesIO(raw))}
    return {"enrolments": len(readers["ours"]().enrolments.taken), **median_seconds(readers, REPEATS)}


def run() -> None:
    ledger = Ledger("loading")
    for title, file in FILES.items():
        ledger.measure(title, _reading, *file)


def section() -> str:
    rows = [
        (title, f"{row['enrolments']:,}", f"{row['ours']:.2f}", f"{row['pandas']:.2f}")
        for title, row in Ledger("loading").rows.items()
    ]
    return f"""## Loading enrolments

`python -m benchmarks.loading` reads synthetic data with {EXAMS:,} exams, and gives medians of {REPEATS} runs.
Ours finds the layout and checks the enrolments. pandas is told the layout, and only reads the cells. The
workbook is cut short, because a million rows are past the limit of 50 MB unpacked.

{table(("File", "Enrolments", "Ours, s", "pandas, s"), rows)}"""


if __name__ == "__main__":
    run()
