"""`--column`, and what the commands make of other offices' timetables."""

from pathlib import Path

import pytest

OFFICE = Path(__file__).parents[2] / "data" / "fixtures" / "office"


@pytest.fixture
def fwb(fwb, monkeypatch):
    monkeypatch.chdir(OFFICE)
    return fwb


def test_a_question_names_the_flag_that_answers_it(fwb, tmp_path):
    amend = "solve enrol.csv --calendar cal.toml --iterations 50 --from from-one.csv"
    assert "use --column period-from-1=slot" in fwb(amend, 2)
    summary = fwb(f"{amend} --column period-from-1=slot --json --out {tmp_path}/t.csv")
    assert (summary["moved"], summary["rehoused"]) == ([], [])
    assert "E1,2027-01-11,09:00,3,Hall" in (tmp_path / "t.csv").read_text()


def test_check_and_export_take_columns_too(fwb, tmp_path):
    timetable = tmp_path / "t.csv"
    timetable.write_text("Fach,Nr,Platz\nE1,0,Hall\nE2,2,Hall\nE3,3,Lab\nE4,5,Lab\n")
    given = f"enrol.csv {timetable} --calendar cal.toml"
    assert "The columns are 'Fach', 'Nr', 'Platz'" in fwb(f"check {given}", 2)
    assert fwb(f"check {given} --column period=nr --json")["penalty"] == 13
    fwb(f"export {given} {tmp_path}/out.sol --column period=2")
    assert (tmp_path / "out.sol").read_text().startswith("E1 0 @ Hall\nE2 2 @ Hall")
    assert "expected ROLE=HEADING" in fwb(f"check {given} --column Nr", 2)
    assert "give --from" in fwb("solve enrol.csv --calendar cal.toml --column period=Nr", 2)


def test_a_clash_by_the_timetables_own_lengths_fails_the_check_and_the_export(fwb, tmp_path):
    given = "enrol.csv overlap.csv --calendar overlap.toml"
    assert [each["students"] for each in fwb(f"check {given} --json", 1)["violations"]] == [["S001"]]
    assert "infeasible" in fwb(f"export {given} {tmp_path}/out.csv", 1)
