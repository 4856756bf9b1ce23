import os
import re
import subprocess
import sys

import pytest

from tuning import Study

expect = pytest.importorskip("playwright.sync_api").expect


def choose(tab, settle, label, option):
    tab.get_by_role("combobox", name=re.compile(rf"{label}$")).click()
    tab.get_by_role("option", name=option, exact=True).click()
    settle(tab)


def fill(tab, settle, label, text):
    field = tab.get_by_label(label, exact=True)
    field.fill(text)
    field.press("Enter")
    settle(tab)


def view(tab, settle, name):
    tab.get_by_role("radio", name=name, exact=True).click()
    settle(tab)


def test_a_study_from_set_up_to_a_trial_in_the_editor(visit, settle, server):
    tab = visit("tune")
    choose(tab, settle, "Study", "New study")
    choose(tab, settle, "Controller", "asmuni")
    fill(tab, settle, "Trials", "45")
    fill(tab, settle, "Name", "__first__ try")
    tab.get_by_role("button", name="Start").click()
    expect(tab.get_by_text("Against the untuned asmuni")).to_be_visible()
    study = Study(server.home / "studies" / "__first__ try")
    assert study.findings().trials == 45

    fill(tab, settle, "Trials in all", "60")
    tab.get_by_role("button", name="Extend").click()
    expect(tab.get_by_text("climb, 60 trials")).to_be_visible()
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Controller").click()
    assert download.value.path().read_text() == study.controller(study.findings()).to_toml()

    for name, shown in (("History", "best so far"), ("Parameters", "share of the importance")):
        view(tab, settle, name)
        expect(tab.get_by_text(shown)).to_be_visible()
    view(tab, settle, "Before and after")
    expect(tab.get_by_text("Rules after")).to_be_visible()
    expect(tab.get_by_test_id("stAlertContentError")).to_have_count(0)

    view(tab, settle, "Gallery")
    best = min(study.trials(), key=lambda trial: trial.score)
    first = tab.get_by_role("button", name=re.compile(r"Trial \d+")).first
    expect(first).to_contain_text(f"Trial {best.number}:")
    first.click()
    expect(tab).to_have_title(re.compile("Design"))
    settle(tab)
    assert f"cp = {best.values[0]}" in (server.home / "drafts" / "draft.json").read_text()


def test_a_study_from_the_command_line_is_watched_stopped_and_resumed(visit, settle, server):
    arguments = "tune asmuni --train sample-small --study terminal --trials 1000000 --jobs 1"
    command = [sys.executable, "-m", "workbench.cli", *arguments.split()]
    environment = {**os.environ, "FWB_HOME": str(server.home)}
    with subprocess.Popen(
        command, env=environment, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL
    ) as child:
        try:
            assert b"Study terminal" in child.stderr.readline()
            tab = visit("tune")
            choose(tab, settle, "Study", "terminal")
            expect(tab.get_by_text(re.compile(r"Trial [\d,]+ of 1,000,000, best"))).to_be_visible()
            tab.get_by_role("button", name="Stop").click()
            assert child.wait(60) == 0
        finally:
            child.kill()
    study = Study(server.home / "studies" / "terminal")
    kept = study.trials()
    tab.get_by_role("button", name="Resume").click()
    expect(tab.get_by_role("button", name="Stop")).to_be_visible()
    tab.reload()
    expect(tab.get_by_text(re.compile(r"Trial [\d,]+ of 1,000,000, best"))).to_be_visible()
    tab.get_by_role("button", name="Stop").click()
    expect(tab.get_by_role("button", name="Resume")).to_be_visible()
    assert len(study.trials()) > len(kept)
    assert Study(study.folder).trials()[: len(kept)] == kept
