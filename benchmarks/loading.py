"""How long a million enrolments take to generate and to read, in each layout."""

import io
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from benchmarks.harness import Ledger, Row, beside_first_release, table
from data import generate
from data.enrolments.writing import enrolments_csv, write_enrolments
from search import Enrolments

EXAMS, STUDENTS, PERIODS, SEED = 7000, 240_000, 35, 0
SHEET_ROWS = 400_000  # a million would be past the limit of 50 MB unpacked
REPEATS = 3
_PROGRAM = """
import json, pathlib, sys, time
from data import read_enrolments
path = pathlib.Path(sys.argv[1])
files = [(path.name, path.read_bytes())]
for _ in sys.stdin:
    began = time.perf_counter()
    count = len(read_enrolments(files).enrolments.taken)
    print(json.dumps(dict(enrolments=count, seconds=time.perf_counter() - began)), flush=True)
"""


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


FILES: dict[str, tuple[str, Callable[[], bytes]]] = {
    "CSV, a row per enrolment": ("a.csv", lambda: enrolments_csv(enrolments()).encode()),
    "CSV in cp1252, with a title, quotes and an extra column": ("a.csv", untidy),
    "CSV, a row per student": ("a.csv", lambda: enrolments_csv(enrolments(), across=True).encode()),
    "Toronto `.stu`": ("a.stu", toronto),
    "xlsx, a row per enrolment": ("a.xlsx", workbook),
}


def timed(work: Callable[[], Enrolments]) -> Row:
    seconds = []
    for _ in range(REPEATS):
        began = time.perf_counter()
        made = work()
        seconds.append(time.perf_counter() - began)
    return {"enrolments": len(made.taken), "seconds": round(statistics.median(seconds), 3)}


def reading(name: str, content: Callable[[], bytes]) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        size = Path(folder, name).write_bytes(content())
        return {**beside_first_release(_PROGRAM, REPEATS, str(Path(folder, name))), "bytes": size}


def run() -> None:
    ledger = Ledger("loading")
    ledger.measure("generate", timed, enrolments.__wrapped__)
    for title, (name, content) in FILES.items():
        ledger.measure(f"read/{title}", partial(reading, name, content))


def section() -> str:
    ledger = Ledger("loading")
    rows = [
        (
            row["key"].removeprefix("read/"),
            f"{row['now']['enrolments']:,}",
            f"{row['bytes'] / 2**20:.1f}",
            *(f"{row[when]['seconds']:.2f}" for when in ("now", "then")),
        )
        for row in ledger.under("read/")
    ]
    return (
        "## Loading enrolments\n\n"
        f"`python -m benchmarks.loading`: synthetic data with {EXAMS:,} exams and {STUDENTS:,} students "
        f"(seed {SEED}), generated in {ledger.rows['generate']['seconds']:.2f} s. Each time runs from the "
        f"bytes to checked enrolments, on one core, and is the median of {REPEATS}. The workbook holds "
        f"the first {SHEET_ROWS:,} rows, because a million are past the limit of 50 MB unpacked.\n\n"
        + table(("File", "Enrolments", "MB", "Seconds", "Release 1.0.0"), rows)
    )


if __name__ == "__main__":
    run()
