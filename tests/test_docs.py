"""The manual's examples run, its links lead somewhere, and it knows every option and signal."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from search import METHODS, SOCKETS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


EXAMPLES = {f"{page.name}-{at}": code for page in PAGES for at, code in enumerate(blocks(page, "python"), 1)}


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_python_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(compile(EXAMPLES[name], name, "exec"), {"__name__": "example"})


def test_the_tutorials_commands_run(tmp_path):
    tutorial = ROOT / "docs" / "tutorial.md"
    (tmp_path / "january.toml").write_text(blocks(tutorial, "toml")[0])
    for line in "".join(blocks(tutorial, "sh")).splitlines():
        command = [sys.executable, "-m", "workbench.cli", *shlex.split(line)[1:]]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, f"{line}\n{done.stderr}"
    assert (tmp_path / "exams.ics").read_text().count("BEGIN:VEVENT") == 60


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{file}#{anchor}"


def test_every_option_and_signal_is_documented():
    text = (ROOT / "docs" / "reference" / "methods.md").read_text("utf-8")
    names = [option.name for method in METHODS.values() for option in method.options]
    names += [signal for socket in SOCKETS.values() for signal in socket.signals]
    assert [name for name in names if f"`{name}`" not in text] == []
