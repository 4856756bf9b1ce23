import io
import json
import os
import re
import shlex
import shutil
import subprocess
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from data import load_instance
from data.presets import load_preset
from fuzzy import Controller, editing
from tuning import compare, load_comparison, read_contender
from tuning.judging.conclusions import conclusion
from tuning.judging.holding import hold
from tuning.judging.latex import as_latex
from tuning.judging.tables import cost_table
from workbench import cli
from workbench.reports.figures import surface_pdf
from workbench.reports.paper import paper_archive
from workbench.reports.rule_tables import rules_latex

OLDER = Path(__file__).parents[1] / "tuning" / "fixtures" / "comparison-1.json"
AWKWARD = r"δ_50%&$x^2$#{\input}~" + "W" * 60
CURVE = r"""
format = 2
name = "curve"
kind = "sugeno"
rules = ['if degree is _low or degree is "$\frac" then difficulty is rising with 0.5']
inputs.degree.range = [0, 1]
inputs.degree.terms._low = { shape = "gaussian", sigma = 0.3, centre = 0 }
inputs.degree.terms.'$\frac' = { shape = "gaussian", sigma = 0.3, centre = 1 }
outputs.difficulty.range = [0, 1]
outputs.difficulty.terms.rising = { shape = "linear", coefficients = [0.75], constant = -0.125 }
"""
PLANE = """
format = 2
name = "plane"
kind = "sugeno"
rules = ["if x is near and y is near then z is rising"]
inputs.x = { range = [0, 1], terms.near = { shape = "gaussian", sigma = 0.3, centre = 0 } }
inputs.y = { range = [0, 1], terms.near = { shape = "gaussian", sigma = 0.3, centre = 0 } }
outputs.z.range = [0, 1]
outputs.z.terms.rising = { shape = "linear", coefficients = [0.75, 0.5], constant = -0.125 }
"""


@pytest.fixture(scope="module")
def comparison():
    sides = [load_preset("asmuni"), load_preset("ordering-designed"), read_contender("linear")]
    return compare(sides, [load_instance("sample-small")], seeds=12, resample=True)


@pytest.fixture
def compiled(tmp_path):
    """Unpacks an archive and compiles its paper. Gives the log."""
    if not shutil.which("pdflatex"):
        (pytest.fail if os.environ.get("FWB_REQUIRE_TOOLS") == "1" else pytest.skip)(
            "pdflatex is not installed"
        )

    def run(archive):
        zipfile.ZipFile(io.BytesIO(archive)).extractall(tmp_path)
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
        log = done.stdout.decode(errors="replace")
        assert done.returncode == 0, log
        return log

    return run


def enlarged(comparison, controllers, instances):
    """The same figures under many long names."""
    names = tuple(f"{each.name}:neighbourhood=single,tenure={at}" for at, each in enumerate(controllers))
    places = (AWKWARD, *(f"synthetic-instance-{at}" for at in range(instances)))
    cell = replace(comparison.cells[0], tuned_on=True, best_known=12345.678)
    test = replace(comparison.tests[0], finding="too few instances to tell", p_value=0.0)
    pairs = zip(names, controllers, strict=True)
    return replace(
        comparison,
        contenders=names,
        instances=places,
        cells=tuple(replace(cell, instance=place, contender=name) for place in places for name in names),
        tests=tuple(
            replace(test, instance=place, contender=name, reference=names[0])
            for place in places
            for name in names[1:3]
        ),
        entrants=tuple(replace(comparison.entrants[0], name=n, controller=c.to_toml()) for n, c in pairs),
    )


def test_tables_and_figures_fit_an_articles_page(comparison, compiled):
    controllers = [
        replace(load_preset("asmuni"), name=AWKWARD),
        *map(load_preset, ("pais", "tenure-designed", "tenure-tuned")),
        Controller.from_toml(CURVE),
    ]
    log = compiled(paper_archive(enlarged(comparison, controllers, instances=35)))
    assert re.findall(r"Overfull.*|Float too large.*", log) == []


def test_every_table_has_a_label_of_its_own(comparison):
    text = as_latex(enlarged(comparison, [load_preset("asmuni")] * 8, instances=40))
    labels = re.findall(r"\\label\{(tab:[a-z0-9-]+)\}", text)
    assert len(set(labels)) == text.count(r"\begin{table}") > 2


def test_a_full_rule_base_is_a_grid_and_any_other_a_list():
    assert r"\itshape degree is small" in rules_latex(load_preset("asmuni"), "tab:x")
    listed = rules_latex(Controller.from_toml(CURVE), "tab:x")
    assert "Rule & If & Then" in listed
    assert "difficulty is rising & 0.75 & $-$0.125" in listed


def test_a_grid_of_linear_conclusions_comes_with_their_coefficients():
    text = rules_latex(Controller.from_toml(PLANE), "tab:x")
    assert "(rows)" in text
    assert "is rising & 0.75 & 0.5 & $-$0.125" in text


def test_a_surface_is_vectors_and_states_its_cut():
    picture, caption = surface_pdf(
        editing.blank("difficulty", ["degree", "saturation", "enrolment", "regret"])
    )
    assert caption.endswith("over degree and saturation, cut at enrolment = 0, 0.5, 1; regret = 0.5.")
    assert picture.startswith(b"%PDF")
    assert b"/Subtype /Image" not in picture


def costs_from(command, capsys):
    capsys.readouterr()
    with pytest.raises(SystemExit) as ended:
        cli.main([*command, "--json", "--jobs", "1"])
    assert not ended.value.code
    return [each["costs"] for each in json.loads(capsys.readouterr().out)["results"]]


def repeated(archive, capsys):
    zipfile.ZipFile(io.BytesIO(archive)).extractall()
    return costs_from(shlex.split(Path("repeat.sh").read_text("utf-8"))[1:], capsys)


def test_the_archives_command_repeats_a_comparison_made_in_python(comparison, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert repeated(paper_archive(comparison), capsys) == [c.runs.costs.tolist() for c in comparison.cells]


def test_the_archives_command_repeats_a_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    command = "compare pais fixed-tenure --on sample-small --periods 19 --iterations 30 --seeds 2 --seed 4"
    first = costs_from([*command.split(), "--hold", "asmuni", "--out", "paper.zip"], capsys)
    assert repeated(Path("paper.zip").read_bytes(), capsys) == first


def test_a_command_that_may_not_repeat_says_why():
    def command(comparison):
        return zipfile.ZipFile(io.BytesIO(paper_archive(comparison))).read("repeat.sh").decode()

    assert "kept no flags" in command(load_comparison(OLDER))
    placements = {"placement": load_preset("placement-designed")}
    sides = [hold(read_contender("linear"), placements), read_contender("linear")]
    assert "held different controllers" in command(compare(sides, [load_instance("sample-small")], seeds=1))


def test_the_conclusion_names_a_best_only_if_it_beats_all_others(comparison):
    def with_findings(*found):
        tests = zip(comparison.tests, found, strict=True)
        return conclusion(replace(comparison, tests=tuple(replace(t, finding=f) for t, f in tests)))

    assert [(each.contender, each.reference) for each in comparison.tests] == [
        ("ordering-designed", "asmuni"),
        ("linear", "asmuni"),
        ("linear", "ordering-designed"),
    ]
    unclear = "no clear difference"
    assert with_findings("better", unclear, "worse") == "ordering-designed is the best on sample-small."
    assert "no contender beats all" in with_findings("better", unclear, unclear)
    assert "no contender clearly better" in with_findings(unclear, unclear, unclear)


def test_the_lowest_mean_is_marked(comparison):
    means = [cell.mean for cell in comparison.cells]
    assert cost_table(comparison).best == {(means.index(min(means)), "Mean")}
