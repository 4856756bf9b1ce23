import logging
import socket
import threading
from pathlib import Path

import pytest
import streamlit as st
from streamlit import config
from streamlit.runtime.scriptrunner import RerunData, ScriptRunnerEvent
from streamlit.testing.v1 import AppTest
from streamlit.testing.v1.local_script_runner import LocalScriptRunner

from fuzzy import InputError
from workbench import launcher
from workbench.shell import jobs, state

ROOT = Path(__file__).parents[2]


def test_a_checkout_and_the_launcher_have_the_same_safe_settings():
    assert (ROOT / ".streamlit" / "config.toml").read_text() == launcher.SETTINGS.read_text()
    settings = launcher.settings()
    assert settings.keys() <= config.get_config_options().keys()
    safe = {
        "server.address": "127.0.0.1",
        "server.allowedHosts": ["127.0.0.1", "localhost"],
        "server.headless": True,
        "server.maxUploadSize": 50,
        "browser.gatherUsageStats": False,
        "client.showErrorDetails": "none",
        "client.disableDataExport": True,
    }
    assert {name: settings[name] for name in safe} == safe


def test_a_port_in_use_or_out_of_range_is_refused_by_number():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for port in (taken.getsockname()[1], 70000):
            with pytest.raises(InputError, match=str(port)):
                launcher.launch(port)


@pytest.mark.parametrize("display", ["", ":0"])
def test_the_browser_opens_on_the_app_only_where_there_is_a_display(monkeypatch, display):
    opened, arrived = [], threading.Event()

    def serve(script, is_hello, arguments, flags):
        with socket.create_server((flags["server.address"], flags["server.port"])):
            arrived.wait(30 if display else 0.3)

    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    monkeypatch.setattr("sys.platform", "linux")
    monkeypatch.setenv("DISPLAY", display)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    monkeypatch.setattr("streamlit.web.bootstrap.load_config_options", lambda flags: None)
    monkeypatch.setattr("streamlit.web.bootstrap.run", serve)
    monkeypatch.setattr("workbench.shell.warmup.start", lambda: None)
    monkeypatch.setattr("webbrowser.open", lambda url: (opened.append(url), arrived.set()))
    launcher.launch(port)
    assert opened == ([f"http://127.0.0.1:{port}"] if display else [])


def until_stopped(job):
    job.report(0.5, "half way", partial=[1])
    job.stop.wait(30)
    return "best so far"


def test_a_newer_job_stops_the_older_whose_result_is_out_of_reach():
    older = jobs.ensure("slot", until_stopped, "", recipe=1)
    assert jobs.ensure("slot", until_stopped, "", recipe=1) is older
    newer = jobs.ensure("slot", lambda job: "new", "", recipe=2)
    assert older.wait(30) and newer.wait(30)
    assert older.cancelled
    assert jobs.current("slot").result == "new"


def test_a_cancelled_job_keeps_what_it_returns():
    job = jobs.start("slot", until_stopped)
    job.cancel()
    assert job.wait(30)
    assert (job.result, job.partial, job.error) == ("best so far", [1], None)


def test_a_failed_job_tells_of_bad_input_but_hides_a_fault(caplog):
    def fail(error):
        def work(job):
            raise error

        job = jobs.start("slot", work)
        assert job.wait(30)
        return job.error

    assert fail(InputError("no exams", "a.csv", "line 3")) == "a.csv, line 3: no exams."
    assert "inner detail" not in fail(KeyError("inner detail"))
    assert "inner detail" in caplog.text


def test_no_traceback_reaches_a_page(monkeypatch):
    monkeypatch.setattr("workbench.pages.design.render", lambda: 1 / 0)
    monkeypatch.setattr("workbench.shell.warmup.start", lambda: None)
    app = AppTest.from_file(ROOT / "streamlit_app.py", default_timeout=60).run()
    assert not app.exception
    assert app.error[0].value.startswith("Something went wrong")


def test_a_click_that_comes_just_as_a_fragment_ends_draws_the_page_in_its_usual_place(monkeypatch):
    places, timed, start = [], [], LocalScriptRunner.start

    def browser(runner, event, forward_msg=None, **_):
        if forward_msg and forward_msg.HasField("auto_rerun"):
            timed.append(forward_msg.auto_rerun.fragment_id)
        elif forward_msg and forward_msg.delta.new_element.text.body == "the page":
            places.append(list(forward_msg.metadata.delta_path))
        elif event == ScriptRunnerEvent.SCRIPT_STOPPED_WITH_SUCCESS and len(places) == 1:
            runner.request_rerun(RerunData(fragment_id=timed[0], is_auto_rerun=True))
        elif event == ScriptRunnerEvent.FRAGMENT_STOPPED_WITH_SUCCESS:
            runner.request_rerun(RerunData())

    def render():
        st.text("the page")
        jobs.ensure("slot", until_stopped, "", recipe=1)

    monkeypatch.setattr(LocalScriptRunner, "start", lambda it: (it.on_event.connect(browser), start(it)))
    monkeypatch.setattr("workbench.pages.design.render", render)
    AppTest.from_file(launcher.SCRIPT, default_timeout=60).run()
    jobs.forget("slot")
    first, second = places
    assert second == first


def test_a_kept_choice_reaches_another_tab_and_gives_way_when_no_longer_offered():
    def page():
        import streamlit as st

        from workbench.shell import state

        offered = state.recall("offered", ("a", "b", "c"))
        st.selectbox("Letter", offered, **state.kept("letter", "b", offered))

    AppTest.from_function(page).run().selectbox[0].select("c").run()
    second_tab = AppTest.from_function(page).run()
    assert second_tab.selectbox[0].value == "c"
    state.remember("offered", ("a", "b"))
    assert second_tab.run().selectbox[0].value == "b"


def test_a_controlled_widget_keeps_its_key_through_its_own_edits_only():
    def page():
        import streamlit as st

        from workbench.shell import state

        field = state.controlled("field", state.recall("model", 1), lambda new: state.remember("model", new))
        st.number_input("Value", 0, 9, **field)

    app = AppTest.from_function(page).run()
    app.number_input[0].set_value(2).run()
    assert (state.recall("model", 1), app.number_input[0].key) == (2, "field")
    state.remember("model", 7)
    app.run()
    assert (state.recall("model", 1), app.number_input[0].value) == (7, 7)
    assert app.number_input[0].key != "field"


def test_a_warning_from_a_jobs_own_thread_becomes_its_message():
    job = jobs.Job("study", None)
    job._run(lambda _: logging.getLogger("tuning.running.cluster").warning("No worker is left"))
    logging.getLogger("tuning").warning("later")
    assert job.message == "No worker is left"
