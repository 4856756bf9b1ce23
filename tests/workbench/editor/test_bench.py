from dataclasses import replace

import numpy as np

from data.presets import load_preset
from fuzzy import editing
from search import METHODS, SOCKETS, socket_of
from tuning.targets.timetabling.target import TIMETABLING
from workbench.editor import bench
from workbench.editor.bench import OPENED, PAPERS, PREVIOUS, SAVED, firing_shares, rivals, usual_rival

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


def test_every_socket_is_run_under_each_of_its_methods_with_the_other_sockets_held():
    for socket in SOCKETS.values():
        blank = editing.blank(socket.name, list(socket.signals)[:1])
        for method in bench.methods_for(socket):
            held = bench.usually_held(blank, method)
            assert {socket.name, *held} == {each.name for each in METHODS[method].all_sockets}
            contender = bench.Bench(TIMETABLING, (), method, tuple(filter(None, held.values()))).contender(
                blank
            )
            assert (contender.method, contender.controller) == (method, blank)
            assert {socket_of(each).name for each in contender.held} == {name for name in held if held[name]}
