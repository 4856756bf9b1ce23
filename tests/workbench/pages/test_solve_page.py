"""From an upload and a calendar to a timetable, without a browser."""

import os
import shutil
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from data import Calendar, read_enrolments, save_calendar
from search import METHODS
from tuning.runs import repeat, run
from workbench.pages.calendar import _last_draft
from workbench.pages.instances.reading_fields import Upload
from workbench.shell import in_hand, jobs, state, store
from workbench.widgets import sat

CASES = Path(__file__).parents[2] / "data" / "fixtures" / "enrolments"
TERM = b"student,exam\nann,A\nann,B\nbob,C\n"
MAY = Calendar.weekdays("2027-05-10", 2).edit(name="May")


def page(address):
    from importlib import import_module

    import_module(f"workbench.pages.{address}").render()


def shown(address):
    return AppTest.from_function(page, args=[address], default_timeout=120).run()


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def said(app):
    alerts = (*app.error, *app.warning, *app.info, *app.exception)
    return " ".join(each.value.replace("\\", "").replace("\u2060", "") for each in alerts)


def solved():
    shown("solve")
    jobs.current("solve").wait()
    return jobs.current("solve").result.run


@pytest.fixture
def term(monkeypatch):
    for module in ("calendar", "instances.browsing"):
        monkeypatch.setattr(f"workbench.pages.{module}.go_to", lambda _: None)
    store.workspace().save_instance(read_enrolments([("term.csv", TERM)]), periods=4)
    state.remember("solve.method", "construct")
    save_calendar(MAY, store.workspace().drafts_folder / "calendar.toml")


def uploaded(*files):
    state.remember("instances.tab", "Upload enrolments")
    state.shared(Upload).replace_files(files)
    return settled(shown("instances"))


def settled(app):
    jobs.current("upload").wait()
    return app.run()


def test_save_and_solve_solves_with_the_calendar_as_it_now_is(term):
    for period, time in enumerate(("09:00", "13:00")):
        state.shared(_last_draft).edit(fixed={"A": time})
        press(shown("calendar"), "Save and solve")
        assert solved().result.timetable[0] == period
    assert any("calendar May, version 2" in each.value.replace("\\", "") for each in shown("solve").caption)


def test_late_enrolments_mark_the_timetable_and_withhold_its_downloads(term):
    press(shown("calendar"), "Save and solve")
    solved()
    state.remember("solve.tab", "Download")
    app = shown("solve")
    assert len(app.get("download_button")) == 5 and "Out of date" not in said(app)
    store.workspace().save_instance(read_enrolments([("term.csv", TERM + b"ann,C\n")]), periods=4)
    assert "no longer holds: exams" in said(app.run()) and len(app.get("download_button")) == 1
    state.remember("solve.view", "history")
    assert shown("solve").dataframe[0].value["Note"].tolist() == ["out of date"]


def test_an_outdated_result_is_replanned_in_one_press_and_names_who_is_affected(term):
    press(shown("calendar"), "Save and solve")
    before = solved()
    app = shown("solve")
    assert app.tabs[0].label == "Timetable" and app.tabs[-1].label == "Search"
    assert (app.metric[0].label, app.metric[0].value) == ("Clashes", "None")
    assert "Iterations" not in [each.label for each in app.metric]
    twin = "AB"[list(before.result.timetable[:2]).index(before.result.timetable[2])]
    store.workspace().save_instance(
        read_enrolments([("term.csv", TERM + f"bob,{twin}\n".encode())]), periods=4
    )
    assert "(bob)" in said(app.run())
    press(app, "Re-plan with the fewest moves")
    assert solved().summary()["moved"] == ["C"]
    app = shown("solve")
    assert not said(app) and len(app.get("download_button")) == 3
    assert any("proven to be the fewest" in each.value for each in app.markdown)


def test_an_uploaded_timetable_is_replanned_and_further_moves_can_be_taken(term):
    state.remember("solve.view", "replan")
    state.remember("solve.replan.files", (("old.sol", b"A 0\nB 1\nC 0\nGone 2\n"),))
    press(shown("solve"), "Re-plan")
    assert (solved().summary()["moved"], solved().summary()["dropped"]) == ([], ["Gone"])
    state.remember("solve.tab", "Further moves")
    press(shown("solve"), "Re-plan with that many")
    assert solved().summary()["moved"] == ["B"] and solved().result.penalty == 4


def test_further_moves_leave_alone_what_the_run_counted_as_sat(term):
    longer = Calendar.weekdays("2027-05-10", 4).edit(name="May")
    in_hand.take_calendar(store.workspace().save_calendar(longer).name)
    instance = in_hand.instance()
    state.remember(sat._key(instance), instance.starts[1].isoformat())
    state.remember("solve.view", "replan")
    state.remember("solve.replan.files", (("old.sol", b"A 0\nB 1\nC 0\n"),))
    press(shown("solve"), "Re-plan")
    assert solved().amendment.sat_until == instance.starts[1]
    state.remember(sat._key(instance), "nothing")
    state.remember("solve.tab", "Further moves")
    press(shown("solve"), "Re-plan with that many")
    assert (solved().summary()["moved"], solved().amendment.sat_until) == (["B"], instance.starts[1])


def test_the_solve_button_on_instances_keeps_the_chosen_calendar(term):
    in_hand.take_calendar(store.workspace().save_calendar(MAY).name)
    state.remember("instances.chosen", "term")
    press(shown("instances"), "Solve")
    press(shown("solve"), "Solve")
    assert solved().instance.calendar == MAY


def test_each_socket_has_a_picker_and_a_controller_from_another_page_finds_its_own(term):
    state.remember("solve.method", "tabu")
    state.remember("solve.controller", "asmuni")
    chosen = {box.label: box.value for box in shown("solve").selectbox if box.label.endswith("controller")}
    assert list(chosen) == [f"{each.name.capitalize()} controller" for each in METHODS["tabu"].all_sockets]
    assert chosen["Difficulty controller"] == "asmuni"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("dropped-status.csv", "use “Statuses to leave out”"),
        ("row-per-exam.csv", "use the layout “A row per exam”"),
        ("two-sheets.xlsx", "“Read all together”"),
        ("clash-list.csv", "pairs of exams"),
    ],
)
def test_the_apps_messages_name_its_own_controls(name, words):
    message = said(uploaded((name, (CASES / name).read_bytes())))
    assert words in message and "--" not in message


def test_a_doubted_reading_can_be_confirmed():
    app = uploaded(("a.csv", b"student,exam,attempt\ns1,A,1\ns1,A,2\ns1,B,1\n"))
    assert "differ in 'attempt'" in said(app) and not app.metric
    assert [each.value for each in settled(press(app, "The columns are right as shown")).metric] == [
        "2",
        "1",
        "2",
    ]


def test_the_hint_on_periods_counts_exams_that_all_clash():
    pairs = "".join(f"s{a}-{b},E{exam}\n" for a in range(21) for b in range(a) for exam in (a, b))
    app = uploaded(("a.csv", f"student,exam\n{pairs}".encode()))
    assert any("at least 21 periods" in each.value for each in app.caption)


def test_after_a_restart_the_pages_open_on_the_enrolments_saved_last_and_their_calendar():
    workspace = store.workspace()
    for name in ("may.csv", "january.csv"):
        saved = workspace.save_instance(read_enrolments([(name, TERM)]), periods=4)
    os.utime(saved.path, (2**31 - 1, 2**31 - 1))  # a coarse clock could give both one time
    workspace.save_calendar(MAY)
    workspace.save_run(run(workspace.resolve_instance("january", None, "May"), "construct"))
    assert [box.value for box in shown("solve").selectbox[:2]] == ["january", "May"]
    assert [box.value for box in shown("calendar").selectbox if box.label == "For the exams of"] == [
        "january"
    ]


def test_the_instance_and_calendar_chosen_on_one_page_are_those_of_the_others(term):
    store.workspace().save_calendar(Calendar.weekdays("2027-05-10", 30).edit(name="May"))
    app = shown("solve")
    app.selectbox[0].select("sample-medium").run().selectbox[1].select("May").run()

    def chosen(address, label):
        app = shown(address)
        return next(box.value for box in (*app.selectbox, *app.multiselect) if box.label == label)

    assert chosen("calendar", "For the exams of") == chosen("instances", "Instance") == "sample-medium"
    assert (chosen("compare", "Instances"), chosen("compare", "Calendar")) == (["sample-medium"], "May")


def test_earlier_runs_show_their_own_time_in_a_copied_workspace():
    workspace = store.workspace()
    stored = workspace.find_run(
        workspace.save_run(run(workspace.resolve_instance("sample-small"), "construct"))
    )
    shutil.move(stored, stored.with_stem("20260102-030405-abcd"))
    state.remember("solve.view", "history")
    assert str(shown("solve").dataframe[0].value["Finished"][0]) == "2026-01-02 03:04:05"


def test_an_impossible_set_up_leads_to_the_least_bad_timetable_which_is_amended_and_finished(
    term, monkeypatch
):
    for module in ("solve.timetable", "amend.searching"):
        monkeypatch.setattr(f"workbench.pages.{module}.go_to", lambda _: None)
    store.workspace().save_instance(read_enrolments([("term.csv", TERM)]), periods=1)
    press(shown("solve"), "Find the least bad timetable")
    assert [each.students for each in solved().result.violations] == [("ann",)]
    app = shown("solve")
    assert "a clash for 1 student" in said(app) and app.tabs[1].label == "Broken rules"
    press(app, "Amend by hand")
    press(shown("amend"), "Finish with broken rules")
    assert not solved().result.feasible and solved().amendment.by_hand
    assert repeat(store.workspace().resolve_run("last")).listing == solved().listing


def test_the_page_says_what_has_been_sat_and_which_version_was_handed_out(term, monkeypatch):
    monkeypatch.setenv("FWB_NOW", "2027-05-10T10:00")
    press(shown("calendar"), "Save and solve")
    solved()
    press(shown("solve"), "Mark as handed out")
    for choice, moment in (("today", "2027-05-10T10:00"), ("nothing", None)):
        state.remember("solve.view", "replan")
        field = next(box for box in shown("solve").selectbox if box.label == "Sat until")
        press(field.set_value(choice).run(), "Re-plan")
        summary = solved().summary()
        assert summary["sat_until"] == moment and "marked as handed out" in summary["counted_from"]
