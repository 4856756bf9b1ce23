from tuning import Settings, open_design, tune
from tuning.studies import forecast, summary


def test_a_design_has_one_bar_with_the_time_left_and_a_headline_against_the_paper(
    sample, tmp_path, monkeypatch
):
    seen = []
    monkeypatch.setattr(forecast, "process_clock", lambda: float(len(seen)))
    settings = Settings(["degree", "saturation"], draws=1, population=4, verdict_runs=4)
    study = open_design(tmp_path / "study", "difficulty", [sample], settings=settings)
    findings = tune(study, 20, on_progress=seen.append)
    shares = [each.overall for each in seen]
    assert {"tuning", "pruning", "non-fuzzy", "verdict"} <= {each.phase for each in seen}
    assert shares == sorted(shares) and shares[-1] > 0.9
    assert any("s left" in str(each) for each in seen)

    assert "for asmuni" in summary.headline(study.recipe, findings)
    assert summary.conclusions(study.recipe, findings.verdict)[0][1].startswith("Against asmuni: ")
    assert study.findings().verdict.paper == findings.verdict.paper
