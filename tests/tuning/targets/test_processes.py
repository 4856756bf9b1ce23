"""No wait for a user's function is endless."""

import os
import signal

import pytest

from tuning.targets.function import processes
from tuning.targets.function.program import read_program


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs a way to freeze a process")
def test_a_frozen_worker_is_given_up_even_if_the_request_overfills_its_pipe(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text("def cost(controller, case, seed): return seed")
    with processes.borrowed(read_program(tmp_path / "mine.py"), 60) as process:
        process.description()
        os.kill(process._process.pid, signal.SIGSTOP)
        monkeypatch.setattr(processes, "_SLACK_SECONDS", 0.0)
        with pytest.raises(processes.Broke, match="past the time limit"):
            process.ask("run", None, pickled=bytes(1_000_000), limit=0.1)
        assert not process.alive
