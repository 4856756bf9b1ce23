"""What the tuning benchmarks share: `fwb tune`, run as a user would, in a workspace that outlives a stop."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

from benchmarks.harness import Row
from fuzzy.support.version import VERSION
from tuning import Difference, Study

ROOT = Path(__file__).parent.parent
HOME = ROOT / "build" / f"benchmark-studies-{VERSION}"  # delete it too, to measure afresh


def fwb_tune(study: str, arguments: str) -> Row:
    return fwb_study(study, f"tune {arguments}")


def fwb_study(study: str, arguments: str, folder: Path = ROOT) -> Row:
    """The JSON of `fwb tune` or `fwb design`, run in `folder`. It does not depend on the number of cores."""
    command = [sys.executable, "-m", "workbench.cli", *shlex.split(arguments), "--study", study, "--json"]
    environment = {**os.environ, "FWB_HOME": str(HOME), "PYTHONPATH": str(ROOT)}
    printed = subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.PIPE, check=True).stdout
    record = json.loads(printed)
    if record["stopped"]:
        raise KeyboardInterrupt
    return record


def study_named(name: str) -> Study:
    return Study(HOME / "studies" / name)


def flags(flag: str, instances: tuple[str, ...]) -> str:
    return " ".join(f"--{flag} {instance}" for instance in instances)


def worded(difference: Row) -> str:
    return str(Difference(**difference))
