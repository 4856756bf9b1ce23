import numpy as np
import pytest

from data import load_instance
from data.presets import load_preset, preset_names
from fuzzy import Controller
from search import Budget, socket_of, solve
from search.engine.recording import MOST_MOMENTS, Recording
from search.methods.construct import watching
from tuning import load_target, replay
from tuning.replaying import parting

SMALL = load_instance("sample-small")
ASMUNI = load_preset("asmuni")
BY_SOCKET = {socket_of(preset).name: preset for preset in map(load_preset, preset_names())}


@pytest.mark.parametrize("socket", BY_SOCKET)
def test_recording_changes_no_result(socket):
    recording, run = Recording(socket), (SMALL.problem, None, BY_SOCKET[socket], Budget(iterations=1200), 3)
    plain, recorded = solve(*run), solve(*run, recording=recording)
    assert recorded.timetable.tolist() == plain.timetable.tolist()
    assert (recorded.cost, recorded.notes) == (plain.cost, plain.notes)
    assert 0 < len(recording.moments) <= MOST_MOMENTS


@pytest.mark.parametrize("socket", ["difficulty", "placement"])
def test_the_placings_add_up_to_the_timetable_and_its_cost(socket):
    run = replay(BY_SOCKET[socket], SMALL)
    assert sum(moment.figures["Cost of the placing"] for moment in run.moments) == pytest.approx(run.cost)
    placed = dict(move for moment in run.moments for move in moment.moves)
    assert len(placed) == SMALL.problem.exam_count and min(placed.values()) >= 0
    assert run.steps and not run.sampled


def test_the_chosen_exam_is_the_hardest_and_its_signals_give_its_difficulty():
    run = replay(ASMUNI, SMALL)
    for step, moment in zip(run.steps[:20], run.moments, strict=False):
        exam, difficulty = moment.waiting[0]
        assert (step.subject, step.answer) == (run.exams[exam], pytest.approx(difficulty))


def test_a_long_construction_says_that_it_is_cut_and_still_ends_whole(monkeypatch):
    monkeypatch.setattr(watching, "MOST_MOMENTS", 10)
    run = replay(ASMUNI, SMALL)
    assert run.sampled and len(run.steps) == 10
    assert run.moments[-1].figures["Cost"] == pytest.approx(solve(SMALL.problem, controller=ASMUNI).cost)


def test_runs_part_at_the_first_different_placing():
    ours, theirs = replay(ASMUNI, SMALL), replay(load_preset("asmuni-ld-le"), SMALL)
    at = parting(ours, theirs).moment
    assert [each.moves for each in ours.moments[:at]] == [each.moves for each in theirs.moments[:at]]
    assert ours.moments[at].moves != theirs.moments[at].moves
    assert parting(ours, ours) is None


@pytest.mark.parametrize("calls", [50, 20_000])
def test_a_functions_calls_come_in_order(tmp_path, calls):
    (file := tmp_path / "ramp.py").write_text(
        "def cost(controller, case, seed):\n"
        f"    return controller.infer([[n / {calls}] for n in range({calls})]).mean()\n"
    )
    controller = Controller.from_toml(
        'format = 1\nname = "ramp"\nkind = "sugeno"\nrules = ["if x is on then y is 1"]\n'
        'inputs.x = { range = [0, 1], terms.on = { shape = "gaussian", sigma = 1, centre = 0 } }\n'
        "outputs.y = { range = [0, 2] }"
    )
    run = replay(controller, load_target(file).cases[0])
    assert (np.diff([step.signals["x"] for step in run.steps]) > 0).all()
    assert (len(run.steps), run.sampled) == (min(calls, MOST_MOMENTS), calls > MOST_MOMENTS)


@pytest.mark.parametrize("socket", ["difficulty", "placement", "tenure"])
def test_a_run_with_rooms_is_replayed_as_it_went(socket):
    problem, recording = load_instance("sample-rooms").problem, Recording(socket)
    run = (problem, None, BY_SOCKET[socket], Budget(iterations=60))
    plain, recorded = solve(*run), solve(*run, recording=recording)
    assert recorded.timetable.tolist() == plain.timetable.tolist() and recorded.cost == plain.cost
    assert any(moment.inputs is not None for moment in recording.moments)
    if socket != "tenure":
        assert recording.moments[-1].figures["Cost"] == pytest.approx(plain.cost)


@pytest.mark.parametrize("instance", ["sample-small", "sample-rooms"])
def test_a_placements_signals_are_those_of_the_period_that_it_took(instance):
    cheapest = Controller.from_toml(
        'format = 1\nname = "cheapest"\nkind = "sugeno"\n'
        'rules = ["if cost is low then placement is 1", "if cost is high then placement is 0"]\n'
        "outputs.placement = { range = [0, 1] }\n"
        "[inputs.cost]\nrange = [0, 1]\n"
        'terms.low = { shape = "gaussian", sigma = 0.5, centre = 0 }\n'
        'terms.high = { shape = "gaussian", sigma = 0.5, centre = 1 }\n'
    )
    assert {step.signals["cost"] for step in replay(cheapest, load_instance(instance)).steps} == {0}
