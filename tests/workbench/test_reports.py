from dataclasses import replace
from html.parser import HTMLParser

import pytest

from data import Calendar, load_instance, make_instance, read_enrolments
from data.presets import load_preset
from search import Budget
from tuning import Settings, open_study, tune
from tuning.runs import run
from workbench.reports import run_report, study_report
from workbench.reports.charts import Points, chart

HOSTILE = "<script>alert(1)</script>\"'"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.text += data

    @property
    def is_self_contained(self):
        return not (self.tags & {"script", "link", "img"} or self.attributes & {"src", "href"})


@pytest.fixture(scope="module")
def reading():
    text = f"student\texam\nann\t{HOSTILE}\nann\tB\nbob\tB\nbob\tC\ncy\tC\ncy\t{HOSTILE}\n"
    return replace(read_enrolments([("a.tsv", text.encode())]), name=HOSTILE)


def test_a_runs_report_has_its_names_as_text_and_its_dates(reading):
    instance = make_instance(reading, calendar=Calendar.weekdays("2027-01-11", 4).edit(seats=9))
    finished = run(instance, "tabu", replace(load_preset("pais"), name=HOSTILE), Budget(iterations=20))
    page = Page(run_report(finished))
    assert page.is_self_contained and "svg" in page.tags
    for part in (
        f"Timetable for {HOSTILE}",
        f"Controller {HOSTILE}",
        "Mon 11 Jan 2027",
        "09:00–11:00",
        f"{finished.result.cost:.4f}",
    ):
        assert part in page.text


def test_a_failed_runs_report_shows_the_cause_and_no_timetable(reading):
    text = Page(run_report(run(make_instance(reading, 2), "construct"))).text
    assert "No feasible timetable" in text and "clash" in text and "Period 0" not in text


def test_a_studys_report_gives_a_verdict_only_once_there_is_one(tmp_path):
    problem = load_instance("sample-small").problem
    subject = replace(load_preset("asmuni-ld-le"), name=HOSTILE)
    study = open_study(
        tmp_path / "s", subject, [problem], settings=Settings(verdict_runs=4, sampler="random")
    )
    assert "unfinished" in Page(study_report(study)).text
    findings = tune(study, 12)
    page = Page(study_report(study))
    assert page.is_self_contained and "unfinished" not in page.text
    for part in (HOSTILE, str(findings.verdict.untuned.difference), f"{findings.best_cost:.6g}"):
        assert part in page.text


def test_a_chart_maps_its_data_onto_its_frame():
    drawn = chart("x", "y", [Points("a", [0, 5, 10], [2, float("nan"), 4])], width=176, height=152)
    assert drawn.marks[0].path == "M62.0 110.0L162.0 10.0"
    assert [label for _, label in drawn.y_ticks] == ["2", "3", "4"]
    assert chart("x", "y", [Points("a", [], [])]) is None
    assert chart("x", "y", [Points("flat", [1], [0])]).y_ticks
