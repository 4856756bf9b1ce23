import datetime as dt

import icalendar
import numpy as np
import pytest

from data import make_instance, read_enrolments, read_timetable, save_timetable, write_timetable
from data.tables.rows import csv_text
from fuzzy.support.errors import InputError

TITLED = "student,exam,title\nann,A1,=Art\nann,B1,Law\n"


def instance_of(calendar, text=TITLED, name="a.csv"):
    return make_instance(read_enrolments([(name, text.encode())]), calendar=calendar)


def events(instance, timetable=(0, 3)):
    return icalendar.Calendar.from_ical(write_timetable(instance, np.array(timetable), ".ics")).events


def test_identifiers_follow_only_the_session_and_the_exam(week):
    def identifiers(*given, **named):
        return [event["uid"] for event in events(instance_of(*given, **named))]

    first, june = identifiers(week), week.edit(first_day="2027-06-03", last_day="2027-06-07")
    assert len(set(first)) == 2
    assert identifiers(week.edit(name="Final", first_day="2027-01-06"), name="late.csv") == first
    assert not set(identifiers(june)) & set(first)
    assert identifiers(june.edit(session="2027-01")) == first


def test_replacing_a_file_raises_the_sequence_of_what_changed(week, tmp_path):
    instance, path = instance_of(week.edit(time_zone="Europe/Paris")), tmp_path / "t.ics"
    for timetable, expected in (((0, 3), [0, 0]), ((0, 3), [0, 0]), ((0, 4), [0, 1]), ((1, 3), [1, 2])):
        save_timetable(instance, np.array(timetable), path)
        assert [
            each["sequence"] for each in icalendar.Calendar.from_ical(path.read_bytes()).events
        ] == expected


def test_a_time_zone_is_named_and_defined(week):
    instance = instance_of(week.edit(time_zone="america/new york"))
    assert events(instance)[0].start == dt.datetime(2027, 1, 7, 14, tzinfo=dt.UTC)
    assert b"BEGIN:VTIMEZONE\r\nTZID:America/New_York" in write_timetable(instance, np.array([0, 3]), ".ics")
    with pytest.raises(InputError, match="time_zone: there is no time zone"):
        week.edit(time_zone="../Mars")


def test_backslashes_and_control_characters_do_not_damage_a_name(week):
    text = csv_text([("student", "exam"), ("a", "A\\N1\\n;,\\"), ("a", "B\x07\x1b1")])
    raw = write_timetable(instance_of(week, text), np.array([0, 3]), ".ics")
    assert rb"SUMMARY:A\\N1\\n\;\,\\" + b"\r\n" in raw and b"SUMMARY:B  1\r\n" in raw


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_titles_reach_the_exports_which_still_read_back(suffix, week):
    instance = instance_of(week)
    assert [str(event["summary"]) for event in events(instance)] == ["A1 =Art", "B1 Law"]
    assert b"A1,2027-01-07,09:00,1,'=Art\n" in write_timetable(instance, np.array([0, 3]), ".csv")
    raw = write_timetable(instance, np.array([0, 3]), suffix)
    assert read_timetable(instance, f"t{suffix}", raw).periods.tolist() == [0, 3]
