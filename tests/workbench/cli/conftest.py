import json

import pytest

from workbench.cli import main


@pytest.fixture
def fwb(capsys):
    """Runs a command, which must end with `code`. Gives its JSON, or else all that it printed."""

    def run(command, code=0):
        with pytest.raises(SystemExit) as end:
            main(command.split())
        out, err = capsys.readouterr()
        assert (end.value.code or 0) == code, out + err
        return json.loads(out) if out.startswith("{") else out + err

    return run
