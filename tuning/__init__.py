"""Evaluating controllers: single runs, landscapes, comparisons and tuning studies."""

from tuning.comparison import Comparison, compare
from tuning.contenders import Contender, read_contender
from tuning.differences import Difference
from tuning.evaluation import Evaluation, evaluate
from tuning.executors import open_executor
from tuning.landscapes import Landscape, landscape
from tuning.sensitivities import RuleEffect, sensitivity
from tuning.space import tunable
from tuning.studies.conduct import tune
from tuning.studies.recipe import Settings
from tuning.studies.study import Findings, Study, open_study

__all__ = [
    "Comparison",
    "Contender",
    "Difference",
    "Evaluation",
    "Findings",
    "Landscape",
    "RuleEffect",
    "Settings",
    "Study",
    "compare",
    "evaluate",
    "landscape",
    "open_executor",
    "open_study",
    "read_contender",
    "sensitivity",
    "tunable",
    "tune",
]
