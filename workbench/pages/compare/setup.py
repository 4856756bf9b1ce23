"""What to compare, on what, and the button that starts it."""

from dataclasses import replace

import streamlit as st

from data.presets import DEFAULTS, FROM_PAPERS
from fuzzy import Controller
from search import METHODS, Budget, socket_of
from tuning import Contender, compare, read_contender
from tuning.targets.contenders import PLAIN_RULES
from tuning.targets.target import Case, Target
from tuning.targets.timetabling.target import TIMETABLING
from workbench.pages.compare import stored
from workbench.shell import jobs, state, store
from workbench.shell.targets import current_target
from workbench.widgets.held import pick_held, pick_steered_method
from workbench.widgets.pickers import DRAFT, controller_names, pick_cases, pick_controllers
from workbench.widgets.workers import pick_workers

_BUDGETS = ("usual", "seconds", "iterations")


def controllers_key() -> str:
    """The presets do not fit a user's own target, so that has a choice of its own."""
    return "compare.controllers.own" if current_target().is_own else "compare.controllers"


def _newest_ordering() -> str:
    """A user who has just saved a controller came to compare that one."""
    name = store.workspace().controllers.newest()
    return name if name and name in controller_names("difficulty") else DEFAULTS["difficulty"]


def show() -> tuple[list[Contender], list[Case]]:
    """Returns what is chosen."""
    target = current_target()
    left, middle, right = st.columns(3)
    with left:
        usual = [DRAFT] if target.is_own else [FROM_PAPERS[0], _newest_ordering()]
        controllers = pick_controllers(controllers_key(), default=usual)
    with middle:
        rivals = _pick_own_rival(target, controllers) if target.is_own else _pick_methods()
    with right:
        cases = pick_cases("compare.instances", verdict=True)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        seeds, budget, resample = 1, None, False
        if not (cases and all(case.parts for case in cases)):
            seeds = st.number_input("Seeds", 1, 1000, width=130, **state.kept("compare.seeds", 10))
        if target.is_own:
            contenders = [*map(target.contender, controllers), *rivals]
        else:
            budget = _pick_budget()
            resample = st.toggle(
                "Resample",
                help="Each run after the first keeps a random 85% of the students, as another term might.",
                **state.kept("compare.resample", False),
            )
            with st.popover("Search", icon=":material/settings:"):
                st.caption("A held controller goes to every contender that has its socket to spare.")
                contenders = pick_held("compare", [*_under_methods(controllers), *rivals])
        with st.popover("Where to run"):
            workers = pick_workers("compare")
        ready = bool(cases and contenders)
        if not st.button("Compare", type="primary", icon=":material/play_arrow:", disabled=not ready):
            return contenders, cases

    def work(job: jobs.Job[stored.Finished | None]) -> stored.Finished | None:
        with workers.open() as executor:
            comparison = compare(
                contenders,
                cases,
                seeds=seeds,
                budget=budget,
                resample=resample,
                executor=executor,
                stop=job.stop,
                on_progress=lambda done, total: job.report(done / total, f"Run {done:,} of {total:,}"),
            )
        return None if comparison is None else stored.keep(comparison)

    stored.close()
    jobs.start(stored.SLOT, work, "Comparing")
    return contenders, cases


def _under_methods(controllers: list[Controller]) -> list[Contender]:
    sockets = {socket.name: socket for socket in map(socket_of, controllers)}
    methods = {name: pick_steered_method("compare", socket) for name, socket in sockets.items()}
    contenders = []
    for controller in controllers:
        socket = socket_of(controller)
        contender = Contender.of(controller, {"method": methods[socket.name]})
        is_usual = contender.method == socket.method
        contenders.append(
            contender if is_usual else replace(contender, name=f"{contender.name}:method={contender.method}")
        )
    return contenders


def _pick_own_rival(target: Target, controllers: list[Controller]) -> list[Contender]:
    plain = target.non_fuzzy(target.contender(controllers[0])) if controllers else None
    if plain is None:
        return []
    kept = state.kept(f"compare.rival.{plain.name}", [plain.name], [plain.name])
    return [plain] if st.multiselect("Non-fuzzy rival", [plain.name], **kept) else []


def _pick_methods() -> list[Contender]:
    names = _methods_and_rules()
    chosen = st.multiselect(
        "Methods and non-fuzzy rules",
        names,
        help="A method comes with its default controller. The others use no controller.",
        **state.kept("compare.methods", ["linear"], names),
    )
    return list(map(read_contender, chosen))


def _methods_and_rules() -> list[str]:
    singles = [
        f"construct:ordering={each.options['ordering']}"
        for each in TIMETABLING.untuned_rivals(read_contender("linear"))
    ]
    return [*METHODS, *(name for name, method in PLAIN_RULES.items() if method in METHODS), *singles]


def _pick_budget() -> Budget | None:
    unit = st.segmented_control(
        "Budget of a run",
        _BUDGETS,
        required=True,
        help="The usual budget is a short run of each method. Equal seconds are fair between methods.",
        **state.kept("compare.unit", "usual"),
    )
    if unit == "seconds":
        kept = state.kept("compare.seconds", 1.0)
        return Budget(seconds=st.number_input("Seconds", 0.01, 1e5, step=1.0, format="%g", width=140, **kept))
    if unit == "iterations":
        kept = state.kept("compare.iterations", 10_000)
        return Budget(iterations=st.number_input("Iterations", 1, 10**15, step=1000, width=170, **kept))
    return None
