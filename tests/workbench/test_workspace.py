import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from data import Calendar, read_enrolments
from data.presets import load_preset
from fuzzy.support.errors import InputError
from workbench.workspace import Workspace

FIXTURES = Path(__file__).parent / "fixtures"
UPLOAD = [("term.csv", b"student,exam\nann,0012\nann,1E5\nbob,0012\n")]


def with_delta(delta):
    return load_preset("pais").with_parameters({"delta": delta})


def test_saving_adds_versions_and_destroys_none():
    workspace = Workspace()
    saved = [
        workspace.save_controller(with_delta(delta), name)
        for delta, name in ((2, "Mine"), (2, "Mine"), (3, "mine"))
    ]
    assert [version.number for version in saved] == [1, 1, 2]
    assert workspace.controllers.names() == ["Mine"]
    assert [workspace.resolve_controller(name).delta for name in ("mine", "Mine@1")] == [3, 2]
    assert workspace.load_controller("Mine", 1).name == "Mine"
    with pytest.raises(InputError, match="no version 9"):
        workspace.resolve_controller("mine@9")


def test_savers_at_the_same_moment_each_get_a_version():
    with ThreadPoolExecutor(4) as pool:
        saved = list(
            pool.map(lambda delta: Workspace().save_controller(with_delta(delta), "shared"), range(1, 7))
        )
    assert sorted(version.number for version in saved) == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    "name", ["../x", "..", "/etc/x", "a\\b", "=1+1", "<b>x</b>", 'a "b"\nc', "CON", "50%20", "*", "é@2"]
)
def test_any_name_is_one_folder_and_comes_back(name):
    workspace = Workspace()
    version = workspace.save_calendar(Calendar.weekdays("2027-01-11", 5), name)
    assert version.path.resolve().parent.parent == workspace.calendars.folder.resolve()
    assert workspace.calendars.names() == [name] == [workspace.resolve_calendar(name).name]


@pytest.mark.parametrize(
    ("name", "message"), [("Asmuni", "preset"), (" ", "needs a name"), ("%" * 99, "60 characters")]
)
def test_unusable_names_are_refused(name, message):
    with pytest.raises(InputError, match=message):
        Workspace().save_controller(with_delta(2), name)


def test_an_upload_is_kept_with_its_periods_and_hides_no_sample():
    workspace, reading = Workspace(), read_enrolments(UPLOAD)
    name = workspace.save_instance(reading, "sample-small", 4).name
    kept = workspace.resolve_instance(name).problem
    assert (kept.periods, kept.enrolments.exams, kept.enrolments.fingerprint) == (
        4,
        ("1E5", "0012"),
        reading.enrolments.fingerprint,
    )
    assert workspace.resolve_instance("sample-small").problem.exam_count == 80
    workspace.instances.delete(name)
    assert workspace.instances.names() == []


def test_format_1_of_a_saved_instance_opens_and_a_newer_one_is_refused():
    workspace = Workspace()
    (workspace.home / "instances" / "term").mkdir(parents=True)
    path = shutil.copy(FIXTURES / "enrolments-1.json", workspace.home / "instances" / "term" / "1.json")
    assert workspace.resolve_instance("term").problem.enrolments.sizes.tolist() == [1, 2]
    path.write_text(path.read_text().replace('"format":1', '"format":99'))
    with pytest.raises(InputError, match="has format 99"):
        workspace.resolve_instance("term")
