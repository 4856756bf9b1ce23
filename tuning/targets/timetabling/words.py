"""How pages, commands and reports speak of timetabling."""

from tuning.targets.words import Words

WORDS = Words(
    cost_heading="Timetable cost",
    cost_meaning=(
        "A student adds 16 for two exams in adjacent periods, then 8, 4, 2 and 1 as the gap grows, unless "
        "a calendar says otherwise. The cost is that sum per student, as a mean over all the runs so far. "
        "Each run takes a random 85% of an instance's students, so that luck on one instance does not pass "
        "for progress."
    ),
    best="best timetable",
    succeeded="found a feasible timetable",
    failed="found no timetable",
    varied="resamples",
    asked="the search usually asks",
    seen="Resamples resemble the training instances",
    repeats="Costs that no seed changes count once. Resample the instances to see a spread.",
    goals={
        "generalise": "A controller for next term's data, trained on resamples.",
        "fit": "The best timetable for these very instances, as in the papers.",
    },
    solution="timetable",
    solution_meaning="A period for each exam. The Replay tab shows it.",
    glossary={
        "signal": "A number from 0 to 1 that the search offers the controller as an input.",
        "δ": "A gain that some searches multiply the controller's answer by.",
        "socket": "A decision that a search method hands to a controller, such as which exam comes next.",
        "instance": "One timetabling problem: who sits which exams, and how many periods there are.",
        "period": "A time slot. Two exams with a student in common can never share one.",
        "eviction": "An exam with no free period takes one anyway, and the exams in its way must leave.",
        "tabu search": "A search that keeps making the best move that is not forbidden, even a bad one.",
        "tenure": "For how many moves an exam may not go back to the period that it has just left.",
        "run": "One timetable, made for a random 85% of an instance's students.",
    },
)
