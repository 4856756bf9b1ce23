"""Each test runs a tiny kernel in new processes, from a copy of the package that it may change."""

import hashlib
import os
import resource
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import fuzzy
from fuzzy.support.jit import kernel

KERNEL = """
from fuzzy.support.jit import kernel
from fuzzy.support.number import NUMBER

@kernel
def answer():
    return NUMBER
"""
PROGRAM = """
from fuzzy.support.jit import on_compile
from fuzzy.support.probe import answer
{}
with on_compile(lambda: print("compiled", end=" ")):
    print(answer())
"""


@pytest.fixture
def installation(tmp_path):
    support = tmp_path / "fuzzy" / "support"
    shutil.copytree(Path(fuzzy.__file__).with_name("support"), support, ignore=lambda *_: ["__pycache__"])
    (support / "probe.py").write_text(KERNEL)
    (support / "number.py").write_text("NUMBER = 1")
    (support.parent / "__init__.py").touch()
    return tmp_path


def run(folder, meanwhile="", largest_file=resource.RLIM_INFINITY):
    return subprocess.run(
        [sys.executable, "-B", "-c", PROGRAM.format(meanwhile)],
        cwd=folder,
        env={**os.environ, "NUMBA_CACHE_DIR": str(folder / "cache")},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file)),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    ).stdout.strip()


def test_a_cache_that_cannot_be_read_is_a_miss_and_is_mended(installation):
    assert run(installation) == "compiled 1"
    (stored,) = (installation / "cache").iterdir()
    whole = stored.read_bytes()
    unloadable = hashlib.sha256(stored.name.encode() + b"no code").digest() + b"no code"
    for damaged in (b"", whole[:-99] + bytes(99), unloadable):
        stored.write_bytes(damaged)
        assert run(installation) == "compiled 1"
    assert run(installation) == "1"


def test_a_full_disk_after_a_change_leaves_no_stale_code(installation):
    assert run(installation) == "compiled 1"
    (installation / "fuzzy" / "support" / "number.py").write_text("NUMBER = 2")
    assert run(installation, largest_file=1000) == "compiled 2"
    assert run(installation) == "compiled 2"


def test_a_change_while_a_program_runs_leaves_no_stale_code(installation):
    assert run(installation, "open('fuzzy/support/number.py', 'w').write('NUMBER = 2')") == "compiled 1"
    assert run(installation) == "compiled 2"


def test_of_two_processes_that_lack_a_kernel_only_one_compiles_it(installation):
    meet_then_note_each_compilation = """
import os, time
from fuzzy.support.dispatchers import KernelCache
os.mkdir(f"arrived-{os.getpid()}")
while sum(name.startswith("arrived") for name in os.listdir()) < 2:
    time.sleep(0.01)
save = KernelCache.save_overload
KernelCache.save_overload = lambda *given: (os.mkdir(f"compiled-{os.getpid()}"), save(*given))
"""
    with ThreadPoolExecutor() as pool:
        printed = list(pool.map(run, [installation] * 2, [meet_then_note_each_compilation] * 2))
    assert [each[-1] for each in printed] == ["1", "1"]
    assert len(list(installation.glob("compiled-*"))) == 1


def test_a_closure_is_refused_since_no_other_process_could_find_it():
    number = 1
    with pytest.raises(TypeError, match="closure"):
        kernel(lambda: number)
