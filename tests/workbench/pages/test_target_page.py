"""The Target page, and every page under a kind of target that has no view of its own."""

import pytest
from streamlit.testing.v1 import AppTest

from tuning.targets.own import OwnTarget, rising_controller
from tuning.targets.target import Case, Outcome
from tuning.targets.timetabling.target import TIMETABLING
from workbench.pages.design import live
from workbench.shell import jobs, state
from workbench.shell.targets import choose_target, current_target

TABLE = "x,y\n" + "".join(f"{x},{x * x}\n" for x in range(20))


def page(address):
    from importlib import import_module

    from workbench.target_views import current_target_view

    current_target_view().show_bar(editing=True)
    import_module(f"workbench.pages.{address}").render()


def opened(address):
    return AppTest.from_function(page, args=[address], default_timeout=120).run()


def test_a_table_is_uploaded_in_an_app_that_was_started_without_a_target():
    choose_target(TIMETABLING, at_launch=True)  # as plain `fwb app` does
    app = opened("target")
    assert not app.button

    app.file_uploader[0].upload("squares.csv", TABLE.encode()).run()
    assert (len(app.exception), len(app.error)) == (0, 0)
    assert current_target().name == "squares.csv"
    assert [button.label for button in app.button].count("Back to timetabling") == 1
    assert [each.value for each in app.multiselect] == [[], []], "the columns are left to the design"
    assert app.multiselect[1].placeholder == "y"


def test_a_table_that_is_refused_leaves_the_target_as_it_was():
    app = opened("target")
    app.file_uploader[0].upload("short.csv", b"x,y\n1,2\n").run()
    assert "a fit needs at least" in app.error[0].value
    assert current_target() is TIMETABLING


class Dial(OwnTarget, Case):
    """A whole kind of target, which is its own only case."""

    name = fingerprint = identity = "dial"

    def __init__(self):
        self.target, self.cases = self, [self]

    def store(self, folder):
        return {}

    def starter(self):
        return rising_controller("turner", {"angle": (0, 1)}, {"turn": (0, 1)})

    def perform(self, tasks, stop):
        answers = (task.contender.controller.infer([0.25])[0, 0] for task in tasks)
        return [Outcome(float(1 + answer), True, False, 0.0) for answer in answers]


@pytest.mark.parametrize("address", ["design", "explore", "tune", "compare", "target"])
def test_a_new_kind_of_target_needs_no_change_to_any_page(address):
    choose_target(Dial())
    state.remember("explore.tab", "Side by side")
    app = opened(address)
    if job := jobs.current(live.SLOT):
        assert job.wait(120)
        assert "### Cost: 1.25" in " ".join(each.value.replace("\\", "") for each in app.run().markdown)
        jobs.forget(live.SLOT)
    assert (len(app.exception), len(app.error)) == (0, 0)
    assert app.caption[0].value == "Judging by **dial**."
