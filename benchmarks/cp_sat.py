"""What a user might reach for instead: OR-Tools CP-SAT on a direct model of Carter's objective."""

import numpy as np

from search import Problem, solve


def cp_sat(problem: Problem, seconds: float, seed: int) -> np.ndarray | None:
    """One core, taking turns between CP-SAT's strategies, with a constructed timetable as its hint."""
    from ortools.sat.python import cp_model

    model, graph, enrolments = cp_model.CpModel(), problem.enrolments.graph, problem.enrolments
    hint = solve(problem, "construct", seed=seed).timetable.tolist()
    period = [model.new_int_var(0, problem.periods - 1, "") for _ in hint]
    costs = []
    for exam, own in enumerate(period):
        model.add_hint(own, hint[exam])
        for edge in range(graph.offsets[exam], graph.offsets[exam + 1]):
            if (other := int(graph.neighbours[edge])) > exam:
                apart, cost = model.new_int_var(1, problem.periods - 1, ""), model.new_int_var(0, 16, "")
                model.add_abs_equality(apart, own - period[other])
                model.add_element(apart, problem.weights[0].tolist(), cost)
                model.add_hint(apart, abs(hint[exam] - hint[other]))
                model.add_hint(cost, int(problem.weights[hint[exam], hint[other]]))
                costs.append(int(graph.shared[edge]) * cost)
    for exams in {tuple(exams) for exams in np.split(enrolments.taken, enrolments.offsets[1:-1])}:
        model.add_all_different(period[exam] for exam in exams)
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.random_seed = seconds, seed
    solver.parameters.num_workers, solver.parameters.interleave_search = 1, True
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return np.array([solver.value(variable) for variable in period])
