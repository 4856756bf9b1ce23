"""Commands say how they read a file, and write over nothing that they should keep."""

import json
import os
import shutil
from pathlib import Path

import pytest

from workbench.cli import main
from workbench.workspace import Workspace

CASES = Path(__file__).parents[2] / "data" / "fixtures" / "enrolments"
QUICK = "--periods 6 --method construct"
PLACEMENT = """
format = 1
name = "cheap"
kind = "sugeno"
rules = ["if cost is low then placement is 1", "if cost is high then placement is 0"]
outputs.placement = { range = [0, 1] }
[inputs.cost]
range = [0, 1]
terms.low = { shape = "gaussian", sigma = 0.4, centre = 0 }
terms.high = { shape = "gaussian", sigma = 0.4, centre = 1 }
"""


@pytest.fixture
def fwb(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(CASES, tmp_path / "cases"))

    def fwb(command):
        with pytest.raises(SystemExit) as end:
            main(command.split())
        return end.value.code, "".join(capsys.readouterr())

    return fwb


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("subject-and-number.csv", "Students are 'ID', and exams are in 'SUBJ', 'COURSE' together."),
        ("subject-and-number.csv", "6 enrolments. For example, student 's1' sits 'BOT 101', 'GEO 101'."),
        ("dropped-status.csv --keep-dropped", "3 exams, 2 students, 4 enrolments"),
        ("two-sheets.xlsx --sheet Day --sheet Evening", "3 exams, 2 students, 4 enrolments"),
        ("dropped-status.csv --add unknown-headings.csv", "3 exams, 4 students, 7 enrolments"),
    ],
)
def test_solve_prints_how_it_read_a_table_and_its_run_opens(arguments, words, fwb):
    code, printed = fwb(f"solve {arguments} {QUICK}")
    assert code == 0 and words in printed
    assert fwb("report last --out t.sol")[0] == 0


def test_a_controller_may_be_named_for_each_socket_and_the_run_repeats(fwb):
    Path("p.toml").write_text(PLACEMENT)
    code, printed = fwb("solve sample-small --controller p.toml --controller asmuni")
    assert code == 0 and "construct with asmuni, placement by cheap" in printed
    assert "the same as before" in fwb("repeat last")[1]
    code, printed = fwb("solve sample-small --controller asmuni --controller asmuni-ld-le")
    assert code == 2 and "two controllers for difficulty" in printed


def test_exams_in_periods_that_overlap_clash(fwb):
    code, printed = fwb(
        "check overlapping-enrolments.csv overlapping-timetable.csv --calendar overlapping-periods.toml"
    )
    assert code == 1 and "4 broken constraints" in printed and "some periods overlap" in printed
    assert (
        fwb("solve overlapping-enrolments.csv --calendar overlapping-periods.toml --method construct")[0] != 0
    )


def test_a_calendars_guessed_encoding_is_named(fwb):
    printed = fwb("solve dropped-status.csv --calendar gbk-calendar.toml --method construct")[1]
    assert (
        "gbk-calendar.toml: the file is not Unicode, and was read as gb18030" in printed
        and "--encoding" not in printed
    )


@pytest.mark.parametrize(("written", "kept"), [("a.csv", "a.csv"), ("a.stu", "a.crs")])
def test_the_generator_replaces_a_file_only_when_forced(written, kept, fwb):
    Path(kept).write_text("mine")
    code, printed = fwb(f"data generate {written} --exams 30")
    assert code == 2 and "--force" in printed and Path(kept).read_text() == "mine"
    assert fwb(f"data generate {written} --exams 30 --force")[0] == 0 and Path(kept).read_text() != "mine"


@pytest.mark.parametrize("link", ["link.csv", "link.html"])
def test_an_input_is_known_under_another_name(link, fwb):
    os.link("dropped-status.csv", link)
    code, printed = fwb(f"solve dropped-status.csv {QUICK} --out {link}")
    assert code == 2 and "this is the enrolment file" in printed


def test_the_list_of_runs_marks_what_is_out_of_date_and_outlives_a_damaged_run(fwb):
    for name in ("dropped-status.csv", "unknown-headings.csv"):
        fwb(f"solve {name} {QUICK}")
    damaged = Workspace().find_run("last")
    content = json.loads(damaged.read_text())
    content["summary"]["cost"] = "low"
    damaged.write_text(json.dumps(content))
    with Path("dropped-status.csv").open("a") as file:
        file.write("s3,BOT1,Enrolled\n")
    code, printed = fwb("runs")
    assert code == 0 and "summary, cost: the run file holds a value of the wrong kind" in printed
    assert "Out of date. The enrolments in dropped-status.csv have changed." in printed
