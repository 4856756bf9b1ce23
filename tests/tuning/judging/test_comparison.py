import csv
import io
import json
from dataclasses import replace
from pathlib import Path

import pytest

from data import load_instance
from data.presets import load_preset
from fuzzy import Controller, InputError
from search import Budget, solve
from tuning import compare, load_comparison, read_contender, save_comparison
from tuning.judging.holding import hold_in_all
from tuning.judging.latex import as_latex
from tuning.judging.provenance import was_tuned_on
from tuning.judging.tables import as_csv, as_markdown, comparison_record, significance_table
from tuning.targets.outcomes import IGNORED_SEED

FIXTURE = Path(__file__).parents[1] / "fixtures" / "comparison-1.json"


def test_each_cell_holds_the_runs_of_its_seeds(asmuni, sample):
    comparison = compare(
        [asmuni, read_contender("tabu")], [sample], seeds=7, seed=2, budget=Budget(iterations=200)
    )
    expected = [solve(sample.problem, controller=asmuni, seed=seed).cost for seed in range(2, 9)]
    assert comparison.cells[0].runs.costs.tolist() == expected
    (test,) = comparison.tests
    assert (test.contender, test.reference, test.finding) == ("tabu", "asmuni", "better")


def test_a_benchmark_shows_its_gap_and_the_papers_figure(toronto, asmuni):
    edited = asmuni.with_parameters({"degree.cp": 0.1})
    sides = [asmuni, read_contender("construct:ordering=degree"), edited]
    cells = compare(sides, [load_instance("hec-s-92")], seeds=2).cells
    assert [cell.published for cell in cells] == [11.71, 14.16, None]
    assert [cell.contender for cell in cells] == ["asmuni", "construct:ordering=degree", "asmuni (2)"]
    assert cells[0].gap == pytest.approx(100 * (cells[0].runs.mean / 10.033652 - 1))
    assert compare(sides, [load_instance("hec-s-92")], seeds=2, resample=True).cells[0].gap is None


def test_names_stay_text_in_every_export(asmuni, sample):
    comparison = compare([replace(asmuni, name=r"=a|b_\c&[d]"), asmuni], [sample], seeds=3)
    row = next(csv.DictReader(io.StringIO(as_csv(comparison))))
    assert not row["contender"].startswith("=")
    assert float(row["run_3"]) == comparison.cells[0].runs.costs[2]
    assert r"| =a\|b\_\\c\&\[d\] |" in as_markdown(comparison)
    assert r"& =a\textbar{}b\_\textbackslash{}c\&{[}d{]} &" in as_latex(comparison)
    assert "Too few seeds" in as_markdown(comparison)


def test_an_instance_cannot_count_twice(asmuni, sample):
    with pytest.raises(InputError, match="given twice"):
        compare([asmuni], [sample, sample])


@pytest.mark.parametrize(
    ("text", "message"),
    [("tabu:tenur=fixed", "no option"), ("asmuni:method=tabu", "does not steer"), ("nothing", "no preset")],
)
def test_a_bad_contender_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        read_contender(text)


@pytest.mark.parametrize(
    ("description", "expected"),
    [
        ("Tuned to fit a, by: fwb tune asmuni --train a.csv", {"a"}),
        (
            "Tuned to generalise from ab, x, y, by: fwb tune tenure-tuned --train ab",
            {"ab", "x, y", "hec-s-92"},
        ),
        ("Orders exams. Tuned on hec-s-92, a, by: fwb tune start.toml", {"a", "hec-s-92"}),
        ("Designed on a, by: fwb design tenure --train a --validate ab", {"a"}),
        (load_preset("ordering-tuned").description, {"hec-s-92"}),
        ("Good on a, and on ab.", set()),
    ],
)
def test_a_description_says_what_a_controller_was_tuned_on(asmuni, description, expected):
    controller = replace(asmuni, description=description)
    assert {name for name in ("a", "ab", "x, y", "hec-s-92") if was_tuned_on(controller, name)} == expected


def test_latex_has_a_row_for_each_instance_with_the_best_in_bold(toronto):
    sides = [read_contender(name) for name in ("asmuni", "ordering-tuned")]
    comparison = compare(sides, [load_instance("hec-s-92"), load_instance("ear-f-83")], seeds=1)
    assert [cell.tuned_on for cell in comparison.cells] == [False, True, False, False]
    assert "| hec-s-92 | ordering-tuned (tuned on it) | asmuni |" in as_markdown(comparison)
    plain, tuned = (f"{cell.mean:.3f}" for cell in comparison.cells[:2])
    lines = as_latex(comparison).splitlines()
    assert r"Instance & asmuni & ordering-tuned & Best known \\" in lines
    assert rf"hec-s-92 & {plain} & \textbf{{{tuned}}}$^{{\dagger}}$ & 10.034 \\" in lines


def test_held_controllers_take_part_and_are_named(asmuni, sample):
    sides = hold_in_all(
        [read_contender("pais"), read_contender("fixed-tenure"), read_contender("asmuni")], [asmuni]
    )
    comparison = compare(sides, [sample], seeds=1, budget=Budget(iterations=20))
    expected = solve(
        sample.problem,
        "tabu",
        load_preset("pais"),
        Budget(iterations=20),
        ordering=asmuni,
        others=sides[0].others,
    )
    assert comparison.cells[0].mean == expected.cost
    assert comparison.notes[0].startswith("Held fixed in pais, fixed-tenure: asmuni for difficulty")
    with pytest.raises(InputError, match="no contender has the socket tenure to spare"):
        hold_in_all(sides, [load_preset("pais")])


def test_broken_runs_stay_out_of_means_intervals_and_bold(formula, asmuni, pais, tmp_path):
    flaky = formula(
        lambda it, random: (None if random.random() < 0.5 else 1.5) if it is pais else 2 + random.random()
    )
    comparison = compare([asmuni, pais], [flaky, formula(lambda *_: None, "dead")])
    (test,) = comparison.tests
    assert (comparison.cells[1].mean, comparison.cells[2].mean, test.low, test.change) == (
        1.5,
        None,
        None,
        "",
    )
    assert r"\textbf{1.500}" not in as_latex(comparison)
    assert "e+" not in json.dumps(comparison_record(comparison), allow_nan=False) + as_csv(comparison)
    save_comparison(comparison, tmp_path / "c.json")
    assert load_comparison(tmp_path / "c.json") == comparison


def test_an_ignored_seed_counts_once_and_a_tables_parts_all_count(formula, asmuni, pais):
    cases = [
        formula(lambda it, _: len(it.rules)),
        formula(lambda it, random: len(it.rules) + random.random(), "t", 17),
    ]
    _, fixed, table = (comparison := compare([asmuni, pais], cases)).tests
    assert (fixed.pairs, fixed.low, fixed.finding) == (1, None, "too few runs to tell")
    assert (table.pairs, table.finding) == (17, "better")
    assert IGNORED_SEED in comparison.notes


@pytest.mark.parametrize(
    ("sides", "seeds", "claims", "has_p"), [(3, 5, False, False), (2, 6, False, True), (3, 6, True, True)]
)
def test_a_caption_claims_only_a_correction_that_was_made(formula, asmuni, sides, seeds, claims, has_p):
    edits = [asmuni.with_parameters({"degree.cp": 0.1 * (1 + side)}) for side in range(sides)]
    case = formula(lambda it, random: 1 + it.variable("degree").cp * random.random())
    comparison = compare(edits, [case], seeds=seeds)
    table = significance_table(comparison)
    assert ("Holm" in table.caption) == ("Holm" in as_latex(comparison)) == claims
    assert {bool(row[-1]) for row in table.rows} == {has_p}


def test_a_stored_cost_must_be_a_finite_number(tmp_path):
    content = json.loads(FIXTURE.read_text())
    content["cells"][0]["runs"][0][0] = float("inf")
    (tmp_path / "c.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match="wrong kind"):
        load_comparison(tmp_path / "c.json")


def test_a_comparison_of_format_1_opens_whole():
    comparison = load_comparison(FIXTURE)
    assert comparison.title == "pais, fixed-tenure on sample-small"
    assert Controller.from_toml(comparison.entrants[0].controller).rules == load_preset("pais").rules
    assert comparison.tests[0].percent == pytest.approx(
        100 * (comparison.cells[1].mean / comparison.cells[0].mean - 1)
    )
    assert "Held fixed: asmuni-ld-le for difficulty." in as_latex(comparison)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "upgrade"),
        ({"cells": []}, "lacks the runs"),
        ({"tests": [{}]}, "lacks"),
        ({"seeds": "x"}, "wrong kind"),
        ({"friedman_p": float("nan")}, "wrong kind"),
    ],
)
def test_a_damaged_comparison_is_refused_by_name(tmp_path, change, message):
    (tmp_path / "c.json").write_text(json.dumps(json.loads(FIXTURE.read_text()) | change))
    with pytest.raises(InputError, match=rf"c\.json.*{message}"):
        load_comparison(tmp_path / "c.json")
