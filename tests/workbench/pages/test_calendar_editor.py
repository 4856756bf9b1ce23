import datetime as dt

import pytest

from data import Calendar
from data.calendars.dates import parse_when
from workbench.pages.calendar.draft import CalendarDraft
from workbench.pages.calendar.whens import day_choices, period_choices, split_times, when_name

JANUARY = Calendar.weekdays("2027-01-11", 30).edit(periods=None, last_day="2027-01-22")


@pytest.fixture
def draft(tmp_path):
    draft = CalendarDraft(tmp_path / "calendar.toml")
    draft.open(JANUARY)
    return draft


def test_a_half_made_edit_waits_for_the_rest(draft):
    draft.edit(first_day=dt.date(2027, 6, 7))
    assert (draft.calendar, draft.fault.place) == (JANUARY, "last_day")
    assert draft.value("first_day") == dt.date(2027, 6, 7)
    draft.edit(last_day=dt.date(2027, 6, 8))
    assert (draft.fault, draft.calendar.first_day.month, len(draft.calendar.schedule)) == (None, 6, 6)


def test_undo_drops_a_waiting_edit_before_a_finished_one(draft):
    draft.edit(seats=500)
    draft.edit(times=["25:00"])
    draft.undo()
    assert (draft.fault, draft.calendar.seats) == (None, 500)
    draft.undo()
    assert draft.calendar == JANUARY
    draft.redo()
    assert draft.calendar.seats == 500


def test_the_draft_outlives_the_app(draft):
    draft.edit(fixed={'<b>"x"\n</b>': "2027-01-12 09:00"})
    assert CalendarDraft(draft.path).calendar == draft.calendar != JANUARY


def test_an_unreadable_draft_is_set_aside_and_never_overwritten(draft):
    draft.path.write_text("format = 99")
    again = CalendarDraft(draft.path)
    assert "could not be opened" in again.trouble
    again.edit(seats=1)
    assert [path.read_text() for path in draft.path.parent.glob("calendar-*")] == ["format = 99"]


def test_every_choice_has_its_own_name_and_reads_back():
    choices = {*period_choices(JANUARY), *day_choices(JANUARY)}
    assert len({when_name(when) for when in choices}) == len(choices)
    assert all(parse_when(str(when)) == when for when in choices)
    assert all(JANUARY.covered([when]).any() for when in period_choices(JANUARY))


@pytest.mark.parametrize(
    "text", ["9:00, 14:30", "9 14:30", "9 am 2:30 pm", "9 a.m.; 2.30 p.m.,", "9h 14 h 30"]
)
def test_times_may_be_typed_in_the_usual_ways(text):
    assert JANUARY.edit(times=split_times(text)).times == (dt.time(9), dt.time(14, 30))
