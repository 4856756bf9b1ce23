import subprocess
import sys
from types import ModuleType

import pytest

from fuzzy.support.fingerprints import fingerprint

HELPERS = '''
import enum, functools, math, typing
import numpy as np
from fuzzy.support.jit import inline, intrinsic, step, types

LIMIT, UNUSED = 1, 2
TABLE = np.array([3.0, 4.0], np.float64)
CHOICES = (5, (6, "seven"))
narrow = np.uint32

class Kind(enum.IntEnum):
    FIRST = 8

class Pair(typing.NamedTuple):
    left: int
    right: int

@functools.cache
def width():
    return 9

def shifting(by):
    return intrinsic(lambda _, x: (types.int64(x), lambda c, builder, s, v: builder.shl(v[0], by + width())))

shift = shifting(10)

@inline
def even(x, scale=11):
    """Says why."""
    return odd(x - 12) * scale  # a remark

@step
def odd(x):
    return even(x) + math.floor(x) + min(x, 13, key=None)

def plain_python():
    return 14
'''
KERNEL = """
def answer(x):
    pair = helpers.Pair(helpers.LIMIT, helpers.narrow(x))
    return helpers.odd(pair.left) + helpers.TABLE[0] + helpers.CHOICES[0] + helpers.Kind.FIRST + shift(x)
"""


def fingerprint_with(helpers_text, kernel_text=KERNEL):
    helpers = ModuleType("helpers")
    exec(helpers_text, vars(helpers))
    names = {"__name__": "kernels", "helpers": helpers, "shift": helpers.shift}
    exec(kernel_text, names)
    return fingerprint(names["answer"])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("= 1, 2", "= 0, 2"),
        ("= 1, 2", "= 1.0, 2"),
        ("4.0]", "4.5]"),
        ("np.float64", "np.float32"),
        ("seven", "eight"),
        ("np.uint32", "np.int32"),
        ("FIRST = 8", "FIRST = 0"),
        ("left: int\n    right: int", "right: int\n    left: int"),
        ("return 9", "return 0"),
        ("shifting(10)", "shifting(0)"),
        ("builder.shl", "builder.lshr"),
        ("scale=11", "scale=0"),
        ("x - 12", "x + 12"),
        ("odd(x - 12)", "even(x - 12)"),
        ("math.floor", "math.ceil"),
        ("min(", "max("),
        ("key=None", "default=None"),
        ("@inline", "@step"),
    ],
)
def test_whatever_a_kernel_reaches_is_in_its_fingerprint(old, new):
    assert fingerprint_with(HELPERS.replace(old, new)) != fingerprint_with(HELPERS)


@pytest.mark.parametrize(
    ("old", "new"),
    [("Says why.", "Says\n    more."), ("a remark", "another\n"), ("= 1, 2", "= 1, 3"), ("14", "15")],
)
def test_prose_and_plain_python_are_not(old, new):
    assert old in HELPERS
    assert fingerprint_with(HELPERS.replace(old, new)) == fingerprint_with(HELPERS)


@pytest.mark.parametrize(
    "text",
    [
        "thing = object()\ndef answer(): return thing",
        "def answer():\n    alias = helpers\n    return alias.LIMIT",
        "def answer():\n    from search import METHODS",
    ],
)
def test_what_cannot_be_covered_is_refused(text):
    with pytest.raises(TypeError, match="no fingerprint can cover"):
        fingerprint_with(HELPERS, text)


def test_every_kernel_has_one_and_no_module_extends_numba_behind_its_back():
    """An overload would shape machine code without being named in it. It cannot be made without numba."""
    program = """
import importlib, pathlib, sys
import fuzzy
from fuzzy.support.fingerprints import fingerprint
from fuzzy.support.jit import Kernel

root, kernels = pathlib.Path(fuzzy.__file__).parents[1], set()
for file in [*root.glob("fuzzy/inference/*.py"), *root.glob("search/**/*.py"), *root.glob("tuning/**/*.py")]:
    if file.stem != "compiled":  # which serves the user's own numba code, and no kernel
        name = ".".join(file.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        kernels |= {each for each in vars(importlib.import_module(name)).values() if isinstance(each, Kernel)}
assert len({fingerprint(each.original) for each in kernels}) == len(kernels) > 30
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)
