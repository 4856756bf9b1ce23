"""The report of a tuning study, finished or not."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from fuzzy import diff
from tuning import Study
from tuning.studies import summary
from tuning.studies.conduct import interim_findings
from tuning.studies.designing.lessons import lessons, size_table
from tuning.studies.designing.pruning import Pruning
from tuning.studies.insight import records, thinned
from tuning.studies.journal import Trial
from workbench.reports.charts import Chart, Points, chart, terms_chart
from workbench.reports.render import render

_MOST_DOTS = 3000


def study_report(study: Study) -> str:
    """An extension that has not been finished is left out."""
    recipe, findings = study.recipe, study.last_findings()
    trials = study.trials()[: findings.trials if findings else None]
    start = recipe.space.named(recipe.space.start)
    leader = findings or interim_findings(study)
    values, verdict, pruning = leader.values, leader.verdict, leader.pruning
    before, after = None if recipe.is_design else recipe.subject.controller, study.winner(leader).controller
    return render(
        "study.html",
        study=study,
        recipe=recipe,
        settings=asdict(recipe.settings),
        trial_count=len(trials),
        failures=sum(trial.failures > 0 for trial in trials),
        dropped=sum(trial.dropped and not trial.failures for trial in trials),
        findings=findings,
        verdict=verdict,
        purpose=summary.purpose(recipe),
        held_fixed=summary.held_fixed(recipe),
        headline=findings and summary.headline(recipe, findings),
        conclusions=verdict and summary.conclusions(recipe, verdict),
        caveats=summary.caveats(recipe, leader),
        verdict_table=verdict and summary.verdict_table(recipe, verdict),
        errors=summary.errors(leader),
        lessons=pruning and lessons(pruning),
        size_table=pruning and size_table(pruning),
        size_chart=pruning and _sizes(pruning),
        command=study.command(len(trials)),
        cases=[
            {
                recipe.target.case_noun: case.name,
                "use": use,
                **case.facts(),
                "fingerprint": case.fingerprint[:16],
            }
            for use, cases in (("training", recipe.train), ("validation", recipe.validate))
            for case in cases
        ],
        history=_history(trials, fitting=recipe.goal == "fit"),
        parameters=[
            {"parameter": name, "before": start[name], "after": value}
            for name, value in values.items()
            if value != start[name]
        ],
        before=before,
        after=after,
        changes=[change for change in diff(before, after) if change.what != "name"]
        if before and after
        else [],
        terms_chart=terms_chart,
    )


def _sizes(pruning: Pruning) -> Chart | None:
    has_costs = pruning.sizes[0].cost is not None
    points = {
        size: (size.design.rules, size.cost if has_costs else size.loss.percent) for size in pruning.sizes
    }
    every, chosen = np.array(list(points.values())).T, np.array([points[pruning.chosen]]).T
    series = [Points("every size", every[0], every[1]), Points("chosen", chosen[0], chosen[1], "dots")]
    label = "cost" if has_costs else "cost against the largest, in %"
    return chart("rules", label, series, width=900, height=220)


def _history(trials: Sequence[Trial], fitting: bool) -> Chart | None:
    """Failed and dropped trials are left to the text, since their scores would flatten the rest."""
    sound = [trial for trial in trials if not trial.failures and not trial.dropped]
    dots = thinned(sound, _MOST_DOTS)
    series = [Points("trials", [each.number for each in dots], [each.score for each in dots], "dots")]
    if fitting and sound:  # when generalising, each generation has its own draws: the lowest score is luck
        numbers, scores = np.array([(each.number, each.score) for each in records(sound)]).T
        corners = np.append(np.repeat(numbers, 2)[1:], sound[-1].number)
        series.append(Points("best so far", corners, np.repeat(scores, 2)))
    return chart("trial", "score (lower is better)", series, width=900, height=260)
