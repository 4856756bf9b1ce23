from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data.presets import load_preset
from data.tables.numbers import read_rows
from fuzzy import InputError, editing, load_controller, save_controller
from workbench.cli import main

PAIS = load_preset("pais")


@pytest.fixture
def fwb(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main(arguments)
        return stopped.value.code, *capsys.readouterr()

    return run


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("rows") / "rows.csv"

    def read(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_rows(str(path), ["a", "b c"], lambda _: None)

    return read


def test_infer_prints_every_digit_and_says_what_was_unusual(fwb, tmp_path):
    (tmp_path / "in.csv").write_text("inactivity,frequency\n0.3,0.2\n7,0.2\n,0.2\n")
    code, out, err = fwb("infer", "pais", "in.csv")
    assert (code, out.split()) == (0, ["tenure", *map(str, PAIS.infer([[0.2, 0.3], [0.2, 1]])[:, 0]), "nan"])
    assert (
        "'inactivity' is outside its range of 0 to 1; the nearer end was used (1 of 3 rows, first row 2)"
        in err
    )
    assert "'inactivity' is missing" in err


def test_infer_samples_on_request(fwb, reference_data):
    stem = reference_data / "fis" / "mamdani-shower"
    code, out, _ = fwb("infer", f"{stem}.fis", f"{stem}.fld", "--resolution", "200")
    assert code == 0
    expected = np.loadtxt(f"{stem}.fld", skiprows=1)[:, 2:]
    np.testing.assert_allclose(np.loadtxt(out.split()[1:], delimiter=","), expected, rtol=0, atol=1e-8)


def test_an_output_name_cannot_pass_for_a_formula(fwb, tmp_path):
    save_controller(editing.rename_variables(PAIS, {"tenure": "=1+1"}), tmp_path / "c.toml")
    (tmp_path / "in.csv").write_text("frequency,inactivity\n")
    assert fwb("infer", "c.toml", "in.csv")[:2] == (0, "'=1+1\n")


@pytest.mark.parametrize(
    "text",
    [
        "a,b c\n0.5,-1200\n1.25,3\n",
        "Survey of inputs\n\nnote,B_C, A \nx,-1200,0.5\n,,\ny,3,1.25\nTotal,-1197,1.75\n",
        "a,b c\n-,[mm]\n０．５,-1200\n1.25,3\n",
        "sep=;\r\na;b c\r\n0,5;-1.200\r\n1,25;3\r\n",
        'a\tb c\n50%\t"-1,200.0"\n1.25E+00\t+3\n',
        "a|b c|\n 0.5 |\u22121\xa0200|\na|b c|\n1.25|3|\n# the end\n",
        'a,b c\n"0,5",-1200\n"1,250",3\n',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_tables_as_people_save_them_give_the_same_numbers(read, text, encoding):
    assert read(text, encoding).tolist() == [[0.5, -1200], [1.25, 3]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n", "row 1: the header has no column for 'b c'"),
        ("a,a,b c\n1,2,3\n", "row 1: it is not clear which column is 'a'"),
        ("a,b c\n1,2\n1,high\n", "row 3: 'high' under 'b c' is not a number"),
        ("a,b c\n1_0,2\n", "row 2: '1_0'"),
        ("a;b c\n1,234;2\n", "row 2: '1,234' under 'a' can be read two ways"),
        ("a,b c\n0,5,0,25\n", "row 2: it has more cells than the header"),
    ],
)
def test_an_unclear_table_is_refused_with_its_row(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@given(body=st.text('01.,;"\n\t -e%#a_', max_size=30))
def test_a_damaged_table_gives_our_error_or_numbers(read, body):
    try:
        assert read(f"a,b c\n{body}").shape[1] == 2
    except InputError as error:
        assert "rows.csv" in str(error)


def test_lint_exits_with_1_only_for_errors(fwb, tmp_path):
    assert fwb("lint", "pais")[:2] == (0, "'pais': 0 errors, 0 warnings\n")
    save_controller(editing.rename_variables(PAIS, {"frequency": "degree"}), tmp_path / "signal.toml")
    code, out, _ = fwb("lint", "signal.toml")
    assert (code, "input 'degree' is not a signal" in out) == (1, True)
    save_controller(editing.rename_variables(PAIS, {"tenure": "tip"}), tmp_path / "other.toml")
    code, out, _ = fwb("lint", "other.toml")
    assert (code, "unknown-socket" in out) == (0, True)
    assert fwb("lint", "missing.toml")[0] == 2


def test_convert_warns_of_losses_and_refuses_unknown_formats(fwb, tmp_path):
    code, _, err = fwb("convert", "asmuni", "a.fis")
    assert (code, len(load_controller(tmp_path / "a.fis").rules)) == (0, 27)
    assert "cannot carry the cp" in err
    assert fwb("convert", "asmuni", "a.docx")[0] == 2
    assert not (tmp_path / "a.docx").exists()


def test_convert_fits_a_foreign_controller_to_a_search(fwb, tmp_path):
    foreign = editing.rename_variables(load_preset("asmuni-ld-le"), {"degree": "heat", "difficulty": "speed"})
    heat = replace(foreign.inputs[0], high=40)
    save_controller(editing.with_variable(foreign, heat), tmp_path / "fan.toml")
    code, _, err = fwb("convert", "fan.toml", "c.toml", "--socket", "difficulty")
    assert (code, "'heat' is not a signal" in err) == (2, True)
    assert fwb("convert", "fan.toml", "c.toml", "--socket", "difficulty", "--map", "heat=degree")[0] == 0
    assert load_controller(tmp_path / "c.toml") == load_preset("asmuni-ld-le")


def test_convert_writes_c_whose_function_is_named_for_the_controller_and_the_file(fwb, tmp_path):
    assert fwb("convert", "pais", "v2.c") == (0, "", "")
    assert "void pais_v2_infer(const double inputs[2], double outputs[1]);" in (tmp_path / "v2.c").read_text()


@pytest.mark.parametrize("start", [PAIS, editing.with_footprints(PAIS)], ids=["type 1", "type 2"])
def test_footprints_are_tuned_for_a_users_function(fwb, tmp_path, start):
    save_controller(start, tmp_path / "start.toml")
    (tmp_path / "aim.py").write_text(
        'INPUTS, OUTPUTS = {"frequency": (0, 1), "inactivity": (0, 1)}, {"tenure": (0, 0.1)}\n'
        "def cost(controller, case, seed):\n"
        "    return abs(controller.infer([0, 1])[0, 0] - 0.05)\n"
    )
    command = "tune start.toml --target aim.py --tune footprint --trials 40 --jobs 1 --out tuned.toml"
    assert fwb(*command.split())[0] == 0
    tuned = load_controller(tmp_path / "tuned.toml")
    assert editing.with_footprints(tuned, None).inputs == PAIS.inputs
    assert abs(tuned.infer([0, 1]).item() - 0.05) < abs(start.infer([0, 1]).item() - 0.05)


def test_a_table_is_fitted_by_a_chain_of_type_2_with_outputs_of_both_kinds(fwb, tmp_path):
    kiln = load_controller(Path(__file__).parents[2] / "fuzzy/fixtures/kiln-format-3.toml")
    damp = np.linspace(0, 1, 60)[:, None]
    rows = np.hstack([damp, kiln.infer(damp)])
    np.savetxt(tmp_path / "kiln.csv", rows, delimiter=",", header="damp,heat,vent", comments="")
    start = replace(kiln.with_parameters({"damp.wet.lower.sigma": 0.3}), outputs=kiln.outputs[::-1])
    save_controller(start, tmp_path / "start.toml")
    command = "tune start.toml --data kiln.csv --tune footprint --trials 60 --jobs 1 --out tuned.toml"
    assert fwb(*command.split())[0] == 0
    tuned = load_controller(tmp_path / "tuned.toml")
    before, after = (np.square(each.infer(damp) - rows[:, :0:-1]).mean() for each in (start, tuned))
    assert after < before / 2
