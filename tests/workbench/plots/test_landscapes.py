from dataclasses import replace

import numpy as np
import pytest

from data.presets import load_preset
from tuning import Survey
from tuning.judging.differences import Estimate
from workbench.plots.landscapes import landscape_figure


def surveyed(change, margin):
    change, margin = np.array(change, float), np.array(margin, float)
    names = ("degree.cp", "saturation.cp")[: change.ndim]
    axes = tuple(np.linspace(0, 1, length) for length in change.shape)
    counts = np.ones(change.shape, int)
    grid = (load_preset("asmuni"), names, axes, (False,) * change.ndim)
    return Survey(*grid, change, change - margin, change + margin, counts, 0 * counts)


def test_a_large_change_within_the_noise_is_veiled_and_a_small_clear_one_is_not():
    figure = landscape_figure(surveyed([[-9, -1], [9, 2]], [[10, 0.5], [10, 0.5]]))
    _, veil = (trace for trace in figure.data if trace.type == "heatmap")
    assert np.isfinite(veil.z).T.tolist() == [[True, False], [True, False]]
    assert figure.layout.meta["numbers"][2] == pytest.approx([0, 1, -1, -1.5, -0.5, 1])


def test_along_one_parameter_only_the_clear_points_have_a_colour():
    figure = landscape_figure(surveyed([-9, -1, 9, 2], [10, 0.5, 10, 0.5]))
    inks = next(trace for trace in figure.data if trace.mode == "lines+markers").marker.color
    assert inks[0] == inks[2]
    assert len(set(inks)) == 3


@pytest.mark.parametrize(("high", "is_veiled"), [(-1, False), (1, True)])
def test_a_gain_has_its_colour_only_if_fresh_runs_bear_out_the_lowest_cell(high, is_veiled):
    found = surveyed([[-3, -1], [9, 2]], [[0.5, 0.5], [0.5, 0.5]])
    proof = Estimate(percent=-2, low=-5, high=high, pairs=100)
    figure = landscape_figure(replace(found, lowest=(0, 0), proof=proof))
    _, veil = (trace for trace in figure.data if trace.type == "heatmap")
    assert np.isfinite(veil.z).T.tolist() == [[is_veiled, is_veiled], [False, False]]
