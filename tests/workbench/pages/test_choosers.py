"""The questions and the fields that settle how an uploaded table is read."""

from pathlib import Path

from streamlit.testing.v1 import AppTest

from workbench.pages.calendar import _last_draft, uploads
from workbench.shell import state

OFFICE = Path(__file__).parents[2] / "data" / "fixtures" / "office"


def sheet_panel():
    from workbench.pages.calendar import _last_draft, uploads
    from workbench.shell import state

    uploads.render(state.shared(_last_draft))


def timetable_panel(office, name):
    import streamlit as st

    from data import load_instance
    from data.timetables.listing import read_listing
    from workbench.widgets.timetable_files import read_with_chooser

    instance = load_instance(office / "enrol.csv", calendar=office / "cal.toml")
    if found := read_with_chooser("test", instance, (name, (office / name).read_bytes()), read_listing):
        st.text(found[0]["E1"].when)


def field(app, label):
    return next(each for each in app.selectbox if each.label == label)


def test_a_sheet_waits_for_its_columns_and_is_read_again_when_they_change():
    draft = state.shared(_last_draft)
    uploads.take(draft, (("a.csv", "Raum;Plätze;Tische\nAula;120;60\n".encode()),))
    app = AppTest.from_function(sheet_panel, default_timeout=60).run()
    assert app.warning and not draft.calendar.rooms
    for label, value in (("It lists", "rooms"), ("Room", "1"), ("Seats", "2")):
        field(app, label).set_value(value).run()
    assert not app.warning and draft.calendar.rooms["Aula"].seats == 120
    field(app, "Seats").set_value("3").run()
    assert draft.calendar.rooms["Aula"].seats == 60
    draft.edit(minutes=90)  # a later choice would undo this, so the fields go
    assert not app.run().selectbox


def test_a_timetables_question_is_answered_with_a_button():
    app = AppTest.from_function(timetable_panel, args=(OFFICE, "from-one.csv"), default_timeout=60).run()
    assert "count from 0 or from 1" in app.warning[0].value and field(app, "Period").value == "2"
    next(button for button in app.button if button.label == "They count from 1").click().run()
    assert not app.warning and app.text[0].value == "Mon 11 Jan 2027 09:00"


def check_panel(office, name, calendar):
    from data import load_instance
    from workbench.pages.solve import checking
    from workbench.shell import state

    state.remember("solve.check.files", ((name, (office / name).read_bytes()),))
    checking.render(load_instance(office / "enrol.csv", calendar=office / calendar))


def test_amending_is_not_offered_where_it_would_hide_a_clash():
    def checked(*files):
        app = AppTest.from_function(check_panel, args=(OFFICE, *files), default_timeout=60).run()
        assert "Infeasible" in app.error[0].value
        return app, "Amend by hand" in [button.label for button in app.button]

    app, offered = checked("overlap.csv", "overlap.toml")
    assert not offered and "give the calendar these lengths" in app.warning[0].value
    assert checked("grid.csv", "cal.toml")[1]
