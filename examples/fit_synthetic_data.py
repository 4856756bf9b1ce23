"""Fit a controller to a synthetic table, and judge it on held-out rows against linear regression.

python examples/fit_synthetic_data.py FOLDER
fwb app --data FOLDER/growth.csv
"""

import sys
from pathlib import Path

import numpy as np

from fuzzy import save_controller
from tuning import load_data, open_study, tune


def write_table(path: Path, rows: int = 400) -> None:
    """A plant that grows best at 28 °C, and gains little from light beyond a point."""
    rng = np.random.default_rng(0)
    temperature, light = rng.uniform(0, 40, rows), rng.uniform(0, 1000, rows)
    growth = 10 * np.exp(-(((temperature - 28) / 9) ** 2)) * light / (light + 150) + rng.normal(0, 0.2, rows)
    table = np.column_stack([temperature, light, growth])
    np.savetxt(path, table, "%.2f", ",", header="temperature,light,growth", comments="")


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_table(folder / "growth.csv")
    data = load_data(folder / "growth.csv")
    study = open_study(folder / "study", data.starter(), [data.training], [data.held_out])
    findings = tune(study, trials=60)  # Optuna moves the terms, and least squares sets the conclusions
    fitted, verdict = study.controller(findings), findings.verdict
    if fitted and verdict and verdict.non_fuzzy:
        save_controller(fitted, folder / "growth.toml")
        print(f"Against the starting terms: {verdict.untuned.difference}")
        print(f"Against linear regression: {verdict.non_fuzzy.difference}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "growth-fit"))
