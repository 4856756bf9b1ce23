import re
import shutil
import subprocess
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data.presets import load_preset
from fuzzy import Controller, InputError, Rule, editing, lint, load_controller, save_controller
from fuzzy.formats import READABLE, read_controller, write_controller
from fuzzy.scikit import second_opinion

SAMPLES = {".toml": "fan-format-1.toml", ".fis": "fan.fis", ".fll": "fan.fll", ".fcl": "fan.fcl"}
DUALS = [{"conjunction": "min", "disjunction": "max"}, {"conjunction": "product", "disjunction": "probor"}]
HOSTILE = [
    "=1+1",
    "<b>x</b>",
    "../x",
    'it\'s "so"',
    "two\nlines",
    "a # b % c",
    "then",
    "max",
    "温度",
    " x",
    "\x00\x7f",
]


def quietly(_):
    pass


def round_trip(controller, suffix, warn=quietly):
    return read_controller(write_controller(controller, suffix, warn).encode(), f"c{suffix}", quietly)


@pytest.fixture
def read_edited(fixtures):
    def read(suffix, old, new, warn=quietly):
        text = (fixtures / SAMPLES[suffix]).read_text("utf-8")
        assert old in text
        return read_controller(text.replace(old, new, 1).encode(), f"fan{suffix}", warn)

    return read


def test_format_1_still_opens_and_means_the_same(fixtures):
    fan = load_controller(fixtures / "fan-format-1.toml")
    assert (fan.delta, fan.threshold, fan.inputs[1].clamp, fan.outputs[0].default) == (2, 1e-6, False, 6)
    assert fan.infer([[0, 1], [20, 1], [40, 1]])[:, 0] == pytest.approx([2, 6, 10])
    assert Controller.from_toml(fan.to_toml()) == fan


def test_format_2_is_written_only_for_what_needs_it(fixtures):
    fan = load_controller(fixtures / "fan-format-2.toml")
    assert fan.infer([[0, 1], [40, 1]])[:, 0] == pytest.approx([2, 10])
    assert Controller.from_toml(fan.to_toml()) == fan
    assert fan.to_toml().startswith("format = 2")
    assert load_controller(fixtures / "fan-format-1.toml").to_toml().startswith("format = 1")


@pytest.mark.parametrize("suffix", [".toml", ".fll", ".fcl"])
def test_brackets_and_piecewise_terms_survive_a_round_trip(random_controller, rows_for, suffix):
    for seed in range(15):
        controller = random_controller(seed, plain_conclusions=True, intricate=True, **DUALS[seed % 2])
        rows, back = rows_for(controller, 3), round_trip(controller, suffix)
        np.testing.assert_allclose(back.infer(rows), controller.infer(rows), rtol=0, atol=1e-9)


@pytest.mark.parametrize("suffix", READABLE)
@given(seed=st.integers(0, 10**6))
def test_a_round_trip_changes_no_answer(random_controller, rows_for, suffix, seed):
    controller = random_controller(seed, plain_conclusions=suffix in (".fll", ".fcl"))
    rows, back = rows_for(controller, 3), round_trip(controller, suffix)
    np.testing.assert_allclose(back.infer(rows), controller.infer(rows), rtol=0, atol=1e-9)
    assert suffix != ".toml" or back == controller


@pytest.mark.parametrize("suffix", [None, *READABLE])
def test_the_reference_controllers_reproduce_their_tables(reference_data, suffix):
    paths = sorted((reference_data / "fis").glob("*.fis"))
    assert len(paths) == 27
    for path in paths:
        controller, table = load_controller(path, quietly), np.loadtxt(path.with_suffix(".fld"), skiprows=1)
        inputs, expected = np.hsplit(table, [len(controller.inputs)])
        controller = round_trip(controller, suffix) if suffix else controller
        np.testing.assert_allclose(
            controller.infer(inputs, 200), expected, rtol=0, atol=3e-7, err_msg=path.name
        )


def test_files_as_their_users_have_them_load_and_agree(reference_data, rows_for):
    paths = sorted((reference_data / "fis").glob("*/*"))
    assert len(paths) == 10
    for path in paths:
        controller = load_controller(path, quietly)
        row = rows_for(controller, 1)[0]
        assert controller.infer(row)[0] == pytest.approx(second_opinion(controller, row), abs=1e-3), path.name
        if path.suffix == ".fll":
            table = np.loadtxt(reference_data / "fis" / f"{path.stem}.fld", skiprows=1)
            np.testing.assert_allclose(controller.infer(table[:, :2], 200), table[:, 2:], rtol=0, atol=3e-7)
    assert load_controller(reference_data / "fis/as-saved/sltbu.fis").inputs[1].low == -np.pi / 4


@pytest.mark.skipif(not shutil.which("fuzzylite"), reason="fuzzylite is not installed")
@pytest.mark.parametrize(("suffix", "resolution"), [(".fll", 1000), (".fis", 100), (".fcl", 100)])
def test_fuzzylite_reads_our_exports_and_agrees(random_controller, rows_for, tmp_path, suffix, resolution):
    renamed = [
        editing.rename_variables(load_preset("pais"), {"frequency": name})
        for name in HOSTILE[:2] + HOSTILE[3:6]
    ]
    drawn = [random_controller(seed, "sugeno", disjunction="probor") for seed in range(10)]
    drawn += [
        random_controller(seed, "mamdani", plain_conclusions=True, disjunction="max", defuzzifier="centroid")
        for seed in range(20)
    ]
    if suffix != ".fis":
        drawn += [random_controller(seed, "sugeno", intricate=True, **DUALS[seed % 2]) for seed in range(6)]
    for controller in (load_preset("asmuni"), *renamed, *drawn):
        rows = rows_for(controller, 10)
        save_controller(controller, tmp_path / f"c{suffix}", quietly)
        np.savetxt(tmp_path / "in.fld", rows)
        command = f"fuzzylite -i c{suffix} -if {suffix[1:]} -o out.fld -of fld -d in.fld"
        command += " -decimals 9 -dheader false -dinputs false"
        subprocess.run(command.split(), cwd=tmp_path, check=True)
        ours = replace(controller, threshold=1e-6).infer(rows, resolution)
        np.testing.assert_allclose(np.loadtxt(tmp_path / "out.fld", ndmin=2), ours, rtol=0, atol=1e-5)


@pytest.mark.parametrize("suffix", READABLE)
@pytest.mark.parametrize("name", HOSTILE)
def test_a_name_is_kept_or_its_change_is_reported(suffix, name):
    controller = editing.rename_terms(load_preset("pais"), "frequency", {"low": name})
    controller = replace(
        editing.rename_variables(controller, {"frequency": name}), name=name, description=name
    )
    losses = []
    back = round_trip(controller, suffix, losses.append)
    assert back.infer([0.2, 0.6]) == controller.infer([0.2, 0.6])
    changed = sum(found != name for found in (back.name, back.inputs[0].name, back.inputs[0].terms[0].name))
    assert changed == sum("cannot spell" in loss for loss in losses)
    assert suffix != ".toml" or back == controller


def test_names_that_become_alike_stay_apart():
    controller = editing.rename_variables(load_preset("pais"), {"frequency": "a b", "inactivity": "a_b"})
    assert [variable.name for variable in round_trip(controller, ".fll").inputs] == ["a_b_2", "a_b"]


@pytest.mark.parametrize(
    ("suffix", "lost"),
    [
        (
            ".fis",
            [
                "cp of 'heat'",
                "delta",
                "description",
                "threshold",
                "clamping of 'heat'",
                "hedge",
                "'air quality'",
            ],
        ),
        (".fll", ["cp of 'heat'", "delta", "'air quality'"]),
    ],
)
def test_what_a_format_cannot_carry_is_named(fixtures, suffix, lost):
    losses = []
    write_controller(load_controller(fixtures / "fan-format-1.toml"), suffix, losses.append)
    assert len(losses) == len(lost)
    assert all(word in loss for word, loss in zip(lost, losses, strict=True))


def test_losses_are_python_warnings_unless_someone_listens(tmp_path):
    with pytest.warns(UserWarning, match="cp"):
        save_controller(load_preset("asmuni"), tmp_path / "a.fll")


@pytest.mark.parametrize(
    ("suffix", "sentence", "feature"),
    [
        (
            ".fis",
            "if degree is small or degree is high then difficulty is high",
            "two conditions on one input",
        ),
        (".fis", "if degree is small^1.25 then difficulty is high", "power 1.25"),
        (".fll", "if degree is extremely small then difficulty is high", "power 3"),
        (".fll", "if degree is small then difficulty is not high", "negated or hedged conclusion"),
    ],
)
def test_a_refused_export_leaves_the_old_file(tmp_path, suffix, sentence, feature):
    path = tmp_path / f"old{suffix}"
    path.write_text("old")
    with pytest.raises(InputError, match=f"old{suffix}, rule 1: .*{feature}"):
        save_controller(replace(load_preset("asmuni"), rules=[Rule.parse(sentence)]), path, quietly)
    assert path.read_text() == "old"


@pytest.mark.parametrize(
    ("suffix", "old", "new", "message"),
    [
        (".toml", "format = 1", "format = 4", "format 4"),
        (".toml", "delta", "detla", "detla"),
        (".toml", "is slow", "is slo", "rule 1: 'speed' has no term 'slo'"),
        (".toml", "cp = 0.5", "cp = 0,5", "line 24"),
        (".toml", "sigma = 0.1, ", "", "input 'air quality': term 'stale' has no 'sigma'"),
        (".toml", "delta = 2.0", "delta = " + "[" * 5000, "nested"),
        (".toml", "rules = [", "rules = [" + '\n"if a is b then c is d",' * 20_000, "limit of 20,000"),
        (".toml", "delta", "a." * 20_000 + "a", "nested"),
        (".fis", "2 1, 2", "3 1, 2", "line 38: 'température' has no term number 3"),
        (".fis", "gbellmf", "mymf", "line 20: .*'mymf'"),
        (".fis", "[0.25 0]", "[0,25 0]", "line 26: .*decimal commas"),
        (".fis", "[0 40]", "[0 exit(1)]", "line 17: .*not a number"),
        (".fis", "[0 0 6]", "[0 0 6 7]", "line 32: .*4 parameters"),
        (".fis", "Version=2.0", "TypeReductionMethod='karnikmendel'", "type-2"),
        (".fis", "[Rules]", "[Rules]" + "\n1 0, 1 (1) : 1" * 20_000, "limit of 20,000"),
        (".fis", "[Rules]", "x" * 70_000, "limit of 60,000"),
        (".fll", "Bell", "Function", "line 8: .*'Function'"),
        (".fll", "0.000 0.250", "0.000 0.250 1.5", "height"),
        (".fll", "very hot", "rather hot", "line 32: .*'rather'"),
        (".fll", "very hot", "hot)", "line 32: expected 'then'"),
        (".fcl", "IS slow", "IS slo", "line 32: 'speed' has no term 'slo'"),
        (".fcl", "(30, 0)", "(30,5, 0)", "line 12: each point"),
        (".fcl", "(30, 0)", "(30, 2)", "line 12: .*between 0 and 1"),
        (".fcl", "END_FUZZIFY", "", "line 17: expected END_FUZZIFY"),
        (".fcl", "END_FUNCTION_BLOCK", "", "line 2: the file ends"),
        (".fcl", "FUZZIFY air", "FUZZIFY fog", "line 17: 'fog' is not declared"),
        (".fcl", "ACCU : MAX", "ACCU : DSUM", "line 31: .*'DSUM'"),
        (".fcl", "*)", "", "line 1: a comment is never closed"),
        (".fcl", "ACCU : MAX;", "RULE 1 : IF a IS b THEN c IS d;" * 20_000, "limit of 20,000"),
        (".fll", "General", "Highest 2", "Highest"),
        (".fll", "TakagiSugeno", "Tsukamoto", "Tsukamoto"),
        (".fll", "Minimum", "DrasticProduct", "DrasticProduct"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_with_its_file_and_place(read_edited, suffix, old, new, message):
    with pytest.raises(InputError, match=f"^fan{suffix}.*{message}"):
        read_edited(suffix, old, new)


@pytest.mark.parametrize(
    ("suffix", "old", "new", "message"),
    [
        (".fis", "'hot'", "'cold'", "'cold_2'"),
        (".fis", "Version=2.0", "Colour='red'", "colour"),
        (".fis", "1 0, 1", "1 0, 0", "line 36"),
        (".fll", "lock-previous: false", "lock-previous: true", "lock-previous"),
        (".fll", "aggregation: none", "aggregation: Maximum", "aggregation"),
        (".fis", "2 1, 2 (1) : 2\n", "", "line 8, NumRules is 3, but the file has 2"),
        (".fcl", "DEFAULT := 6", "DEFAULT := NC", "last value"),
        (".fcl", "END_FUNCTION_BLOCK", "END_FUNCTION_BLOCK FUNCTION_BLOCK b END_FUNCTION_BLOCK", "'b'"),
    ],
)
def test_what_an_import_changes_is_named(read_edited, suffix, old, new, message):
    notes = []
    read_edited(suffix, old, new, notes.append)
    assert len(notes) == 1
    assert message in notes[0]


def test_hedges_and_ramps_mean_what_their_tools_mean(read_edited):
    assert str(read_edited(".fis", "1 0, 1", "-1.20 1.05, 1").rules[0]).startswith(
        "if température is not very cold and 'air quality' is somewhat stale"
    )
    ramp = read_edited(".fll", "Triangle 0.000 0.000 30.000", "Ramp 30 10").inputs[0].terms[0]
    assert ramp.membership([-5e9, 10, 20, 30]).tolist() == [1, 1, 0.5, 0]


@pytest.mark.parametrize("suffix", READABLE)
@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode("cp1252"),
        lambda text: text.replace("\n", " \t\n\n\t").encode(),
        lambda text: text.replace(" = ", "\xa0=\xa0").replace("\n  ", "\n\xa0\xa0").encode(),
        lambda text: re.sub(r"(?m)^(\w+ ?[=:]|\[System)", lambda key: key[0].upper(), text).encode(),
    ],
)
def test_a_file_saved_another_way_reads_the_same(fixtures, suffix, saved):
    path = fixtures / SAMPLES[suffix]
    assert read_controller(
        saved(path.read_text("utf-8")), f"FAN{suffix.upper()}", quietly
    ) == load_controller(path)


def test_a_guessed_code_page_is_reported(fixtures):
    with pytest.warns(UserWarning, match="read as cp1252"):
        read_controller((fixtures / "fan.fis").read_text("utf-8").encode("cp1252"), "fan.fis")


PIECES = [
    "",
    "\n",
    "'",
    '"',
    "[",
    "]",
    "(",
    ",",
    ":",
    "=",
    "-",
    ".",
    "0",
    "9" * 400,
    "nan",
    "inf",
    "1e-320",
    "true",
    "{}",
    "[]",
    " not ",
    " any ",
    "\x00",
    "²",
]


@pytest.mark.parametrize("suffix", READABLE)
@settings(max_examples=300)
@given(
    edits=st.lists(
        st.tuples(st.integers(0, 10**6), st.integers(0, 3), st.sampled_from(PIECES)), min_size=1, max_size=2
    )
)
def test_a_damaged_file_gives_our_error_or_a_usable_controller(fixtures, suffix, edits):
    words = re.findall(r"[\w.]+|\W", (fixtures / SAMPLES[suffix]).read_text("utf-8"))
    for place, length, piece in edits:
        words[place % len(words) : place % len(words) + length] = [piece]
    with suppress(InputError):
        controller = read_controller("".join(words).encode(), f"fan{suffix}", quietly)
        lint(controller)
        assert controller.infer([0.5] * len(controller.inputs)).shape == (1, len(controller.outputs))


@pytest.mark.parametrize("suffix", READABLE)
@given(raw=st.binary(max_size=200))
def test_arbitrary_bytes_are_refused(suffix, raw):
    with pytest.raises(InputError, match=f"^noise{suffix}"):
        read_controller(raw, f"noise{suffix}", quietly)
