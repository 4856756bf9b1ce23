import numpy as np
import pytest

from data import Calendar, make_instance
from data.enrolments.conflicts import conflict_matrix
from data.enrolments.options import Reading
from search import Enrolments
from workbench.plots.conflicts import conflict_figure, histogram_figure
from workbench.plots.diagnostics import drawable_series, number_columns, series_figure, table_figure
from workbench.plots.timetables import load_figure
from workbench.widgets.files import file_name
from workbench.widgets.markup import table_html


def test_names_stay_text_and_apart_in_the_conflict_matrix():
    names = ["<b>x</b>", "a\nb", "a b", "%{z}"]
    enrolments = Enrolments.from_lists([[0, 1, 2, 3]], exams=names)
    labels = conflict_figure(conflict_matrix(enrolments), names).data[0].x
    assert labels == ("&lt;b&gt;x&lt;/b&gt; (1)", "a b (2)", "a b (3)", "&#37;{z} (4)")


def test_names_stay_text_in_tables():
    html = table_html([{"<i>": "<b>x</b>", "exams": ["<img src=x>"]}])
    assert not any(tag in html for tag in ("<i>", "<b>", "<img"))
    assert "&lt;img src=x&gt;" in html


@pytest.mark.parametrize(
    ("name", "safe"), [("../x", "x"), ("=1+1", "1-1"), ('a"\r\nb', "a-b"), ("..", "download"), ("Été", "Été")]
)
def test_file_names_keep_only_words(name, safe):
    assert file_name(name, ".csv") == f"{safe}.csv"


def test_seats_are_drawn_only_where_they_are_limited():
    calendar = Calendar.weekdays("2027-01-11", 3).edit(seats_at={"13:00": 5})
    instance = make_instance(Reading("tiny", Enrolments.from_lists([[0, 1], [1]])), calendar=calendar)
    students, seats = load_figure(instance, np.array([0, 1])).data
    assert list(students.y) == [1, 2, 0]
    assert seats.y == (None, None, 5, 5, None, None)


def test_a_histogram_loses_nobody():
    assert histogram_figure(np.arange(1000), "Size", "Exams").data[0].y.sum() == 1000


def test_any_methods_diagnostics_are_drawn():
    rows = [
        {"name": "kempe_chain", "use": 3, "gain": 0.5, "note": ""},
        {"name": "swap", "use": 1, "gain": None},
    ]
    assert number_columns(rows) == ["use", "gain"]
    bars = table_figure(rows, "use")
    assert (bars.data[0].x, bars.layout.yaxis.ticktext) == ((3, 1), ("kempe chain", "swap"))
    series = {"temperature": np.geomspace(100, 0.01, 5), "tenure": np.arange(5.0), "idle": np.full(5, np.nan)}
    drawn = {
        name: series_figure(name, np.arange(5), values) for name, values in drawable_series(series).items()
    }
    assert {name: figure.layout.yaxis.type for name, figure in drawn.items()} == {
        "temperature": "log",
        "tenure": None,
    }
