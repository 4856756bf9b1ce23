import os
import re
import subprocess
import sys

import pytest

from benchmarks.browser import choose, download, enter, finish, press, refresh, settle
from tuning import Study

expect = pytest.importorskip("playwright.sync_api").expect


def test_a_study_from_set_up_to_a_trial_in_the_editor(visit, server, sample_in_hand):
    tab = visit("tune")
    choose(tab, "Study", "New study")
    choose(tab, "Controller", "asmuni")
    tab.get_by_text("Fit", exact=True).click()
    settle(tab)
    enter(tab, "Trials", "45")
    enter(tab, "Name", "__first__ try")
    press(tab, "Start")
    finish(tab)
    expect(tab.get_by_text("What it was for")).to_be_visible()
    expect(tab.get_by_text("Against the untuned asmuni")).to_be_visible()
    study = Study(server.home / "studies" / "__first__ try")
    assert study.findings().trials == 45

    enter(tab, "Trials in all", "60")
    press(tab, "Extend")
    finish(tab)
    expect(tab.get_by_text("60 trials of climb")).to_be_visible()
    assert download(tab, "Controller")[1].decode() == study.controller(study.findings()).to_toml()

    for name, shown in (("History", "best so far"), ("Parameters", "share of the importance")):
        press(tab, name, "radio")
        finish(tab)
        expect(tab.get_by_text(shown)).to_be_visible()
    press(tab, "Before and after", "radio")
    expect(tab.get_by_text("Rules after")).to_be_visible()
    expect(tab.get_by_test_id("stAlertContentError")).to_have_count(0)

    press(tab, "Gallery", "radio")
    best = min(study.trials(), key=lambda trial: trial.score)
    first = tab.get_by_role("button", name=re.compile(r"Trial \d+")).first
    expect(first).to_contain_text(f"Trial {best.number}:")
    first.click()
    settle(tab)
    expect(tab).to_have_title(re.compile("Design"))
    assert f"cp = {best.values[0]}" in (server.home / "drafts" / "draft.json").read_text()


def test_a_study_from_the_command_line_is_watched_stopped_and_resumed(visit, server):
    arguments = "tune asmuni --train sample-small --study terminal --trials 1000000 --jobs 1"
    command = [sys.executable, "-m", "workbench.cli", *arguments.split()]
    environment = {**os.environ, "FWB_HOME": str(server.home)}
    with subprocess.Popen(
        command, env=environment, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL
    ) as child:
        try:
            assert b"Study terminal" in child.stderr.readline()
            tab = visit("tune")
            choose(tab, "Study", "terminal")
            expect(tab.get_by_text(re.compile(r"Trial [\d,]+ of 1,000,000, best"))).to_be_visible()
            press(tab, "Stop")
            assert child.wait(60) == 0
        finally:
            child.kill()
    study = Study(server.home / "studies" / "terminal")
    kept = study.trials()
    finish(tab)
    press(tab, "Resume")
    expect(tab.get_by_role("button", name="Stop")).to_be_visible()
    refresh(tab)
    expect(tab.get_by_text(re.compile(r"Trial [\d,]+ of 1,000,000, best"))).to_be_visible()
    press(tab, "Stop")
    finish(tab)
    expect(tab.get_by_role("button", name="Resume")).to_be_visible()
    assert len(study.trials()) > len(kept)
    assert Study(study.folder).trials()[: len(kept)] == kept
