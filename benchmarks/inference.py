"""Inference on one core, beside ferrifuzz and scikit-fuzzy in the same run."""

import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from benchmarks.harness import Headline, Ledger, Row, table
from data.presets import load_preset
from fuzzy import Controller, Term, editing
from fuzzy.formats.common import with_named_constants
from fuzzy.inference.kernel import Packed, Scratch, infer_one, new_scratch, pack
from fuzzy.scikit import to_scikit
from fuzzy.support.jit import kernel

SEED = 0
ROWS = 50_000
SCIKIT_ROWS = 500
ROUNDS = 15
MANY_ROWS = 10_000_000
PEER_RESOLUTION = 100  # half of ferrifuzz's default, which favours it
PYTHON_CALLS = 5_000
FINE_RESOLUTION = 20_000
TARGETS = {"asmuni": 10, "pais": 8, "gaussian": 1}  # times ferrifuzz's rate
TITLES = {"asmuni": "27-rule Mamdani (`asmuni`)", "pais": "9-rule Sugeno (`pais`)"}
TITLES["gaussian"] = "`asmuni` with Gaussian output terms"
Floats = NDArray[np.float64]

# Run in fresh processes: one for its peak memory, the other for its empty cache.
_MEMORY = f"""
import resource, sys, numpy
from data.presets import load_preset
peak = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
controller, rows = load_preset("asmuni"), numpy.random.default_rng({SEED}).random(({MANY_ROWS}, 3))
controller.infer(rows[:1])
before = peak()
outputs = controller.infer(rows)
print(peak() - before, outputs.nbytes)
"""
_COMPILE = """
import time, numba, numpy
from data.presets import load_preset
from fuzzy.inference.kernel import infer_one, new_scratch, pack
packed, start = pack(load_preset("asmuni")), time.process_time()
infer_one(packed, new_scratch(packed), numpy.zeros(3))
print(time.process_time() - start)
"""


@kernel
def _one_by_one(packed: Packed, scratch: Scratch, rows: Floats, results: Floats) -> None:
    for row in range(len(rows)):
        results[row] = infer_one(packed, scratch, rows[row])


def _ours_singly(controller: Controller, rows: Floats) -> Floats:
    packed, results = pack(controller), np.empty(len(rows))
    _one_by_one(packed, new_scratch(packed), rows, results)
    return results


@numba.njit
def _as_a_user_calls(controller: Any, rows: Floats) -> Floats:
    results = np.empty(len(rows))
    for row in range(len(rows)):
        results[row] = controller.infer(rows[row])
    return results


def _controller(name: str) -> Controller:
    if name != "gaussian":
        return load_preset(name)
    paper = load_preset("asmuni")
    terms = tuple(Term(term.name, "gaussian", (0.1, term.parameters[1])) for term in paper.outputs[0].terms)
    return replace(paper, outputs=(replace(paper.outputs[0], cp=None, terms=terms),))


def _ferrifuzz(controller: Controller, rows: Floats) -> Callable[[], Any]:
    os.environ["RAYON_NUM_THREADS"] = "1"
    import ferrifuzz as ff

    shapes = {
        "triangle": ff.mf.triangle,
        "gaussian": lambda sigma, centre: ff.mf.gaussian(centre, sigma),
        "constant": ff.mf.singleton,
    }
    named = with_named_constants(controller)
    system = ff.FuzzySystem(defuzz_method=controller.defuzzifier, resolution=PEER_RESOLUTION)
    for variable in named.variables:
        made = ff.Variable(variable.name, variable.low, variable.high)
        for term in variable.terms:
            made[term.name] = shapes[term.shape](*term.parameters)
        (system.add_input if variable in named.inputs else system.add_output)(made)
    for rule in named.rules:
        system += str(rule)
    columns = {v.name: np.ascontiguousarray(column) for v, column in zip(named.inputs, rows.T, strict=True)}
    return lambda: system.compute_batch(columns)[named.outputs[0].name]


def _scikit(controller: Controller, rows: Floats) -> Callable[[], Any]:
    from skfuzzy.control import ControlSystemSimulation

    system = to_scikit(controller, PEER_RESOLUTION + 1, warn=lambda _: None)
    simulation = ControlSystemSimulation(system, cache=False)

    def compute() -> Any:
        simulation.inputs({v.name: column for v, column in zip(controller.inputs, rows.T, strict=True)})
        simulation.compute()
        return simulation.output[controller.outputs[0].name]

    return compute


def _rates(preset: str) -> Row:
    """The engines take turns, so that a busy moment on the machine does not fall on one of them."""
    controller = _controller(preset)
    rows = np.random.default_rng(SEED).random((ROWS, len(controller.inputs)))
    lists = rows[:PYTHON_CALLS].tolist()
    engines = {
        "batch": lambda: controller.infer(rows)[:, 0],
        "single": partial(_ours_singly, controller, rows),
        "numba": partial(_as_a_user_calls, controller.compiled(), rows),
        "python": lambda: [controller.infer(row) for row in lists],
        "ferrifuzz": _ferrifuzz(controller, rows),
    }
    if controller.kind == "mamdani":
        engines["scikit"] = _scikit(controller, rows[:SCIKIT_ROWS])
    answers = {name: np.ravel(engine()) for name, engine in engines.items()}
    times: dict[str, list[float]] = {name: [] for name in engines}
    for _ in range(ROUNDS):
        for name, engine in engines.items():
            start = time.perf_counter()
            engine()
            times[name].append((time.perf_counter() - start) / len(answers[name]))
    sampled = controller.infer(rows[:SCIKIT_ROWS], FINE_RESOLUTION)[:, 0]
    return {
        "error": float(np.abs(sampled - answers["batch"][:SCIKIT_ROWS]).max()),
        "nanoseconds": {name: round(1e9 * min(each), 1) for name, each in times.items()},
        "difference": {
            name: float(np.abs(y - answers["batch"][: len(y)]).max()) for name, y in answers.items()
        },
    }


def _type2_rates() -> Row:
    """With triangles at most 8 of the 27 rules fire, and with Gaussians all of them do."""
    triangles = gaussians = load_preset("asmuni")
    for variable in triangles.inputs:
        for term in variable.terms:
            gaussians = editing.with_term(
                gaussians, variable.name, Term(term.name, "gaussian", (0.2, term.peak))
            )
    rows, found = np.random.default_rng(SEED).random((ROWS, 3)), {}
    for name, plain in {"triangles": triangles, "gaussians": gaussians}.items():
        infer = partial(editing.with_footprints(plain).infer, rows)
        found[name] = round(1e9 * min(timeit.repeat(infer, number=1, repeat=ROUNDS)) / ROWS, 1)
    return found


def _printed_by(code: str, **environment: str) -> list[float]:
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, stdout=subprocess.PIPE, check=True
    )
    return [float(word) for word in done.stdout.split()]


def _memory() -> Row:
    growth, output = _printed_by(_MEMORY)
    return {"growth": growth, "output": output}


def _compile_time() -> Row:
    with tempfile.TemporaryDirectory() as empty:
        return {"seconds": round(_printed_by(_COMPILE, NUMBA_CACHE_DIR=empty)[0], 2)}


def run() -> None:
    ledger = Ledger("inference")
    for preset in TARGETS:
        ledger.measure(preset, _rates, preset)
    ledger.measure("type 2", _type2_rates)
    ledger.measure("memory", _memory)
    ledger.measure("compile", _compile_time)


def headlines() -> list[Headline]:
    times = Ledger("inference").rows["asmuni"]["nanoseconds"]
    rate, aim = times["ferrifuzz"] / times["batch"], TARGETS["asmuni"]
    what = "One inference of a 27-rule Mamdani controller, on random rows"
    measured = f"{times['batch']:.0f} ns, {rate:.0f} times ferrifuzz's rate"
    type2 = Ledger("inference").rows["type 2"]
    slower = max(type2["triangles"], type2["gaussians"])
    uncertain = f"{type2['triangles']:.0f} ns with triangles, {type2['gaussians']:.0f} ns with Gaussians"
    return [
        Headline(what, measured, f"{aim} times", rate >= aim, in_readme=True),
        Headline("The same with interval type-2 terms", uncertain, "under 1,000 ns", slower < 1000),
    ]


def section() -> str:
    rows = Ledger("inference").rows
    times = [rows[preset]["nanoseconds"] for preset in TARGETS]

    def cells(field: str, engine: str, form: str) -> list[str]:
        found = (rows[preset][field].get(engine) for preset in TARGETS)
        return ["no Sugeno system" if value is None else format(value, form) for value in found]

    speedups = [
        f"{t['ferrifuzz'] / t['batch']:.1f}× ({goal}×)"
        for t, goal in zip(times, TARGETS.values(), strict=True)
    ]
    figures = [
        ["`Controller.infer`, ns a row", *cells("nanoseconds", "batch", ",.0f")],
        ["Single calls from compiled code, ns", *cells("nanoseconds", "single", ",.0f")],
        ["Single calls from a user's numba code, ns", *cells("nanoseconds", "numba", ",.0f")],
        ["Single calls from Python, ns (target 3,000)", *cells("nanoseconds", "python", ",.0f")],
        ["ferrifuzz batch, ns a row", *cells("nanoseconds", "ferrifuzz", ",.0f")],
        ["scikit-fuzzy arrays, ns a row", *cells("nanoseconds", "scikit", ",.0f")],
        ["Batch rate over ferrifuzz's (target)", *speedups],
        [
            f"Our largest difference from {FINE_RESOLUTION:,} samples",
            *(f"{rows[p]['error']:.1e}" for p in TARGETS),
        ],
        ["ferrifuzz's largest difference from ours", *cells("difference", "ferrifuzz", ".1e")],
        ["scikit-fuzzy's largest difference from ours", *cells("difference", "scikit", ".1e")],
    ]
    memory = rows["memory"]
    return f"""## Inference

`python -m benchmarks.inference`, on one core. Each figure is the best of {ROUNDS} rounds over
{ROWS:,} uniform random rows (seed {SEED}; the first {SCIKIT_ROWS:,} for scikit-fuzzy). The peers sample the
output in {PEER_RESOLUTION} steps; our centroid is exact for triangles. For the Gaussians (sigma 0.1,
on a range of 1) the target is 2,000 ns a row, within 1e-4.

{table(["", *TITLES.values()], figures)}

With a footprint on every input term, `asmuni` takes {rows["type 2"]["triangles"]:.0f} ns a row. With Gaussian
inputs, so that all 27 rules fire, it takes {rows["type 2"]["gaussians"]:.0f} ns.

On {MANY_ROWS:,} rows, peak memory grows by {memory["growth"] / 1e6:.1f} MB, and the output itself is
{memory["output"] / 1e6:.1f} MB. With an empty cache, the kernel compiles in
{rows["compile"]["seconds"]:.1f} s.
"""


if __name__ == "__main__":
    run()
