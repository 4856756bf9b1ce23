"""Evaluating controllers: single runs, landscapes, comparisons and tuning studies."""

import fuzzy.support.packages  # noqa: F401
from tuning.exploring.landscapes import Landscape, landscape
from tuning.exploring.sensitivities import RuleEffect, sensitivity
from tuning.exploring.suggestions import Advice, Suggestion, suggest
from tuning.exploring.surveys import Survey, survey
from tuning.judging.comparison import Comparison, compare
from tuning.judging.comparison_files import load_comparison, save_comparison
from tuning.judging.differences import Difference, Estimate
from tuning.judging.evaluation import Evaluation, evaluate
from tuning.judging.sharpening import Judgement, judge, sharpen
from tuning.replaying import replay
from tuning.running.opening import open_executor
from tuning.studies.conduct import tune
from tuning.studies.recipe import Settings
from tuning.studies.study import Findings, Study, open_design, open_study
from tuning.targets.contenders import Contender, read_contender
from tuning.targets.function.target import load_target
from tuning.targets.replays import Replay
from tuning.targets.table.loading import load_data
from tuning.targets.timetabling.target import tunable

__all__ = [
    "Advice",
    "Comparison",
    "Contender",
    "Difference",
    "Estimate",
    "Evaluation",
    "Findings",
    "Judgement",
    "Landscape",
    "Replay",
    "RuleEffect",
    "Settings",
    "Study",
    "Suggestion",
    "Survey",
    "compare",
    "evaluate",
    "judge",
    "landscape",
    "load_comparison",
    "load_data",
    "load_target",
    "open_design",
    "open_executor",
    "open_study",
    "read_contender",
    "replay",
    "save_comparison",
    "sensitivity",
    "sharpen",
    "suggest",
    "survey",
    "tunable",
    "tune",
]
