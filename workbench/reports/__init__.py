"""Self-contained HTML reports: one file with no scripts, that needs no network and prints well."""

from workbench.reports.run import run_report
from workbench.reports.study import study_report

__all__ = ["run_report", "study_report"]
