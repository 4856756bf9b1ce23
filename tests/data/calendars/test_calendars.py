import datetime as dt
import pickle
from pathlib import Path

import numpy as np
import pytest

from data import calendar_toml, load_calendar, read_calendar
from data.calendars.dates import When, parse_date, parse_time, parse_when
from fuzzy.support.errors import InputError
from search import check, diagnose, proximity_weights

FIXTURE = Path(__file__).parents[1] / "fixtures" / "calendar-1.toml"
BASE = 'first_day = 2027-01-11\nperiods = 6\ntimes = ["9:00", "14:00"]\n'


def test_format_1_becomes_the_problem_that_it_describes(term):
    problem = term(calendar=load_calendar(FIXTURE)).problem
    assert problem.enrolments.exams == ("1E5", "0012", "Café II", "MATH1")
    assert problem.period_names[2:5] == (
        "Fri 8 Jan 2027 09:00",
        "Sat 9 Jan 2027 10:00",
        "Mon 11 Jan 2027 09:00",
    )
    assert problem.seats.tolist() == [100, 100, 100, 100, 50, 2, 100, 100]
    assert problem.allowed[1].nonzero()[0].tolist() == [0]
    assert problem.allowed[3].nonzero()[0].tolist() == [0, 2, 4, 6]
    assert problem.preference[0].tolist() == [7] * 6 + [0, 0]
    assert problem.weights[0].tolist() == [0, 9, 2, 0, 0, 0, 0, 0]


def test_a_calendar_survives_toml_and_pickle():
    calendar = load_calendar(FIXTURE).edit(name='"x"\n', barred={'a "b"\n= c': ["Mon 9am"]}, lunch="noon")
    assert (
        read_calendar("c.toml", calendar_toml(calendar).encode())
        == calendar
        == pickle.loads(pickle.dumps(calendar))
    )


@pytest.mark.parametrize(
    ("objective", "neighbours"),
    [
        ("second-order-1", [1, 1, 1, 1, 1, 1, 1, 1, 1]),
        ("Second order II", [3, 3, 1, 3, 3, 1, 0, 3, 3]),
        ("second_order_iii", [1, 3, 0, 1, 3, 0, 0, 1, 3]),
    ],
)
def test_second_order_objectives_price_only_neighbours(objective, neighbours, week):
    expected = np.diag(neighbours, 1)
    assert week.edit(objective=objective).weight_matrix().tolist() == (expected + expected.T).tolist()


def test_carter_and_own_weights(week):
    assert (week.weight_matrix() == proximity_weights(10)).all()
    own = week.edit(
        objective="custom", weights={"back to back": 9, "Same Day": 5, "next_day": 2}
    ).weight_matrix()
    assert own[3].tolist() == [2, 2, 2, 0, 9, 5, 2, 0, 0, 0]
    assert own[6].tolist() == [0, 0, 0, 2, 2, 2, 0, 0, 0, 0]


def test_a_date_with_its_own_times_overrides_its_weekday(week):
    opened = week.edit(short_days={"10 Jan 2027": ["11:00"], "2027-01-07": []})
    assert [period.start.day for period in opened.schedule] == [8, 8, 8, 9, 9, 9, 10, 11, 11, 11]


def test_periods_cut_a_calendar_short_but_cannot_stretch_it(term, week):
    assert term(4, week).problem.periods == 4
    with pytest.raises(InputError, match="give only 10, not 11"):
        term(11, week)


def test_messages_name_periods_by_date(term, week):
    problem = term(calendar=week.edit(fixed={"0012": "Sat 9:00", "1E5": "Saturday"})).problem
    assert "Sat 9 Jan 2027 09:00" in diagnose(problem)[0]
    assert "Sat 9 Jan 2027 09:00" in check(problem, [6, 6, 0, 1]).violations[0].message


def test_a_rule_that_covers_nothing_is_reported(term, week):
    notes = term(calendar=week.edit(barred={"MATH1": "2026-01-08"}, days_off=["2026-01-09"])).notes
    assert ["2026-01-08" in notes[0], "2026-01-09" in notes[1]] == [True, True]


@pytest.mark.parametrize(
    "text",
    [
        *("2027-01-31", "2027/1/31", "20270131", "31/01/2027", "1/31/2027", "31.01.2027", "31-Jan-27"),
        *(
            "31 Jan 2027",
            "January 31st, 2027",
            "Sunday, 31st of January 2027",
            "２０２７-01-31",
            dt.datetime(2027, 1, 31),
        ),
    ],
)
def test_spellings_of_a_date(text):
    assert parse_date(text) == dt.date(2027, 1, 31)


@pytest.mark.parametrize(
    "text", ["14:30", "14.30", "14h30", "1430", "14:30:00", "2:30 pm", "2.30PM", "2:30 p.m.", dt.time(14, 30)]
)
def test_spellings_of_a_time(text):
    assert parse_time(text) == dt.time(14, 30)


def test_days_with_times():
    assert (
        parse_when("2027-01-11T09:00")
        == parse_when("11 jan 2027 at 9am")
        == When(dt.date(2027, 1, 11), dt.time(9))
    )
    assert (parse_when("Fridays 12 pm"), parse_when("tues"), parse_when("12am")) == (
        When(4, dt.time(12)),
        When(1),
        When(None, dt.time(0)),
    )
    assert parse_date("05/05/2027") == dt.date(2027, 5, 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            BASE + 'days_off = ["12/01/2027"]',
            "days_off: '12/01/2027' may be Tue 12 Jan 2027 or Wed 1 Dec 2027",
        ),
        (BASE + 'days_off = ["Monday 12 Jan 2027"]', "not a date"),
        (BASE + 'last_day = "30 Feb 2027"', "last_day: .* not a date"),
        (BASE + "last_day = 2026-01-01", "last_day: must be 2027-01-11 or"),
        (BASE + "last_day = 31/01/2027", "line 4: not valid TOML"),
        (BASE + "format = 99", "this calendar has format 99"),
        (BASE + "seat = 5", "no setting 'seat'"),
        (BASE + "seats = 1.550", "seats: expected a whole number"),
        (BASE + "seats = -1", "seats: expected a whole number"),
        (BASE + 'objective = "best"', "objective: 'best' is not one of"),
        (BASE + 'objective = "carter"\n[weights]\nsame_day = 1', "weights: .* go together"),
        (BASE + '[fixed]\nMATH1 = "2027-01-11 10:00"', "fixed, 'MATH1': the calendar has no period at"),
        (BASE + '[barred]\nMATH9 = "Monday"', "barred: there is no exam 'MATH9'"),
        (BASE + '[[preferences]]\nexam = "MATH1"', "preferences, entry 1"),
        (BASE.replace("14:00", "2:00"), "times: is 02:00 in the afternoon"),
        (BASE.replace("periods = 6", "last_day = 2029-01-01"), "limit of 500 periods"),
        (BASE.replace("periods = 6", ""), "needs a last day"),
        ("", "needs `first_day`"),
    ],
)
def test_faults_are_named_by_file_place_and_cause(text, message, term):
    with pytest.raises(InputError, match=rf"^c\.toml.*{message}"):
        term(calendar=read_calendar("c.toml", text.encode()))


def test_other_case_encoding_and_quoting_give_the_same_calendar():
    text = 'First_Day\xa0= "11 January 2027"\r\nPERIODS = "6"\r\nTimes = [9.00, 14:00:00]\r\n'
    assert read_calendar("c", text.encode("utf-16")) == read_calendar("c", BASE.encode())
