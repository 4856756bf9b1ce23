"""Nottingham's 1994-95 session with its rooms, lengths and ties, entered as an exam office would enter them.

The university's description is prose. It is read where it lies, in the folder `nottingham` of
`FWB_REFERENCE_DATA`, and written out as a calendar file and three spreadsheets, which `fwb` then solves.
"""

import datetime as dt
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

import tomli_w

from benchmarks.harness import Ledger, Row, table
from data import load_instance, load_timetable, read_enrolments
from data.tables.rows import csv_text
from data.timetables.analysis import hardships
from search import Enrolments

SECONDS = 60
BACK_TO_BACK = 100  # as much as the highest priority for being early
FIRST_DAY = dt.date(1995, 1, 23)
DAYS = [FIRST_DAY + dt.timedelta(offset) for offset in range(13) if offset != 6]
CODE = re.compile(r"\b[A-Z][A-Z0-9]{5}E[0-9]\b")


@dataclass
class Entry:
    """What the office types in, and in `gaps` how often each kind of wish could not be typed as it stands."""

    enrolments: Enrolments
    rooms: dict[str, dict[str, Any]] = field(default_factory=dict)
    exams: dict[str, dict[str, Any]] = field(default_factory=dict)
    rules: list[tuple[str, str]] = field(default_factory=list)
    preferences: list[dict[str, Any]] = field(default_factory=list)
    gaps: Counter[str] = field(default_factory=Counter)

    def codes(self, text: str) -> list[str]:
        found = CODE.findall(text)
        self.gaps["unknown"] += sum(code not in self.exams for code in found)
        return [code for code in found if code in self.exams]

    def link(self, rule: str, codes: list[str]) -> None:
        if len(codes) > 1:
            self.rules.append((rule, "; ".join(codes)))

    def share_students(self, first: str, second: str) -> bool:
        number = self.enrolments.exams.index
        return number(first) in self.enrolments.graph.around(number(second))


def enter_rooms(entry: Entry, listing: str, assignments: str) -> None:
    entry.rooms = {name: {"seats": seats} for name, seats in re.findall(r"(?m)^(\S+) +(\d+)", listing)}
    entry.gaps["adjoining"] = listing.count("\\ together")
    for cells in entry.exams.values():  # this keeps the departments' own rooms for their own exams
        cells["rooms"] = "; ".join(entry.rooms)
    for text in re.split(r"\n(?=\S)", assignments):
        names = re.findall(r"\b[A-Z][A-Z0-9-]{4,}\b", CODE.sub("", text))
        if "then" in text:
            entry.gaps["two rooms"] += 1
            names = names[-1:]
        for code in entry.codes(text):
            entry.exams[code] |= {"rooms": "; ".join(names), "alone": "yes" * ("on its own" in text)}
            for name in set(names) - set(entry.rooms):
                entry.gaps["no seats"] += 1
                entry.rooms[name] = {"seats": entry.enrolments.sizes[entry.enrolments.exams.index(code)]}


def enter_coincidences(entry: Entry, listing: str) -> None:
    for line in listing.splitlines():
        entry.gaps["in one slot"] += "one after the other" in line
        entry.gaps["one room"] += "in one room" in line
        kept: list[str] = []
        for code in entry.codes(line):
            if any(entry.share_students(code, other) for other in kept):
                entry.gaps["shared student"] += 1
            else:
                kept.append(code)
        entry.link("together", kept)


def enter_earliness(entry: Entry, listing: str) -> None:
    priority = 0
    for line in listing.splitlines():
        priority = int(given[1]) if (given := re.search(r" (\d+)\b", line)) else priority
        for code in entry.codes(line):
            entry.gaps["earliness"] += 1
            entry.preferences += [
                {"exam": code, "avoid": [str(day)], "cost": priority * late // (len(DAYS) - 1)}
                for late, day in enumerate(DAYS[1:], 1)
            ]


def enter_wish(entry: Entry, paragraph: str) -> None:
    codes = entry.codes(paragraph)
    if "gap between" in paragraph:
        entry.gaps["gap"] += 1
    elif "spread out" in paragraph:
        entry.gaps["spread"] += 1
        entry.link("different day", codes)
    elif "immediately followed" in paragraph:
        entry.link("directly before", codes)
    elif "different times" in paragraph:
        entry.link("apart", codes)
    elif "\\ before /" in paragraph:
        for pair in product(codes[::2], codes[1::2]):
            entry.link("before", list(pair))
    elif closed := re.match(r"Room (\S+) unavailable morning of (.*)", paragraph):
        entry.rooms[closed[1]]["closed"] = f"{closed[2]} {FIRST_DAY.year} 09:00"
    else:
        for line in paragraph.splitlines():
            for code in CODE.findall(line):
                entry.exams.get(code, {})["fixed"] = "; ".join(allowed_times(line))


def allowed_times(line: str) -> list[str]:
    if "Thursday pm" in line:
        return ["Thursday 13:30", "Thursday 16:30"]
    if "any am" in line:
        return ["09:00"]
    named = [FIRST_DAY.replace(day=int(day)) for day in re.findall(r"(\d+)(?:st|nd|rd|th)\b", line)]
    if not named or "Jan" not in line:
        raise ValueError(f"this wish was not understood: {line}")
    return [
        str(day) for day in DAYS if (day < named[0] if "before" in line else named[0] <= day <= named[-1])
    ]


def read_session(source: Path) -> Entry:
    entry = Entry(read_enrolments(source / "enrolments.csv").enrolments)
    lengths = re.findall(r"(?m)^(\S+) .* (\d:\d\d) ", (source / "exams").read_text("latin-1"))
    entry.exams = {code: {"length": length} for code, length in lengths}
    _, *parts = re.split(r"(?m)^([A-Z]+(?: [A-Z]+)?).*\n-{4,}\n", (source / "data").read_text("latin-1"))
    sections = dict(zip(parts[::2], map(str.strip, parts[1::2]), strict=True))
    enter_rooms(entry, sections["ROOMS"], sections["ROOM ASSIGNMENTS"])
    enter_coincidences(entry, sections["COINCIDENCES"])
    enter_earliness(entry, sections["EARLINESS PRIORITY"])
    for paragraph in re.split(r"\n\s*\n", sections["MISC"]):
        enter_wish(entry, paragraph)
    return entry


def write_files(entry: Entry, folder: Path) -> Path:
    def rows(key: str, entries: dict[str, dict[str, Any]], *headings: str) -> list[tuple[Any, ...]]:
        body = ((name, *(cells.get(each, "") for each in headings)) for name, cells in entries.items())
        return [(key, *headings), *body]

    sheets = {
        "rooms.csv": rows("room", entry.rooms, "seats", "closed"),
        "exams.csv": rows("exam", entry.exams, "length", "rooms", "alone", "fixed"),
        "rules.csv": [("rule", "exams"), *entry.rules],
    }
    for name, content in sheets.items():
        (folder / name).write_text(csv_text(content), "utf-8")
    calendar = {
        "first_day": DAYS[0],
        "last_day": DAYS[-1],
        "times": ["09:00", "13:30", "16:30"],
        "days_off": ["Sunday"],
        "sheets": list(sheets),
        "short_days": {"Saturday": ["09:00"]},
        "minutes_at": {"09:00": 180},
        "weights": {"back_to_back": BACK_TO_BACK},
        "preferences": entry.preferences,
    }
    (folder / "calendar.toml").write_text(tomli_w.dumps(calendar), "utf-8")
    return folder / "calendar.toml"


def solve_session(source: Path, seconds: float) -> Row:
    """The figures are those of `fwb check` on the exported spreadsheet."""
    entry, enrolments = read_session(source), source / "enrolments.csv"
    with tempfile.TemporaryDirectory() as folder:
        calendar, out = write_files(entry, Path(folder)), Path(folder) / "timetable.xlsx"

        def fwb(command: str, *arguments: object) -> dict[str, Any]:
            words = (sys.executable, "-m", "workbench.cli", command, enrolments, *arguments)
            done = subprocess.run(
                [*map(str, words), "--calendar", str(calendar), "--json"],
                env={**os.environ, "FWB_HOME": folder},
                capture_output=True,
                text=True,
            )
            if done.returncode:
                raise RuntimeError(f"fwb {command} failed: {done.stderr}")
            return json.loads(done.stdout)

        solved = fwb("solve", "--seconds", seconds, "--out", out)
        checked, instance = fwb("check", out), load_instance(enrolments, calendar=calendar)
        met = hardships(instance, load_timetable(instance, out).periods)
    problem = instance.problem
    return {
        **{key: checked[key] for key in ("exams", "students", "periods", "penalty", "components")},
        "iterations": solved["iterations"],
        "rooms": len(entry.rooms),
        "links": len(problem.links),
        "split": int((problem.fewest_rooms > 1).sum()),
        "back_to_back": met["Back to back"],
        "gaps": dict(+entry.gaps),
    }


def run() -> None:
    if folder := os.environ.get("FWB_REFERENCE_DATA"):
        Ledger("nottingham").measure("session", solve_session, Path(folder) / "nottingham", SECONDS)


GAPS = {
    "gap": "A free period between a student's exams, as a hard rule. It is a cost here",
    "adjoining": "Pairs of adjoining rooms, better for a split exam than distant ones. Any rooms are used",
    "two rooms": "An exam that begins in one room and goes on in another. It has the second alone",
    "in one slot": "Two exams one after the other within a period",
    "shared student": "Exams left out of a group that is to coincide, because they share a student with it",
    "one room": "Coinciding exams that are to have one room to themselves. They coincide, in any rooms",
    "spread": "Groups to be spread out. Their exams are on different days, and no more is asked",
    "earliness": "Priorities for being early, which have no scale. Each costs up to its priority, by day",
    "no seats": "Departments' rooms whose seats are not given. Each is as large as its exam",
    "unknown": "Codes in the rules that are not among the exams",
}


def section() -> str:
    row = Ledger("nottingham").rows["session"]
    gaps = [(GAPS[kind], row["gaps"][kind]) for kind in GAPS if kind in row["gaps"]]
    return f"""## Nottingham with its rooms, lengths and ties

`python -m benchmarks.nottingham`: the University of Nottingham's 1994-95 session, from the folder
`nottingham` of `FWB_REFERENCE_DATA`, entered as a calendar file and three spreadsheets. It has {row["exams"]}
exams, {row["students"]:,} students, {row["periods"]} periods, {row["rooms"]} rooms and {row["links"]} linked
pairs, and {row["split"]} exams must be split.

`fwb solve` for {SECONDS} s on one core, seed 0, gives a timetable that `fwb check` finds feasible.
{row["back_to_back"]:,} students have exams back to back. The penalty is {row["penalty"]:,}, at {BACK_TO_BACK}
for each such pair, of which {row["components"]["preferences"]:,} is for exams that are later than wished.
The weights are ours, so no published figure compares.

{table(["What could not be entered as it stands", "Cases"], gaps)}"""


if __name__ == "__main__":
    run()
