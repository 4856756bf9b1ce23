"""The Calendar page's forms for rooms, lengths and links, and an ITC2007 upload."""

from pathlib import Path

from streamlit.testing.v1 import AppTest

from data.calendars.dates import parse_when
from data.calendars.fields import Room
from workbench.pages.calendar import _last_draft
from workbench.pages.instances.reading_fields import Upload
from workbench.shell import jobs, state, store


def page(address):
    from importlib import import_module

    import_module(f"workbench.pages.{address}").render()


def shown(address, **choices):
    for key, value in choices.items():
        state.remember(f"{address}.{key.replace('_', '.')}", value)
    return AppTest.from_function(page, args=[address], default_timeout=120).run()


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception
    return state.shared(_last_draft).calendar


def test_rooms_are_added_changed_and_tied_and_a_tied_room_stays():
    form = {"tab": "Rooms", "room_name": "Lab", "room_seats": 40, "room_closed": ["Friday"]}
    assert press(shown("calendar", **form), "Add room").rooms == {
        "Lab": Room(40, closed=(parse_when("Friday"),))
    }
    assert press(shown("calendar", room_name="Lab", room_seats=900), "Change room").rooms == {
        "Lab": Room(900)
    }
    app = shown("calendar", ties_names=["COMP106"], ties_rooms=["Lab"], ties_alone=True)
    calendar = press(app, "Tie to rooms")
    assert (calendar.in_rooms, calendar.alone) == ({"COMP106": ("Lab",)}, ("COMP106",))
    assert press(app, "Remove") == calendar and "first remove" in app.toast[0].value


def test_lengths_and_links_are_checked_as_they_are_given():
    app = shown(
        "calendar", tab="Lengths", lengths_names=["COMP101"], lengths_minutes=180, minutes_when=["09:00"]
    )
    assert press(app, "Set exam length").lengths == {"COMP101": 180}
    assert "No timetable can exist" in app.error[0].value
    assert press(app, "Set period length").period_minutes[:2] == (180, 120) and not app.error
    app = shown("calendar", tab="Links", links_names=["COMP102", "COMP101"], links_kind="before")
    assert press(app, "Add link").links == (("before", ("COMP102", "COMP101")),)
    assert press(app, "Remove").links == ()


def test_an_uploaded_exam_file_is_saved_whole():
    raw = (Path(__file__).parents[1] / "fixtures" / "tiny.exam").read_text().encode("utf-16")
    state.shared(Upload).replace_files((("mine.txt", raw),))
    shown("instances", tab="Upload enrolments")
    jobs.current("upload").wait()
    press(shown("instances"), "Save the instance")
    assert store.instance("mine").problem.rooms.seats.tolist() == [3, 2]
    assert not shown("instances", view="Rooms and rules").error
