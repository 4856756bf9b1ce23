import json
import os
import pickle
import re
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

from fuzzy.support import children
from fuzzy.support.packages import ROOT
from workbench.cli import main
from workbench.shell import compiler, preparing, stages

# The recount's small kernels stand in for inference, which takes seconds to compile.
APP = """
import sys, time, types
import fuzzy
from data import load_instance
from fuzzy.support.cache import cache_folder
from search.problem.graph import _list_edges
from workbench.shell import warmup

graph = lambda: load_instance("sample-small").problem.enrolments.graph
fuzzy.explain = lambda *_: types.SimpleNamespace(aggregate=graph)
warmup.start()
assert not warmup.ready()
while not warmup.ready():
    time.sleep(0.05)
stats = _list_edges.built.stats
assert stats.cache_hits and not stats.cache_misses, "the app itself compiled"
print(cache_folder())
"""


def test_the_app_compiles_in_another_process_even_if_the_cache_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    variables = {"NUMBA_CACHE_DIR": str(tmp_path / "file" / "cache"), "FWB_COMPILE_AHEAD": "0"}
    printed = subprocess.check_output([sys.executable, "-c", APP], env=os.environ | variables, text=True)
    stand_in = Path(printed.strip())
    assert stand_in.name.startswith("fuzzy-workbench-") and not stand_in.exists()


def test_a_compiling_process_ends_with_the_app_even_in_the_middle_of_a_call():
    command, request = [sys.executable, "-m", children.__name__], pickle.dumps((time.sleep, (600,)))
    subprocess.run(command, input=pickle.dumps(request), check=True, timeout=120)


def test_a_child_with_brief_calls_answers_and_then_ends_with_its_input():
    with closing(children.Child(120, brief_calls=True)) as child:
        assert child.call(abs, -1, patience=120) == 1
        child.process.stdin.close()
        assert child.process.wait(60) == 0


@pytest.fixture
def child():
    with closing(compiler.Compiler()) as opened:
        yield opened


def test_no_thread_of_a_compiling_process_waits_on_standard_input(child):
    """On Windows that can hang the import of numpy or scipy."""
    assert os.path.samestat(child.call(os.fstat, 0), Path(os.devnull).stat())
    assert child.call(os.write, 1, b"a library's chatter") and child.call(abs, -1) == 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [((time.sleep, 600), "no answer"), ((os._exit, 1), "ended"), ((int, "x"), "ValueError")],
)
def test_a_compiler_that_hangs_dies_or_fails_is_given_up_and_the_next_call_works(child, call, cause):
    assert child.call(abs, -1) == 1
    with pytest.raises(children.ChildFailed, match=cause):
        child.call(*call, patience=0.2 if call[0] is time.sleep else 120)
    assert child.call(abs, -2) == 2


def test_an_idle_compiler_is_ended_and_the_next_call_starts_another(child, monkeypatch):
    monkeypatch.setattr(compiler, "_IDLE_SECONDS", 0.3)
    first = child.call(os.getpid)
    child._child.process.wait(60)
    assert child.call(os.getpid) != first


def test_a_compiler_that_cannot_start_says_so(child, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    with pytest.raises(children.ChildFailed, match="no process could be started"):
        child.call(abs, -1)


def test_the_app_starts_the_compiler_before_it_imports_the_engine_or_streamlit():
    program = """
import sys
from workbench.cli import main
from workbench.shell import warmup
warmup.start_compilers = lambda: sys.exit(" ".join(sys.modules))
main(["app"])
"""
    imported = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stderr.split()
    assert "workbench.cli.app" in imported and not {"tuning", "search", "numba", "streamlit"} & {*imported}


EVERY_STAGE = """
import importlib, json, pathlib, sys
import fuzzy
from fuzzy.support.fingerprints import reached_from
from fuzzy.support.jit import Kernel
from workbench.shell import stages

for title in stages.titles():
    stages.run(title)
root, kernels = pathlib.Path(fuzzy.__file__).parents[1], set()
for file in [*root.glob("fuzzy/inference/*.py"), *root.glob("search/**/*.py")]:
    name = ".".join(file.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
    kernels |= {each for each in vars(importlib.import_module(name)).values() if isinstance(each, Kernel)}
compiled = {function for each in kernels if each.built.overloads for function in reached_from(each.original)}
files = [each.built._cache.file(signature) for each in kernels for signature in each.built.overloads]
uncalled = [each.original.__name__ for each in kernels if each.original not in compiled]
print(json.dumps({"uncalled": uncalled, "not stored": [file.name for file in files if not file.exists()]}))
"""


def test_the_stages_leave_every_kernel_in_the_cache():
    found = json.loads(subprocess.check_output([sys.executable, "-c", EVERY_STAGE]))
    assert found == {"uncalled": [], "not stored": []}


def test_the_first_page_compiles_with_only_what_the_makefile_installs_first():
    first = re.search("ENGINE := (.*)", (ROOT / "Makefile").read_text())[1].split()
    program = f"""
import importlib.metadata, sys
for module, (library, *_) in importlib.metadata.packages_distributions().items():
    if library not in {[*first, "numpy", "llvmlite", "fuzzy-workbench"]}:
        sys.modules.setdefault(module, None)
from workbench.shell import preparing, stages
stages.run(stages.FIRST_COST), stages.run(stages.INFERENCE)
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_prepare_reports_each_stage_and_spares_the_app_its_work_ahead(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(preparing, "_receipt", lambda: tmp_path / "prepared-1.code")
    monkeypatch.setattr(stages, "titles", lambda: [stages.INFERENCE, stages.FIRST_COST])
    monkeypatch.setattr("workbench.cli.console._LOG_SECONDS", 0)
    assert not preparing.is_prepared()
    with pytest.raises(SystemExit) as ended:
        main(["prepare", "--jobs", "1"])
    printed = capsys.readouterr()
    assert ended.value.code == 0 and "ready" in printed.out and preparing.is_prepared()
    assert "50% 1 of 2 stages; the last was inference" in printed.err and "100% 2 of 2" in printed.err


@pytest.mark.parametrize(("folder", "cause"), [("file/cache", "cannot be written"), ("cache", "KeyError")])
def test_prepare_says_why_it_failed(tmp_path, monkeypatch, capsys, folder, cause):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / folder))
    monkeypatch.setattr(stages, "titles", lambda: ["no such stage"])
    with pytest.raises(SystemExit) as ended:
        main(["prepare"])
    assert ended.value.code == 2 and cause in capsys.readouterr().err and not preparing.is_prepared()


def test_help_lint_and_convert_import_no_compiler(tmp_path):
    program = f"""
import sys
from workbench.cli import main
convert = ["convert", "pais", {str(tmp_path / "p.fis")!r}]
for command in (["--help"], ["solve", "--help"], ["lint", "asmuni"], convert):
    try:
        main(command)
    except SystemExit as ended:
        assert not ended.code, command
    assert not {{"numba", "llvmlite"}} & {{*sys.modules}}, command
"""
    subprocess.run([sys.executable, "-c", program], check=True)
    assert (tmp_path / "p.fis").exists()
