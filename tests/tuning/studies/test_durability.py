"""Studies in real processes that are killed, interrupted or starved of disk."""

import json
import os
import signal
import sys
from pathlib import Path

import pytest

from fuzzy import InputError
from tuning import Study, tune

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")
BEGIN = ["tune", "asmuni", "--train", "sample-small", "--study", "long", "--verdict-runs", 4, "--json"]


@pytest.fixture
def study():
    return Study(Path(os.environ["FWB_HOME"]) / "studies" / "long")


@pytest.fixture
def running(spawn, study, wait_for):
    process = spawn("workbench.cli", *BEGIN, "--trials", 1_000_000, "--jobs", 2)
    wait_for(lambda: len(study.trials()) > 50 or process.poll() is not None)
    assert process.poll() is None, process.communicate()
    return process


def test_a_killed_study_resumes_past_stale_locks_and_a_torn_line(running, study, spawn, new_study, sample):
    running.kill()
    running.wait()
    kept = study.trials()
    with study.journal.open("ab") as journal:
        journal.write(b'{"op_code":4,"state":1,"val')
    assert (study.folder / "writer.lock").exists()
    Path(f"{study.journal}.lock").symlink_to(study.journal)  # as Optuna's own writers leave it
    assert study.progress() is None

    total = len(kept) + 45
    printed, complaints = spawn("workbench.cli", *BEGIN, "--trials", total).communicate()
    assert json.loads(printed)["trials"] == total, complaints
    resumed = Study(study.folder).trials()
    assert resumed[: len(kept)] == kept
    undisturbed = new_study(train=[sample.problem])
    tune(undisturbed, total)
    assert resumed == undisturbed.trials()


def test_a_second_writer_is_refused_and_ctrl_c_keeps_every_trial(running, study):
    with pytest.raises(InputError, match="already running"):
        tune(study)
    running.send_signal(signal.SIGINT)
    printed, complaints = running.communicate()
    record = json.loads(printed)
    assert (running.returncode, record["stopped"], record["verdict"]) == (0, True, None)
    assert "Traceback" not in complaints
    assert record["trials"] == len(study.trials())
    assert record["best_cost"] == min(trial.cost for trial in study.trials())
    assert tune(study, record["trials"] + 1).verdict is not None


def test_another_process_can_watch_and_stop_a_study(running, study, wait_for):
    wait_for(lambda: study.progress().done > 0)
    assert study.progress().total == 1_000_000
    study.request_stop()
    assert json.loads(running.communicate()[0])["stopped"]
    assert study.progress() is None


def test_a_full_disk_gets_a_message_and_loses_no_finished_trial(spawn, study):
    import resource

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    process = spawn("workbench.cli", *BEGIN, "--trials", 60, preexec_fn=limit_file_size)
    _, complaints = process.communicate()
    assert process.returncode == 2
    assert "the study can resume" in complaints
    assert "Traceback" not in complaints
    assert study.journal.stat().st_size == 100_000
    kept = study.trials()
    assert 10 < len(kept) < 60
    assert tune(Study(study.folder)).trials == 60
    assert Study(study.folder).trials()[: len(kept)] == kept
