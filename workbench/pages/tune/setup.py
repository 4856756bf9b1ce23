"""The form for a new study."""

import streamlit as st

from fuzzy import Controller, InputError
from search import METHODS, socket_of
from tuning import Contender, Settings, Study, open_study, tunable
from tuning.studies.recipe import GOALS, MAX_TRIALS, SAMPLERS, USUAL_GROUPS, default_sampler, make_recipe
from tuning.studies.study import study_folder, unused_folder
from workbench.editor.labels import parameter_labels
from workbench.pages.tune import running
from workbench.shell import state, store
from workbench.text import markdown_text
from workbench.widgets.pickers import pick_controller, pick_instances, pick_options
from workbench.widgets.workers import pick_workers

STUDY_KEY = "tune.study"
_GROUPS = {"cp": "cp", "delta": "δ", "terms": "Terms", "rules": "Rules", "weights": "Rule weights"}
_SAMPLERS = {"cmaes": "CMA-ES", "climb": "Climb", "tpe": "TPE", "random": "Random", "grid": "Grid"}
_SAMPLER_HELP = (
    "CMA-ES suits most studies, climbing the fit of one construction, and TPE a few parameters with slow "
    "runs. The papers use grids."
)
_GOALS = {
    "fit": "The best timetable for these very instances, as in the papers.",
    "generalise": "A controller for next term's data, trained on resamples.",
}


def show() -> None:
    left, middle, right = st.columns(3)
    with left:
        controller = pick_controller("tune.controller")
    with middle:
        train = pick_instances("tune.train", "Tune on")
    with right:
        unseen = "Used only for the verdict. With none, it uses fresh resamples of the training instances."
        validate = pick_instances(
            "tune.validate", "Judge on", default=[], help=unseen, placeholder="Optional"
        )
    if controller is None or not train:
        st.info("Choose a controller and at least one instance to tune on.")
        return

    method = METHODS[socket_of(controller).method]
    left, middle, right = st.columns(3)
    with left:
        kept = state.kept(f"tune.goal.{len(train) > 1}", GOALS[len(train) > 1])
        goal = st.radio("Goal", GOALS, format_func=str.capitalize, captions=list(_GOALS.values()), **kept)
    with middle:
        parameters, monotone = _pick_parameters(controller)
    with right:
        usual = default_sampler(method.name, goal, len(train))
        sampler = st.segmented_control(
            "Sampler",
            SAMPLERS,
            format_func=_SAMPLERS.__getitem__,
            required=True,
            help=_SAMPLER_HELP,
            **state.kept(f"tune.sampler.{usual}", usual),
        )
        step = None
        if sampler == "grid":
            kept = state.kept("tune.step", None)
            step = st.number_input("Grid step", 0.001, 1.0, placeholder="As in the paper", width=200, **kept)

    with st.expander("More settings"):
        with st.container(horizontal=True):
            seed = st.number_input("Seed", 0, 2**31, width=140, **state.kept("tune.seed", 0))
            iterations = None
            if method.name != "construct":
                kept = state.kept(f"tune.iterations.{method.name}", method.trial_iterations)
                iterations = st.number_input("Iterations of each run", 1, 10**15, width=200, **kept)
        options = pick_options("tune.options", method)
        workers = pick_workers("tune")

    training, validation = ([instance.problem for instance in each] for each in (train, validate))
    settings = Settings(parameters, monotone, goal, sampler, iterations, seed, step)
    subject = Contender.of(controller, options)
    recipe = make_recipe(subject, training, validation, settings)
    studies = store.workspace().studies_folder
    unnamed = unused_folder(studies, controller.name, training)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kept = state.kept(f"tune.trials.{recipe.default_trials}", recipe.default_trials)
        trials = st.number_input("Trials", 1, MAX_TRIALS, step=100, width=160, **kept)
        name = st.text_input(
            "Name", placeholder=unnamed.name, width=280, **state.kept("tune.name", "")
        ).strip()
        begin = st.button("Start", type="primary", icon=":material/play_arrow:")
    st.caption(
        f"{len(recipe.space)} parameters. The non-fuzzy rule then gets as many trials, for a fair verdict."
    )
    if begin:
        folder = study_folder(studies, name) if name else unnamed
        if Study(folder).exists:
            raise InputError(f"There is already a study {name!r}; open it above, or choose another name")
        open_study(folder, subject, training, validation, settings)
        running.start(running.find(folder.name), trials, workers)
        state.remember(STUDY_KEY, folder.name)
        state.remember("tune.name", "")
        st.rerun()


def _pick_parameters(controller: Controller) -> tuple[list[str], bool]:
    offered = {parameter.name: parameter for parameter in tunable(controller)}
    groups = [group for group in _GROUPS if any(each.group == group for each in offered.values())]
    usual = [group for group in groups if group in USUAL_GROUPS] or groups
    kept = state.kept(f"tune.groups.{'.'.join(groups)}", usual, groups)
    chosen = list(
        st.pills("What to tune", groups, format_func=_GROUPS.__getitem__, selection_mode="multi", **kept)
    )
    singles = st.multiselect(
        "Single parameters",
        list(offered),
        format_func=parameter_labels(controller).__getitem__,
        help="Add a parameter from a group that is switched off, or narrow its range.",
        placeholder="Optional",
        **state.kept("tune.singles", [], offered),
    )
    tunes_rules = "rules" in chosen or any(offered[name].group == "rules" for name in singles)
    for name in singles:
        parameter = offered[name]
        kind = int if parameter.integer else float
        ends = (kind(parameter.low), kind(parameter.high))
        kept = state.kept(f"tune.range.{name}.{ends}", ends)
        low, high = st.slider(
            markdown_text(name), *ends, step=1 if kind is int else (ends[1] - ends[0]) / 100, **kept
        )
        chosen.append(f"{name}={low}:{high}")
    monotone = st.toggle(
        "Keep the rule table monotone",
        help="Along each input the conclusions only rise or only fall, so the table stays easy to read.",
        disabled=not tunes_rules,
        **state.kept("tune.monotone", False),
    )
    return chosen, monotone and tunes_rules
