import csv
import io
from dataclasses import replace

import pytest

from data import load_instance
from fuzzy import InputError
from search import Budget, solve
from tuning import compare, read_contender
from tuning.judging.tables import as_csv, as_latex, as_markdown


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
