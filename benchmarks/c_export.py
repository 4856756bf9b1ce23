"""The exported C beside fuzzylite, in time and in size. It needs `cc`, `size` and `fuzzylite` on the path."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import Headline, Ledger, Row, table
from data.presets import load_preset
from fuzzy import editing, save_controller
from fuzzy.formats import write_controller
from fuzzy.formats.c.writer import function_name

SEED = 0
ROWS = 10_000
ROUNDS = 7
PEER_RESOLUTION = 100  # fuzzylite's default
CASES = {"asmuni": ("asmuni", False), "pais": ("pais", False), "asmuni, type 2": ("asmuni", True)}
TYPES = {"double": [], "float": ["-DFUZZY_FLOAT"]}

# In a file of its own, so that the compiler cannot fold the calls away.
_TIMER = """#include <stdio.h>
#include <time.h>
void INFER(const REAL *, REAL *);
static REAL rows[ROWS][INPUTS], answers[ROWS];
int main(void) {
    double number, best = 1e9;
    for (int at = 0; at < ROWS * INPUTS && scanf("%lf", &number) == 1; at++)
        rows[at / INPUTS][at % INPUTS] = number;
    for (int round = 0; round < ROUNDS; round++) {
        clock_t start = clock();
        for (int row = 0; row < ROWS; row++) INFER(rows[row], answers + row);
        number = 1e9 * (clock() - start) / CLOCKS_PER_SEC / ROWS;
        if (number < best) best = number;
    }
    printf("%g\\n", best);
    for (int row = 0; row < ROWS; row++) printf("%.17g\\n", answers[row]);
}
"""


def _printed(folder: Path, *command: str, given: str = "") -> str:
    return subprocess.run(command, cwd=folder, input=given, capture_output=True, text=True, check=True).stdout


def _code_bytes(folder: Path, path: str) -> int:
    """Machine code and data, as `size` counts them."""
    text, data, *_ = _printed(folder, "size", path).splitlines()[1].split()
    return int(text) + int(data)


def _measure(preset: str, is_type2: bool) -> Row:
    controller = editing.with_footprints(load_preset(preset)) if is_type2 else load_preset(preset)
    rows = np.random.default_rng(SEED).random((ROWS, len(controller.inputs)))
    expected, span = controller.infer(rows)[:, 0], controller.outputs[0].high - controller.outputs[0].low
    found: Row = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        save_controller(controller, folder / f"{preset}.c")
        np.savetxt(folder / "in.fld", rows)
        (folder / "timer.c").write_text(_TIMER)
        for real, flags in TYPES.items():
            sizes = {"ROWS": ROWS, "ROUNDS": ROUNDS, "INPUTS": rows.shape[1]}
            macros = [
                f"-D{k}={v}" for k, v in (sizes | {"REAL": real, "INFER": function_name(preset)}).items()
            ]
            _printed(folder, "cc", "-O2", *flags, *macros, "timer.c", f"{preset}.c", "-lm")
            time, *answers = map(
                float, _printed(folder, "./a.out", given=(folder / "in.fld").read_text()).split()
            )
            _printed(folder, "cc", "-Os", *flags, "-c", f"{preset}.c", "-o", "small.o")
            error = float(np.abs(answers - expected).max() / span)
            found[real] = {"nanoseconds": time, "bytes": _code_bytes(folder, "small.o"), "error": error}
        if not is_type2:
            text = write_controller(controller, ".fll", lambda _: None)
            (folder / "c.fll").write_text(text.replace("Centroid 1000", f"Centroid {PEER_RESOLUTION}"))
            found["fuzzylite"] = _fuzzylite(folder, expected, span)
    return found


def _fuzzylite(folder: Path, expected: np.ndarray, span: float) -> Row:
    _printed(folder, "fuzzylite", "benchmark", "c.fll", "in.fld", str(ROUNDS), "times.tsv")
    cells = (folder / "times.tsv").read_text().split()  # its last are the rounds' times
    assert "nanoseconds" in cells
    convert = "-i c.fll -if fll -o out.fld -of fld -d in.fld -decimals 12 -dheader false -dinputs false"
    _printed(folder, "fuzzylite", *convert.split())
    library = re.search(r"libfuzzylite\S* => (\S+)", _printed(folder, "ldd", str(shutil.which("fuzzylite"))))
    assert library
    return {
        "nanoseconds": min(map(float, cells[-ROUNDS:])) / ROWS,
        "bytes": _code_bytes(folder, library[1]),
        "error": float(np.abs(np.loadtxt(folder / "out.fld") - expected).max() / span),
    }


def run() -> None:
    ledger = Ledger("c_export")
    for name, case in CASES.items():
        ledger.measure(name, _measure, *case)


def headlines() -> list[Headline]:
    row = Ledger("c_export").rows["asmuni"]
    ours, theirs = row["double"], row["fuzzylite"]
    measured = f"{ours['nanoseconds']:,.0f} ns a call in {ours['bytes'] / 1000:.1f} kB"
    return [
        Headline("`asmuni` exported as C", f"{measured}; fuzzylite takes {theirs['nanoseconds']:,.0f} ns")
    ]


def section() -> str:
    rows = Ledger("c_export").rows
    lines = [
        (
            f"`{preset}`{', type 2' * is_type2}",
            engine,
            f"{found['nanoseconds']:,.0f}",
            f"{found['bytes']:,}",
            f"{found['error']:.0e}",
        )
        for name, (preset, is_type2) in CASES.items()
        for engine in (*TYPES, "fuzzylite")
        if (found := rows[name].get(engine))
    ]
    return f"""## Exported C

`python -m benchmarks.c_export`, on one core. A time is the best of {ROUNDS} rounds over {ROWS:,} uniform
random rows, at `-O2`. Our size is the object's code and data at `-Os`, without the maths library. fuzzylite 6
is Debian's build, timed by its own `benchmark` command with a centroid of {PEER_RESOLUTION} samples. It has
no type 2. Its size is that of its whole shared library, which also reads and writes files; a static link
would need less.

{table(["Controller", "As", "ns a call", "Bytes", "Largest difference from `infer`, of the range"], lines)}
"""


if __name__ == "__main__":
    run()
