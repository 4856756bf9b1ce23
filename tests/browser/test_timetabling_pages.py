"""The Solve, Instances and Calendar pages, on a server whose only mirror of the benchmark is on loopback."""

import csv
import io
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import icalendar
import openpyxl
import pytest
import xlsxwriter

from benchmarks.browser import choose, enter, expand, finish, refresh, serve, settle, upload
from data import load_instance, read_calendar, read_timetable
from search import check

expect = pytest.importorskip("playwright.sync_api").expect

HOSTILE = ["=1+1", "<b>x</b>", "../x", 'say "hi"', "two\nlines", "**bold** $x$ :smile:"]


class Mirror(BaseHTTPRequestHandler):
    """Hangs up, as a network that is down does, until it is given the archive."""

    def do_GET(self):
        if self.server.archive:
            self.send_response(200)
            self.send_header("Content-Length", str(len(self.server.archive)))
            self.end_headers()
            self.wfile.write(self.server.archive)


@pytest.fixture(scope="module")
def mirror():
    with ThreadingHTTPServer(("127.0.0.1", 0), Mirror) as mirror:
        mirror.archive = None
        threading.Thread(target=mirror.serve_forever, daemon=True).start()
        yield mirror
        mirror.shutdown()


@pytest.fixture(scope="module")
def server(browser, mirror, tmp_path_factory):
    home, data = tmp_path_factory.mktemp("served-home"), tmp_path_factory.mktemp("served-data")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FWB_ARCHIVE_URL", f"http://127.0.0.1:{mirror.server_port}/all.zip")
        patch.setenv("FWB_FILES_URL", f"http://127.0.0.1:{mirror.server_port}/files/")
        patch.setenv("no_proxy", "127.0.0.1")
        with serve(home, data) as url:
            yield SimpleNamespace(url=url, home=home, data=data)


def press(tab, name, role="button"):
    """By the end of its name, which starts with its icon's."""
    tab.get_by_role(role, name=re.compile(rf"(^| ){re.escape(name)}$")).first.click()
    settle(tab)


def add(tab, label, option):
    """Choose an option of a multiple select, and close its list."""
    choose(tab, label, option)
    tab.get_by_test_id("stHeader").click(position={"x": 1000, "y": 20})
    settle(tab)


def enter_date(tab, position, date):
    tab.get_by_test_id("stDateInput").nth(position).get_by_role("spinbutton").first.click()
    tab.keyboard.type(date.replace("-", ""))
    tab.get_by_test_id("stHeader").click(position={"x": 1000, "y": 20})
    settle(tab)


def download(tab, name):
    with tab.expect_download() as started:
        press(tab, name)
    return started.value.suggested_filename, started.value.path().read_bytes()


def figure(tab, label):
    metric = tab.get_by_test_id("stMetric").filter(has=tab.get_by_text(label, exact=True))
    return metric.get_by_test_id("stMetricValue")


def alert(tab, words):
    return tab.get_by_test_id("stAlert").filter(has_text=words)


def set_up(visit, method, periods=16):
    tab = visit("solve")
    press(tab, "This run", "radio")
    choose(tab, "Calendar", "No calendar")
    choose(tab, "Instance", "sample-small")
    expand(tab, "Search settings")
    choose(tab, "Method", method)
    enter(tab, "Periods", periods)
    return tab


def open_menu(tab):
    tab.get_by_test_id("stPopoverButton").filter(has_text="Open").click()
    settle(tab)


def new_calendar(tab):
    open_menu(tab)
    press(tab, "Start a new calendar")
    press(tab, "Dates", "tab")


def hostile_workbook():
    """Each student sits two neighbours in a ring of exams, and the first row is there twice."""
    rows = [(f"<i>{who}</i>", HOSTILE[(who + step) % 6], "A") for who in range(12) for step in (0, 1)]
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"strings_to_formulas": False}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([("Who", "What", "Site"), rows[0], *rows]):
            sheet.write_row(number, 0, row)
    return content.getvalue()


def test_a_run_outlives_a_refresh_and_stop_keeps_the_best_so_far(visit):
    tab = set_up(visit, "tabu")
    enter(tab, "Seconds", 600)
    press(tab, "Solve")
    expect(tab.locator(".js-plotly-plot").first).to_contain_text("Best so far")
    refresh(tab)
    expect(figure(tab, "Best so far")).to_have_text(re.compile(r"\d"))
    seen = float(figure(tab, "Best so far").inner_text())
    press(tab, "Stop")
    finish(tab)
    expect(tab.get_by_text("stopped early")).to_be_visible()
    cost = figure(tab, "Cost").inner_text()
    assert float(cost) <= seen
    press(tab, "Search", "tab")
    expect(tab.locator(".js-plotly-plot").nth(1)).to_contain_text("Tenure")

    press(tab, "Download", "tab")
    instance = load_instance("sample-small")
    report = check(instance.problem, read_timetable(instance, *download(tab, "(.sol)")).periods)
    assert report.feasible and f"{report.cost:.4f}" == cost

    press(tab, "Earlier runs", "radio")
    press(tab, "Open the run")
    expect(figure(tab, "Cost")).to_have_text(cost)


def test_too_few_periods_are_explained_before_any_search(visit):
    tab = set_up(visit, "construct", periods=3)
    expect(alert(tab, "No timetable can exist")).to_contain_text("there are only 3 periods")
    expect(tab.get_by_role("button", name="Solve")).to_be_disabled()


def test_a_failed_search_shows_no_cost_and_offers_no_timetable(visit):
    set_up(visit, "construct")
    tab = visit("instances")
    press(tab, "Upload enrolments", "tab")
    ring = "".join(f"s{who},e{who}\ns{who},e{(who + 1) % 5}\n" for who in range(5))
    upload(tab, "ring.csv", f"student,exam\n{ring}".encode())
    enter(tab, "Periods", 2)  # an odd ring needs three, though no three exams all clash
    press(tab, "Save the instance")
    press(tab, "Solve")
    expand(tab, "Search settings")
    choose(tab, "Method", "construct")
    press(tab, "Solve")
    finish(tab)
    expect(alert(tab, "No feasible timetable was found")).to_be_visible()
    expect(figure(tab, "Cost")).to_have_count(0)
    expect(tab.get_by_role("tab")).to_have_count(0)


def test_a_spreadsheet_of_hostile_names_gets_dates_a_timetable_and_exports(visit):
    set_up(visit, "construct")
    tab = visit("instances")
    press(tab, "Upload enrolments", "tab")
    upload(tab, "export.xlsx", hostile_workbook())
    expect(alert(tab, "Choose the columns")).to_be_visible()
    expect(tab.get_by_role("cell", name="<b>x</b>").first).to_be_visible()
    choose(tab, "Student column", "1: Who")  # the reader then finds the exams itself
    expect(alert(tab, "1 repeated enrolment")).to_be_visible()
    enter(tab, "Name", "../<b>x</b>")
    press(tab, "Save the instance")
    expect(figure(tab, "Enrolments")).to_have_text("24")

    press(tab, "Set dates and rooms")
    new_calendar(tab)
    enter(tab, "Periods", 6)
    enter_date(tab, 0, "2027-06-07")
    expect(tab.get_by_text("Mon 7 Jun 2027 to Tue 8 Jun 2027")).to_be_visible()
    press(tab, "Fixed and barred", "tab")
    add(tab, "Exams", "<b>x</b>")
    add(tab, "Days or periods", "Tue 8 Jun 2027 at 13:00")
    press(tab, "Add rule")
    expect(tab.get_by_text("<b>x</b> is fixed to Tue 8 Jun 2027 at 13")).to_be_visible()
    press(tab, "Save and solve")

    finish(tab)
    press(tab, "Timetable", "tab")
    expect(tab.get_by_role("gridcell", name="Tue 8 Jun 2027 13:00")).to_contain_text("<b>x</b>")
    assert sorted(tab.locator("button.exam span").all_text_contents()) == sorted(HOSTILE)
    press(tab, "Students", "tab")
    enter(tab, "One student's exams", "<i>1</i>")
    name, raw = download(tab, "iCalendar (.ics)")
    assert name == "b-x-b-i-1-i.ics"
    assert {event["summary"] for event in icalendar.Calendar.from_ical(raw).events} == {"<b>x</b>", "../x"}
    press(tab, "Download", "tab")
    assert b"&lt;b&gt;x" in (report := download(tab, "(.html)")[1]) and b"<b>x" not in report
    rows = list(csv.reader(io.StringIO(download(tab, "(.csv)")[1].decode("utf-8-sig"))))
    assert ["<b>x</b>", "2027-06-08", "13:00", "4"] in rows
    name, raw = download(tab, "(.xlsx)")
    assert name == "b-x-b-timetable.xlsx"

    press(tab, "Check a timetable", "radio")
    upload(tab, name, raw)
    expect(alert(tab, "Feasible: it breaks no constraint")).to_be_visible()
    book, edited = openpyxl.load_workbook(io.BytesIO(raw)), io.BytesIO()
    for _, date, time, _ in book["By exam"].iter_rows(min_row=2):
        date.value, time.value = "2027-06-07", "09:00"
    book.save(edited)
    upload(tab, name, edited.getvalue())
    expect(alert(tab, "Infeasible: 7 broken constraints")).to_be_visible()
    expect(tab.get_by_role("row", name="Clash")).to_have_count(6)
    expect(tab.get_by_role("row", name="Not allowed")).to_contain_text(
        "exam <b>x</b> is not allowed in Mon 7 Jun"
    )
    expect(figure(tab, "Cost")).to_have_count(0)


def test_a_calendar_edit_that_is_half_made_or_impossible_loses_nothing(visit):
    tab = visit("calendar")
    choose(tab, "For the exams of", "sample-small")
    new_calendar(tab)
    enter(tab, "Times of day", "9, 25:00")
    refresh(tab)
    expect(alert(tab, "This change is waiting")).to_contain_text("is not a time")
    expect(tab.locator('input[aria-label="Times of day"]')).to_have_value("9, 25:00")
    enter(tab, "Times of day", "9, 2 pm")
    expect(tab.get_by_text("20 periods on 10 days")).to_be_visible()

    press(tab, "Seats", "tab")
    enter(tab, "Seats in every period", 10)
    expect(alert(tab, "No timetable can exist")).to_contain_text("has 10 seats")
    expect(tab.get_by_role("button", name="Save and solve")).to_be_disabled()
    name, raw = download(tab, "Download")
    assert read_calendar(name, raw).seats == 10
    press(tab, "Undo")
    expect(tab.get_by_role("button", name="Save and solve")).to_be_enabled()

    open_menu(tab)
    upload(tab, "swapped.toml", b'first_day = "03/04/2027"\ntimes = ["9:00"]\nperiods = 20')
    expect(tab.get_by_text("may be Sat 3 Apr 2027 or Thu 4 Mar 2027")).to_be_visible()
    upload(tab, name, raw)
    expect(tab.locator('input[aria-label="Seats in every period"]')).to_have_value("10")


def test_rooms_from_a_spreadsheet_reach_the_picture_and_the_export(visit):
    set_up(visit, "construct")
    tab = visit("calendar")
    choose(tab, "For the exams of", "sample-small")
    new_calendar(tab)
    press(tab, "Rooms", "tab")
    tab.get_by_test_id("stPopoverButton").filter(has_text="From a spreadsheet").click()
    settle(tab)
    upload(tab, "halls.csv", b"Venue;Capacity\n<b>Hall</b>;300\nGym;200\n")
    expect(tab.get_by_text("<b>Hall</b>: 300 seats")).to_be_visible()
    press(tab, "Save and solve")
    finish(tab)
    press(tab, "Rooms", "tab")
    expect(tab.locator(".js-plotly-plot")).to_contain_text("<b>Hall</b> (300)")
    press(tab, "Download", "tab")
    rows = csv.DictReader(io.StringIO(download(tab, "(.csv)")[1].decode("utf-8-sig")))
    assert {row["exam"]: row["room"] for row in rows}["MATH102"].count(";") == 1


def test_a_generated_instance_is_listed_drawn_and_deleted(visit, server):
    tab = visit("instances")
    press(tab, "Generate", "tab")
    enter(tab, "Exams", 700)
    press(tab, "Generate and save")
    finish(tab)
    expect(figure(tab, "Exams")).to_have_text("700")
    expect(tab.locator(".js-plotly-plot")).to_contain_text("Pairs in conflict")
    press(tab, "Delete")
    press(tab, "Delete for good")
    expect(figure(tab, "Exams")).not_to_have_text("700")
    assert not list(server.home.glob("instances/synthetic*"))


def test_a_fetch_without_a_network_says_what_to_do(visit):
    tab = visit("instances")
    press(tab, "Toronto set", "tab")
    press(tab, "Fetch the Toronto set")
    finish(tab)
    expect(alert(tab, "could not be fetched")).to_contain_text("offline")


def test_the_benchmark_is_imported_in_part_and_fetched_in_full(
    visit, server, mirror, reference_data, monkeypatch
):
    tab = visit("instances")
    press(tab, "Toronto set", "tab")
    upload(tab, "copy.stu", (reference_data / "toronto" / "sta-f-83.stu").read_bytes())
    expect(alert(tab, "1 of 13 instances are ready")).to_be_visible()
    monkeypatch.setattr(mirror, "archive", (reference_data / "toronto-all_file.zip").read_bytes())
    press(tab, "Fetch the Toronto set")
    finish(tab)
    expect(alert(tab, "13 of 13 instances are ready")).to_be_visible()
    press(tab, "Browse", "tab")
    choose(tab, "Instance", "hec-s-92")
    expect(figure(tab, "Students")).to_have_text("2,823")
    press(tab, "Published costs", "tab")
    expect(tab.get_by_role("row", name="Pais and Amaral")).to_be_visible()
