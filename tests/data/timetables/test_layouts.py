"""Timetables as other offices lay them out."""

from pathlib import Path

import pytest

from data import (
    AmbiguousInput,
    Calendar,
    load_calendar,
    load_instance,
    make_instance,
    read_enrolments,
    read_timetable,
)
from data.timetables.reading import check_timetable, load_timetable, match_timetable
from fuzzy import InputError

OFFICE = Path(__file__).parents[1] / "fixtures" / "office"
CALENDAR = load_calendar(OFFICE / "cal.toml")
INSTANCE = load_instance(OFFICE / "enrol.csv", calendar=CALENDAR)
PERIODS, ROOMS = [0, 2, 3, 5], ["Hall", "Hall", "Lab", "Lab"]
GOOD = (OFFICE / "good.csv").read_text()


def read(text, outdated=True, instance=INSTANCE, **columns):
    return read_timetable(
        instance, "t.csv", text.encode() if isinstance(text, str) else text, outdated, columns
    )


def rooms_of(given, instance=INSTANCE):
    return [instance.problem.rooms.names[room] for _, room, _ in given.rooms.tolist()]


def with_calendar(**changes):
    return load_instance(OFFICE / "enrol.csv", calendar=CALENDAR.edit(**changes))


@pytest.mark.parametrize("outdated", [False, True])
@pytest.mark.parametrize(
    "name",
    [
        *("good", "assigned-room", "day-slot", "twelve-hour", "time-range"),
        *("session-words", "session-of-day", "weekday", "other-names"),
    ],
)
def test_an_offices_file_reads_as_the_tidy_one(name, outdated):
    given = load_timetable(INSTANCE, OFFICE / f"{name}.csv", outdated)
    assert (given.periods.tolist(), rooms_of(given)) == (PERIODS, ROOMS)
    assert not (given.dropped or given.lost_times or given.lost_rooms)
    report = check_timetable(INSTANCE, given)
    assert (report.feasible, report.penalty) == (True, 13)


LAYOUTS = {
    "dates without a year": "Paper,When,Venue\nE1,Mon 11 Jan 9am,Hall\nE2,Tue 12 Jan 9am,Hall\n"
    "E3,Tue 12 Jan 2pm,Lab\nE4,Wed 13 Jan 2pm,Lab\n",
    "another language": "Fach;Datum;Uhrzeit;Raum\nE1;11.01.2027;9.00 Uhr;Hall\nE2;12.01.2027;9.00 Uhr;Hall\n"
    "E3;12.01.2027;14.00 Uhr;Lab\nE4;13.01.2027;14.00 Uhr;Lab\n",
    "no header": GOOD.partition("\n")[2],
    "dates written once": "Date,Start,Module,Room\n11/01/2027,0900,E1,Hall\n12/01/2027,0900,E2,Hall\n"
    ",1400,E3,Lab\n13/01/2027,0900,,\n,1400,E4,Lab\n",
    "a line for each day": "January exams\nTime,Exam,Room\nMonday 11 January 2027\n9-12,E1,Hall\n\n"
    "Tuesday 12 January 2027\n9-12,E2,Hall\n2-5pm,E3,Lab\nWednesday 13 January 2027\n2-5pm,E4,Lab\n",
    "day beside date": "Day,Date,Session,Code,Title,Location\nMonday,11-Jan-27,FN,E1,Art,Hall\n"
    "Tuesday,12-Jan-27,FN,E2,Bio,Hall\nTuesday,12-Jan-27,AN,E3,Law,Lab\nWednesday,13-Jan-27,AN,E4,Zoo,Lab\n",
    "days and slots in words": "exam,slot,room\nE1,Day 1 Slot 1,Hall\nE2,Day 2 Slot 1,Hall\n"
    "E3,Day 2 Slot 2,Lab\nE4,Day 3 Slot 2,Lab\n",
    "days of the month": "exam,day,time,room\nE1,11,AM,Hall\nE2,12,AM,Hall\nE3,12,PM,Lab\nE4,13,PM,Lab\n",
    "all from 0": "exam,day,slot,room\nE1,0,0,Hall\nE2,1,0,Hall\nE3,1,1,Lab\nE4,2,1,Lab\n",
    "an academic session": GOOD.replace("\n", ",January 2027\n").replace("room,January 2027", "room,Session"),
    "days across": "Time,Mon 11 Jan,Tue 12 Jan,Wed 13 Jan\n09:00,E1 (Hall),E2 (Hall),-\n"
    "14:00,,E3 (Lab),E4 (Lab)\n",
    "rooms across": "Date,Time,Hall,Lab\n2027-01-11,09:00,E1,\n2027-01-12,09:00,E2,\n,14:00,,E3\n"
    "2027-01-13,14:00,,E4\n",
    "days last": "Morning,Afternoon,Date\nE1 (Hall),,2027-01-11\nE2 (Hall),E3 (Lab),2027-01-12\n"
    ",E4 (Lab),2027-01-13\n",
    "days above times": ",Monday,,Tuesday,,Wednesday,\n,AM,PM,AM,PM,AM,PM\nHall,E1,,E2,,,\nLab,,,,E3,,E4\n",
    "numbers across": "Date,Room,1,2\n2027-01-11,Hall,E1,\n2027-01-12,Hall,E2,\n,Lab,,E3\n"
    "2027-01-13,Lab,,E4\n",
    "two blocks side by side": "Date,Time,Exam,Room,Exam,Room\n11 Jan,9.00,E1,Hall,,\n12 Jan,9.00,,,E2,Hall\n"
    "12 Jan,2.00,E3,Lab,,\n13 Jan,2.00,,,E4,Lab\n",
    "sessions in numerals": GOOD.replace("time", "session").replace("09:00", "I").replace("14:00", "II"),
    "a program's time stamps": GOOD.replace("date,time", "start")
    .replace(",09", "T09")
    .replace(",14", "T14")
    .replace(":00", ":00:00+01:00"),
    "a spreadsheet's padding": GOOD.replace(",09", " 00:00:00,1899-12-30 09").replace(
        ",14", ",2026-12-20 14"
    ),
    "days in another language": GOOD.replace("\n", ",Lundi\n").replace("room,Lundi", "room,Day"),
    "rooms down": "Room,Mon AM,Tue AM,Tue PM,Wed PM\nHall,E1,E2,,\nLab,,,E3,E4\n",
    "a code in two parts": "Dept,No,Date,Time,Room\n" + GOOD.partition("\n")[2].replace("E", "E,"),
    "a cancelled row": GOOD.replace("\n", ",\n").replace("room,", "room,Status")
    + "E4,2027-01-11,14:00,Lab,Cancelled\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_other_layouts_read_as_the_tidy_one(layout):
    given = read(LAYOUTS[layout])
    assert (given.periods.tolist(), rooms_of(given), given.dropped) == (PERIODS, ROOMS, {})


def test_a_sheet_for_each_day_is_dated_by_its_name(workbook):
    head = ["Time", "Exam", "Room"]
    raw = workbook(
        {
            "Notes": [["Bring a pen"]],
            "Mon 11 Jan": [head, ["09:00", "E1", "Hall"]],
            "Tue 12 Jan": [head, ["09:00", "E2", "Hall"], ["14:00", "E3", "Lab"]],
            "Wed 13 Jan": [head, ["14:00", "E4", "Lab"]],
        }
    )
    given = read(raw)
    assert (given.periods.tolist(), rooms_of(given)) == (PERIODS, ROOMS)
    assert "Sheets that were not read: 'Notes'." in given.notes


def test_a_grid_of_days_and_parts_of_the_day():
    assert load_timetable(INSTANCE, OFFICE / "grid.csv").periods.tolist() == [0, 2, 3, 3]


def test_rooms_may_be_parted_by_commas_and_strokes():
    given = load_timetable(INSTANCE, OFFICE / "comma-rooms.csv", outdated=True)
    assert (rooms_of(given), given.lost_rooms) == (["Hall", "Lab", "Hall", "Lab", "Lab", "Lab"], {})


def test_a_row_with_nothing_but_a_room_adds_it_to_the_exam_above():
    assert rooms_of(read("exam,period,room\nE1,0,Hall\n,,Lab\nE2,2,Hall\n")) == ["Hall", "Lab", "Hall"]


def test_a_row_for_each_student_says_who_sits_where():
    rows = "".join(
        f"{who},E1,0,{room}\n" for who, room in (("S001", "Lab"), ("S002", "Hall"), ("S003", "Lab"))
    )
    given = read("student,exam,period,room\n" + rows)
    assert given.rooms.tolist() == [[0, 0, 1], [0, 1, 2]]
    assert given.room_lists == {"E1": {"S001": "Lab", "S002": "Hall", "S003": "Lab"}}


def test_a_building_tells_rooms_of_one_name_apart():
    instance = with_calendar(rooms={"North 101": 9, "South 101": 9})
    given = read("exam,period,building,room\nE1,0,South,101\n", instance=instance)
    assert rooms_of(given, instance) == ["South 101"]


def test_exams_are_found_by_title_and_a_longer_name_is_not_taken_for_one_that_has_its_own_row():
    text = b"student,exam,title\nann,ART1,Drawing\nann,LAW1,Contract\n"
    instance = make_instance(read_enrolments([("e.csv", text)]), periods=4)
    given = read("exam,period\nDrawing,0\nLAW1,1\nLAW1 resit,2\n", instance=instance)
    assert (given.periods.tolist(), list(given.dropped)) == ([0, 1], ["LAW1 resit"])


def test_a_timetables_own_lengths_show_a_clash_that_the_calendar_hides():
    instance = load_instance(OFFICE / "enrol.csv", calendar=OFFICE / "overlap.toml")
    report = check_timetable(instance, load_timetable(instance, OFFICE / "overlap.csv"))
    assert not report.feasible
    assert [(each.kind, each.exams, each.students) for each in report.violations] == [
        ("clash", ("E1", "E2"), ("S001",))
    ]
    with pytest.raises(AmbiguousInput, match="row 2: E1 lasts 180 minutes"):
        load_timetable(instance, OFFICE / "overlap.csv", outdated=True)


def test_counting_from_one_is_a_question_that_a_choice_answers():
    text = (OFFICE / "from-one.csv").read_text()
    with pytest.raises(AmbiguousInput, match="--column period-from-1=slot"):
        read(text)
    assert read(text, period_from_1="slot").periods.tolist() == [0, 2, 3, 4]
    assert read(text, period_from_0="slot").periods.tolist() == [1, 3, 4, 5]


QUESTIONS = {
    "a time just off a period": (GOOD.replace("13,14:00", "13,14:15"), "row 5.*If 14:00 is meant"),
    "another year": (GOOD.replace("2027", "2026"), "none of its times"),
    "a misspelt room": (GOOD.replace("14:00,Lab", "14:00,Labb"), "row 4.*If 'Lab' is meant"),
    "rooms by other names": (GOOD.replace("Hall", "R1").replace("Lab", "R2"), "no room 'R1', nor any other"),
    "unknown rooms under an unknown heading": (
        GOOD.replace("room", "Allocated venue").replace("Hall", "R1").replace("Lab", "R2"),
        "'Allocated venue' looks as if it mattered",
    ),
    "days under an unknown heading": ("exam,Jour,slot\nE1,1,0\nE2,2,0\nE3,2,1\n", "'Jour' looks as if"),
    "two dates": ("exam,date,time,New date\nE1,2027-01-11,09:00,2027-01-12\n", "'date', 'New date'"),
    "two rooms": ("exam,period,room,Overflow\nE1,0,Hall,Lab\n", "'room', 'Overflow'"),
}


@pytest.mark.parametrize("case", QUESTIONS)
def test_what_is_not_understood_is_a_question_and_its_answers_settle_it(case):
    text, message = QUESTIONS[case]
    with pytest.raises(AmbiguousInput, match=message) as caught:
        read(text)
    assert caught.value.answers
    for _, role, columns in caught.value.answers:
        assert read(text, **{role: columns}).periods[0] >= 0


def test_a_period_or_room_that_is_plainly_gone_gets_a_note():
    given = read(GOOD, instance=with_calendar(days_off=["2027-01-13"], rooms={"Hall": 10}))
    assert (given.lost_times, given.lost_rooms) == ({3: "2027-01-13 14:00"}, {2: "Lab", 3: "Lab"})
    assert "times of 1 exam: '2027-01-13 14:00'" in given.notes[0] and "'Lab'" in given.notes[1]


def test_the_second_slot_of_a_day_stays_the_second_when_the_first_is_off():
    instance = with_calendar(days_off=["2027-01-12 09:00"])
    given = load_timetable(instance, OFFICE / "day-slot.csv", outdated=True)
    assert (given.lost_times, instance.period_name(given.periods[2])) == (
        {1: "2027-01-12 09:00"},
        "Tue 12 Jan 2027 14:00",
    )


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        (GOOD.replace("09:00,Hall", "09:00,Hall, Lab"), {}, "row 2: the row has more cells"),
        (GOOD.replace("13,14:00", "13,teatime"), {}, "row 5: 'teatime' is not a time"),
        ("exam,day,date,time\nE1,Tue,2027-01-11,09:00\n", {}, "row 2: Mon 11 Jan 2027 is no Tuesday"),
        (GOOD, {"room": "Saal"}, "no one column is called 'Saal'"),
        (GOOD, {"teacher": "room"}, "no role 'teacher'.*one of exam, date"),
        (GOOD, {"date": "date", "time": "2"}, "'date' is given two roles"),
    ],
)
def test_faults_are_named(text, columns, message):
    with pytest.raises(InputError, match=message):
        read(text, **columns)


def test_a_weekday_is_refused_in_a_calendar_of_two_weeks_unless_the_week_is_given():
    instance = with_calendar(last_day="2027-01-22")
    with pytest.raises(InputError, match="Mon 11 Jan 2027 or Mon 18 Jan 2027"):
        read("exam,day,time\nE1,Mon,09:00\n", instance=instance)
    assert read("exam,week,day,time\nE1,2,Mon,09:00\n", instance=instance).periods[0] == 14


def test_what_was_chosen_and_left_out_is_shown_and_can_be_overruled():
    text = "Module,Slot,Old room,New room,Lecturer\nE1,0,Hall,Lab,Dr X\n"
    (matching,) = match_timetable(INSTANCE, "t.csv", text.encode())
    assert matching.columns == {"exam": (0,), "period": (1,), "room": (2,)} and matching.doubts
    given = read(text, room="4")
    assert rooms_of(given) == ["Lab"]
    assert "'New room' as room" in given.notes[0] and "Left out: 'Old room', 'Lecturer'" in given.notes[0]
    assert rooms_of(read(text, room="none")) == []


def test_ignoring_another_column_does_not_answer_for_a_timetables_own_lengths():
    instance = load_instance(OFFICE / "enrol.csv", calendar=OFFICE / "overlap.toml")
    text = (OFFICE / "overlap.csv").read_text().replace("\n", ",x\n").replace("minutes,x", "minutes,remark")
    with pytest.raises(AmbiguousInput, match="E1 lasts 180 minutes") as asked:
        read(text, instance=instance, ignore="remark")
    (answer,) = asked.value.answers
    assert answer.columns == ("remark", "end", "minutes")
    assert read(text, instance=instance, ignore=answer.columns).periods.tolist() == [0, 1, 2, 3]


def test_numbers_that_may_count_from_one_get_a_note_wherever_they_become_dates():
    instance = load_instance(OFFICE / "enrol.csv", calendar=Calendar.weekdays("2027-01-11", 15))
    assert instance.problem.is_plain
    given = read("exam,slot\nE1,1\nE2,3\nE3,4\nE4,5\n", outdated=False, instance=instance)
    assert any("read as counting from 0" in note for note in given.notes)


def test_the_date_of_a_rows_last_edit_is_no_rival_to_the_exams():
    def beside(heading):
        header, *rows = GOOD.splitlines()
        return "\n".join([f"{header},{heading}", *(f"{row},2026-12-01" for row in rows)])

    for heading in ("Date modified", "Last updated", "created_at"):
        given = read(beside(heading))
        assert given.periods.tolist() == PERIODS and f"Left out: '{heading}'." in " ".join(given.notes)
    with pytest.raises(AmbiguousInput, match="more than one column could hold the date"):
        read(beside("Updated date"))


@pytest.mark.parametrize(
    ("cell", "exams"),
    [
        ("ART1 Art", ["ART1"]),
        ("ART1\nArt", ["ART1"]),
        ("Art and Design", ["AD1"]),
        ("AD1 - Art and Design", ["AD1"]),
        ("Art; Design", ["ART1", "DES1"]),
        ("P1 Project", ["P1"]),
        ("Project", []),
    ],
)
def test_a_title_is_not_cut_into_other_exams_and_a_shared_one_names_none(cell, exams):
    text = (
        b"student,exam,title\na,ART1,Art\na,DES1,Design\nb,AD1,Art and Design\nb,P1,Project\nc,P2,Project\n"
    )
    instance = make_instance(read_enrolments([("e.csv", text)]), periods=4)
    given = read(f'exam,period\n"{cell}",0\n', instance=instance)
    names = instance.problem.enrolments.exams
    assert [name for name, period in zip(names, given.periods, strict=True) if period == 0] == exams
    assert list(given.dropped) == ([] if exams else [cell])


def test_a_row_of_dashes_is_as_good_as_blank():
    assert read(GOOD.replace("room\n", "room\n,-,-,\n")).periods.tolist() == PERIODS
