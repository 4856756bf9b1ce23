from dataclasses import replace

import numpy as np
import pytest

from data import load_instance
from data.presets import load_preset
from fuzzy import editing
from search import SOCKETS, solve
from tuning.exploring.nudges import firing_shares
from tuning.targets.kinds import as_case
from tuning.targets.timetabling.target import TIMETABLING
from workbench.editor import bench
from workbench.editor.bench import OPENED, PAPERS, PREVIOUS, SAVED, rivals, usual_rival

ASMUNI, PAIS = load_preset("asmuni"), load_preset("pais")


def test_firing_shares_follow_the_questions():
    shares = firing_shares(ASMUNI, np.array([[0.0, 0.0, 0.0]] * 3 + [[1.0, 1.0, 1.0]]))
    assert (shares[0], shares[-1], shares.sum()) == (0.75, 0.25, 1.0)


def test_a_draft_is_set_against_what_it_was_edited_from_or_else_the_right_paper():
    saved = replace(ASMUNI, name="mine").with_parameters({"degree.cp": 0.2})
    edited, two_inputs = saved.with_parameters({"degree.cp": 0.3}), load_preset("asmuni-sd-le")
    offered = rivals(TIMETABLING, edited, ASMUNI, saved, PAIS)
    assert offered == {SAVED: saved, PAPERS: ASMUNI}
    assert (usual_rival(edited, offered), usual_rival(saved, offered)) == (SAVED, PAPERS)
    assert rivals(TIMETABLING, two_inputs, two_inputs, None) == {PAPERS: two_inputs}
    assert rivals(TIMETABLING, PAIS, PAIS, saved) == {PAPERS: PAIS}
    assert list(rivals(TIMETABLING, edited, saved, None, saved)) == [OPENED, PAPERS, PREVIOUS]


def test_a_controller_for_any_socket_gets_its_methods_and_is_watched_beside_those_held():
    cases = (as_case(load_instance("sample-small")),)
    for socket in SOCKETS.values():
        blank = editing.blank(socket.name, list(socket.signals)[:2])
        for method in bench.methods_for(socket):
            assert bench.Bench(TIMETABLING, cases, method).contender(blank).method == method
    blank = editing.blank("placement", list(SOCKETS["placement"].signals)[:2])
    watched = bench.watch_runs(blank, bench.Bench(TIMETABLING, cases, "construct", (ASMUNI,)))
    assert watched.asked.shape[1] == 2
    assert watched.shares.sum() == pytest.approx(1)
    assert (
        watched.outcomes[0].cost == solve(cases[0].problem, controller=ASMUNI).cost
    )  # a flat one is the paper's
