import json
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from workbench.cli import main
from workbench.workspace import Workspace

ROOT = Path(__file__).parents[3]
LIST = "student,exam\nann,0012\nann,1E5\nbob,0012\nbob,MATH1\ncy,MATH1\ncy,1E5\n"
CALENDAR = 'first_day = 2027-01-11\nperiods = 7\ntimes = ["9am", "2pm"]\n[fixed]\nMATH1 = "12 Jan 2027 2pm"\n'
QUICK = ("--method", "tabu", "--iterations", "30")


@pytest.fixture
def fwb(capsys, tmp_path, monkeypatch):
    """Runs a command in a folder with `list.csv` and `cal.toml`; gives its exit code, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    Path("list.csv").write_text(LIST)
    Path("cal.toml").write_text(CALENDAR)

    def fwb(*arguments):
        with pytest.raises(SystemExit) as end:
            main(arguments)
        out, err = capsys.readouterr()
        return end.value.code, json.loads(out) if "--json" in arguments and out else out, err

    return fwb


@pytest.mark.parametrize("name", ["t.sol", "t.csv", "T.XLSX"])
def test_check_agrees_with_what_solve_wrote(name, fwb):
    code, solved, _ = fwb("solve", "sample-small", *QUICK, "--out", name, "--json")
    assert (code, solved["iterations"], solved["controller"] is None) == (0, 30, False)
    code, checked, _ = fwb("check", "sample-small", name, "--json")
    keys = ("feasible", "penalty", "cost", "exams", "students", "best_known")
    assert [checked[key] for key in keys] == [solved[key] for key in keys]
    assert (code, checked["cost"], checked["best_known"]) == (0, checked["penalty"] / 1200, None)


def test_a_benchmark_shows_its_gap(fwb, toronto, reference_data):
    _, out, _ = fwb("check", "HEC-S-92", str(reference_data / "solutions" / "hec-s-92.sol"))
    assert "(penalty 28,342), 0.06% above the best known 10.0337" in out


def test_a_controller_implies_its_method(fwb):
    _, solved, _ = fwb(
        "solve", "sample-small", "--controller", "asmuni-ld-le", "--set", "resort_every=2", "--json"
    )
    assert (solved["method"], solved["controller"], solved["options"]["resort_every"]) == (
        "construct",
        "asmuni-ld-le",
        2,
    )


def test_a_calendar_gives_dates_to_exports_and_to_the_checker(fwb):
    dated = ("--calendar", "cal.toml")
    assert fwb("solve", "list.csv", *dated, *QUICK, "--out", "t.csv")[0] == 0
    assert "MATH1,2027-01-12,14:00,2" in Path("t.csv").read_text()
    assert fwb("export", "list.csv", "t.csv", "bob.ics", "--student", "bob", *dated)[0] == 0
    assert Path("bob.ics").read_text().count("BEGIN:VEVENT") == 2
    Path("t.sol").write_text("MATH1 0\n0012 0\n")
    code, out, _ = fwb("check", "list.csv", "t.sol", *dated)
    assert (
        code == 1 and "3 broken constraints" in out and "MATH1 is not allowed in Mon 11 Jan 2027 09:00" in out
    )
    assert fwb("export", "list.csv", "t.sol", "bad.csv", *dated)[0] == 1 and not Path("bad.csv").exists()


def test_no_timetable_is_exit_1_with_the_cause_and_no_file(fwb):
    code, solved, err = fwb("solve", "list.csv", "--periods", "2", *QUICK, "--out", "t.sol", "--json")
    assert (code, solved["feasible"], solved["cost"]) == (1, False, None)
    assert "clash" in err and not Path("t.sol").exists()


def test_columns_can_be_chosen(fwb):
    Path("odd.csv").write_text(LIST.replace("student,exam", "wer,was"))
    assert "--student-column" in fwb("solve", "odd.csv", "--periods", "5")[2]
    chosen = ("--student-column", "wer", "--exam-column", "2")
    assert fwb("solve", "odd.csv", "--periods", "5", *QUICK, *chosen, "--json")[1]["students"] == 3
    assert "the same as before" in fwb("repeat", "last")[2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve nowhere", "nowhere: there is no such file, sample or benchmark"),
        ("solve " + "x" * 300, "there is no such file"),
        ("solve list.csv", "list.csv: the file does not say how many periods"),
        ("solve sample-small --periods 501", "limit of 500"),
        ("solve sample-small --periods 0", "at least one period"),
        ("solve sample-small --seconds 1 --iterations 1", "not both"),
        ("solve sample-small --seconds nan", "above 0"),
        ("solve sample-small --method guess", "no method 'guess'"),
        (
            "solve sample-small --controller nobody",
            "nobody: there is no such file, preset or saved controller",
        ),
        ("solve sample-small --set colour", "KEY=VALUE"),
        ("solve sample-small --calendar list.csv", "list.csv, line 1: not valid TOML"),
        ("solve sample-small --out t.pdf", "t.pdf: a timetable is written as"),
        ("solve sample-small --out list.csv/t.sol", "cannot be written"),
        ("solve list.csv --periods 5 --out list.csv", "this is the enrolment file"),
        ("export list.csv t.sol list.csv --periods 5", "this is the enrolment file"),
        ("check sample-small gone.sol", "gone.sol: there is no such file"),
        ("repeat last", "no such run"),
        ("repeat cal.toml", "cal.toml, line 1: the JSON is damaged"),
        ("report nothing", "no such run or study"),
        ("data import list.csv", "no file of the Toronto benchmark"),
        ("data generate a.csv --exams 25001", "limit of 25,000"),
    ],
)
def test_bad_input_is_one_message_and_exit_2(arguments, message, fwb):
    code, out, err = fwb(*arguments.split())
    assert (code, out, err.count("\n")) == (2, "", 1) and message in err
    assert Path("list.csv").read_text() == LIST


def test_names_cannot_steer_the_terminal(fwb):
    Path("list.csv").write_text(LIST.replace("MATH1", "\x1b[2JMATH"))
    Path("t.sol").write_text("0012 0\n")
    out = fwb("check", "list.csv", "t.sol", "--periods", "3")[1]
    assert "\x1b" not in out and r"\x1b[2JMATH" in out


def test_generated_data_is_listed_as_synthetic_and_solves(fwb):
    assert "synthetic" in fwb("data", "generate", "g.stu", "--exams", "30", "--periods", "15")[1]
    assert fwb("solve", "g.stu", "--periods", "15", *QUICK, "--json")[1]["students"] == 600
    listed = fwb("data", "list", "--json")[1]["instances"]
    assert [(row["kind"], row["available"]) for row in listed] == [("synthetic", True)] * 4 + [
        ("benchmark", False)
    ] * 25
    assert "fwb data fetch" in fwb("data", "list")[1]


def test_runs_are_stored_listed_and_written_out_later(fwb):
    solved = fwb("solve", "sample-small", *QUICK, "--out", "first.sol", "--json")[1]
    (Workspace().runs_folder / "torn.json").write_text("{")
    _, out, err = fwb("runs")
    assert solved["run"] in out and "torn.json" in err
    assert fwb("report", solved["run"], "--out", "later.sol")[0] == fwb("report", solved["run"])[0] == 0
    assert Path("later.sol").read_text() == Path("first.sol").read_text()
    assert f"{solved['cost']:.4f}" in Path("report.html").read_text("utf-8")


def test_a_workspace_that_cannot_be_written_costs_no_timetable(fwb, monkeypatch):
    monkeypatch.setenv("FWB_HOME", "list.csv")
    code, solved, err = fwb("solve", "sample-small", *QUICK, "--out", "t.sol", "--json")
    assert (code, solved["run"], Path("t.sol").exists()) == (0, None, True) and "not stored" in err


def test_the_manual_names_every_flag_and_its_calendar_solves(fwb):
    reference = ROOT / "docs" / "reference"
    manual = "".join(page.read_text("utf-8") for page in reference.glob("*.md"))
    commands = re.findall(r"(?m)^  (\w+)  ", fwb("--help")[1].partition("Commands:")[2])
    assert len(commands) > 10
    for command in [*commands, "data list", "data generate"]:
        flags = re.findall(r"(?m)^  (--[\w-]+)", fwb(*command.split(), "--help")[1])
        assert [word for word in (f"fwb {command}", *flags) if word not in manual] == []
    example = re.search(r"(?s)```toml\n(.*?)```", (reference / "calendars.md").read_text("utf-8"))[1]
    Path("cal.toml").write_text(example)
    code, solved, _ = fwb("solve", "sample-small", "--calendar", "cal.toml", *QUICK, "--json")
    assert (code, solved["periods"]) == (0, 28)
    assert [key for key in solved if f"`{key}`" not in manual] == []


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
def test_ctrl_c_keeps_the_best_and_nothing_heavy_was_imported(tmp_path):
    out, arguments = (
        tmp_path / "t.sol",
        ["solve", "sample-small", "--method", "tabu", "--seconds", "600", "--json"],
    )
    command = [sys.executable, "-X", "importtime", "-m", "workbench.cli", *arguments, "--out", str(out)]
    with subprocess.Popen(
        command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as child:
        try:
            imported = set()
            for line in child.stderr:
                imported.add(line.rpartition("|")[2].strip())
                if line.startswith("Searching"):
                    child.send_signal(signal.SIGINT)
            solved = json.load(child.stdout)
            child.wait(30)
        finally:
            child.kill()
    assert (child.returncode, solved["stopped"], solved["feasible"]) == (0, True, True)
    assert len(out.read_text().splitlines()) == 80
    assert "numba" in imported and not imported & {
        "streamlit",
        "optuna",
        "pandas",
        "plotly",
        "pooch",
        "skfuzzy",
    }
