import io
import os
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from data.presets import load_preset, preset_names
from fuzzy import (
    Clause,
    Controller,
    InputError,
    Rule,
    Term,
    Variable,
    editing,
    load_controller,
    save_controller,
)
from fuzzy.formats import read_controller, write_controller
from fuzzy.formats.c.writer import function_name
from fuzzy.formats.script.plain import second_opinion

pytestmark = pytest.mark.skipif(
    not ((shutil.which("cc") and shutil.which("c++")) or os.environ.get("FWB_REQUIRE_TOOLS")),
    reason="there is no C and C++ compiler",
)
STRICT = ["-Wall", "-Wextra", "-pedantic", "-Wshadow", "-Wconversion", "-Wdouble-promotion", "-Werror"]
AS_C, AS_CPP = ["cc", "-std=c99", *STRICT], ["c++", "-x", "c++", *STRICT]
ASMUNI = load_preset("asmuni")


@pytest.fixture
def run(tmp_path):
    def compiled_answers(controller, rows, *flags):
        save_controller(controller, tmp_path / "c.c", print)
        subprocess.run([*AS_C, *flags, "-DFUZZY_MAIN", "c.c", "-o", "c", "-lm"], cwd=tmp_path, check=True)
        text = "\n".join(" ".join(map(repr, row)) for row in np.asarray(rows, float).tolist())
        printed = subprocess.run([tmp_path / "c"], input=text, capture_output=True, text=True, check=True)
        return np.loadtxt(io.StringIO(printed.stdout), ndmin=2)

    return compiled_answers


@pytest.fixture
def agree(run, rows_for):
    def check(controller, *flags):
        """At random, at the ends and the middle of the ranges, beyond them, and at a NaN."""
        low, high = np.array([(each.low, each.high) for each in controller.inputs]).T
        rows = rows_for(controller, 40)
        if "-DFUZZY_FLOAT" not in flags:
            shares = np.random.default_rng(0).choice([-0.25, 0, 0.5, 1, 1.25], (20, len(low)))
            rows = np.vstack([rows, low + shares * (high - low), low * np.nan])
        spans = [each.high - each.low for each in controller.outputs]
        np.testing.assert_allclose(
            run(controller, rows, *flags) / spans, controller.infer(rows) / spans, rtol=0, atol=1e-4
        )

    return check


@pytest.mark.parametrize("name", preset_names())
def test_a_preset_agrees_in_double_and_in_float(agree, name):
    agree(load_preset(name))
    agree(load_preset(name), "-DFUZZY_FLOAT")


@pytest.mark.parametrize("name", ["asmuni", "pais"])
def test_type_2_agrees_in_float_when_optimised(agree, name):
    agree(editing.with_footprints(load_preset(name)), "-DFUZZY_FLOAT", "-O2")


def test_an_output_that_saturates_is_cut_in_c_and_in_other_formats(agree):
    pais = load_preset("pais")
    cut = replace(pais, outputs=(replace(pais.outputs[0], low=0.03, high=0.06, saturate=True),))
    rows = np.random.default_rng(0).random((40, 2))
    assert cut.infer(rows) == pytest.approx(pais.infer(rows).clip(0.03, 0.06))
    assert second_opinion(cut, [1, 0]) == [0.06]
    agree(cut)
    assert read_controller(write_controller(cut, ".fll", print).encode(), "c.fll", print).outputs[0].saturate
    write_controller(cut, ".fis", (warnings := []).append)
    assert any("cannot carry the saturation" in each for each in warnings)


def test_the_reference_files_agree(agree, reference_data):
    paths = [
        *reference_data.glob("fis/**/*.fis"),
        *reference_data.glob("fis/fll/*"),
        *reference_data.glob("fcl/*"),
    ]
    assert len(paths) == 49
    for path in paths:
        if path.name == "container_crane.fcl":  # it names a term that it lacks
            with pytest.raises(InputError):
                load_controller(path)
        else:
            agree(load_controller(path, print))


@pytest.mark.parametrize("seed", range(60))
def test_a_random_controller_agrees(agree, extended_controller, seed):
    agree(extended_controller(seed, type2=seed % 3 == 0))


@pytest.mark.parametrize("defuzzifier", ["centroid", "bisector", "mom", "som", "lom"])
@pytest.mark.parametrize("default", [None, 3])
def test_gaps_spikes_and_equal_areas_agree(agree, defuzzifier, default):
    x = Variable("x", [Term("a", "trapezoid", (0, 0, 0.2, 0.3)), Term("b", "triangle", (0.4, 0.5, 0.7))])
    corners = {"left": (0, 1, 2), "right": (6, 7, 8), "thin": (5, 5, 5), "thinner": (9, 9, 9)}
    y = Variable("y", [Term(name, "triangle", at) for name, at in corners.items()], 0, 10, default=default)
    rules = [
        Rule([Clause("x", asked)], [Clause("y", said)]) for asked, said in zip("aabb", corners, strict=True)
    ]
    agree(Controller("c", [x], [y], rules, defuzzifier=defuzzifier))


def test_a_controller_with_no_rules_or_no_conditions_compiles(agree):
    agree(replace(ASMUNI, rules=[]))
    agree(replace(ASMUNI, rules=[Rule.parse("if anything then difficulty is high")]))


def test_exports_compile_as_c_and_as_cpp_and_link_into_one_program(extended_controller, tmp_path):
    named = {
        "old": ASMUNI,
        "new": ASMUNI,
        "ü": extended_controller(1),
        "é": extended_controller(2, type2=True),
    }
    named |= {f"r{seed}": extended_controller(seed, "mamdani") for seed in range(3, 8)}
    for stem, controller in named.items():
        save_controller(controller, tmp_path / f"{stem}.c", print)
    files = [f"{stem}.c" for stem in named]
    subprocess.run([*AS_CPP, "-DFUZZY_FLOAT", "-fsyntax-only", *files], cwd=tmp_path, check=True)
    subprocess.run([*AS_CPP, "-c", *files], cwd=tmp_path, check=True)
    (tmp_path / "main.c").write_text(
        "void asmuni_old_infer(const double *, double *), asmuni_new_infer(const double *, double *);\n"
        "int main(void) { double x[] = {0.5, 0.5, 0.5}, y[2];"
        " asmuni_old_infer(x, y); asmuni_new_infer(x, y + 1);"
        " return (int)(100.5 * (y[0] + y[1]) / 2); }"
    )
    subprocess.run([*AS_C, "main.c", *(f"{stem}.o" for stem in named), "-lm"], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "a.out"]).returncode == round(100 * ASMUNI.infer([0.5] * 3).item())


@pytest.mark.parametrize(
    "name",
    [
        "*/ #error /*",
        "/*/",
        "a\\",
        "??/",
        "*\\\n/",
        "int",
        "$body",
        "9 温度\u202e",
        "\x00",
        "bell_at(",
        "\n\nx",
    ],
)
def test_a_name_stays_in_its_comment(agree, name):
    controller = editing.rename_terms(load_preset("asmuni-ld-le"), "difficulty", {"high": name})
    agree(replace(editing.rename_variables(controller, {"degree": name}), name=name, description=name))
    assert function_name(name).isidentifier() and function_name(name).isascii()


def test_the_file_has_its_rules_and_only_what_they_use():
    text = write_controller(load_preset("pais"), ".c")
    assert all(f"/* Rule {at + 1}: {rule} */" in text for at, rule in enumerate(load_preset("pais").rules))
    assert [
        word for word in ("triangle", "centroid", "least_mean", "hedge", "disjunction") if word in text
    ] == []
    assert text.count("#include") == 2 and text.index("<stdio.h>") > text.index("#ifdef FUZZY_MAIN")


def test_the_program_refuses_a_short_row(run):
    with pytest.raises(subprocess.CalledProcessError) as refusal:
        run(ASMUNI, [[0.5, 0.5]])
    assert "must be 3 numbers" in refusal.value.stderr
