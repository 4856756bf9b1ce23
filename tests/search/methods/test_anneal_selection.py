import numpy as np

from data import load_instance
from search import Budget, solve
from search.engine.rng import new_rng
from search.methods.anneal.replica import Replica
from search.methods.anneal.selection import Gradual, Knockout


def replicas(count):
    made = [Replica(np.zeros(3, np.int32), new_rng(seed), 0, 0) for seed in range(count)]
    for replica in made:
        replica.feasible = False
    return made


def test_a_knockout_leaves_the_cold_part_to_one_replica():
    sizes = [Knockout().size(8, progress) for progress in (0.2, 0.4, 0.52, 0.7, 0.9)]
    assert sizes[:2] == [8, 8] and 1 < sizes[2] < 8 and sizes[3:] == [1, 1]
    assert Gradual().size(8, 0.9) > 2


def test_one_unlucky_turn_does_not_cost_the_steady_leader_its_place():
    population = replicas(2)
    steady, lucky = population
    for energies in [(100, 110)] * 20 + [(112, 100)]:
        steady.energy, lucky.energy = energies
        population.sort(key=lambda replica: replica.energy)
        Knockout().rank(population, advance=0.007)
    assert population == [steady, lucky]


def test_soft_moves_get_a_larger_population_than_in_release_2():
    problem, budget = load_instance("sample-small").problem, Budget(iterations=2_000_000)
    runs = [
        solve(problem, "anneal", None, budget, options={"moves": "soft", **sizing}).diagnostics
        for sizing in ({"sizing": 1}, {})
    ]
    before, now = (np.nanmax(each.series["population"]) for each in runs)
    assert now >= 2 * before
