import os
import subprocess
import sys
from pathlib import Path

from search import METHODS
from workbench.shell import compiler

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


def test_a_compiling_process_ends_with_the_app(tmp_path):
    command = [sys.executable, "-m", "workbench.shell.compiler", "ahead"]
    subprocess.run(command, input=b"", env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, check=True)
    assert not list(tmp_path.glob("search.methods.*.code"))


def test_working_ahead_runs_every_method():
    compiler.first_cost()
    results = [run() for run in compiler.other_runs()]
    assert {getattr(result, "method", None) for result in results} >= set(METHODS)
