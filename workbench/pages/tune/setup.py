"""The form for a new study."""

from collections.abc import Sequence

import streamlit as st

from data.tables.names import some
from fuzzy import Controller, InputError
from search import METHODS, socket_of
from search.sockets.socket import Socket
from tuning import Contender, Settings, Study
from tuning.spaces.sketches import Brief
from tuning.studies.recipe import GOALS, MAX_TRIALS, SAMPLERS, Recipe, default_sampler, make_recipe
from tuning.studies.study import study_folder, take_up, unused_folder
from tuning.studies.summary import held_fixed
from tuning.targets.target import Case, Target
from workbench.editor.labels import parameter_labels
from workbench.pages.tune import running
from workbench.shell import in_hand, state, store
from workbench.shell.targets import current_target
from workbench.target_views import current_target_view
from workbench.text import markdown_text
from workbench.widgets.held import pick_held, pick_steered_method
from workbench.widgets.pickers import pick_controller, pick_iterations, pick_options
from workbench.widgets.workers import Workers, pick_workers

STUDY_KEY, KIND_KEY, SOCKET_KEY = "tune.study", "tune.kind", "tune.socket"
TUNE, DESIGN = "Tune a controller", "Design for me"
_FIRST_TRIALS = 1000  # for a verdict while the user waits; a study can then be extended
_ABOUT_TUNING = "A study searches for better parameters, then judges them on runs that it never saw."
_GROUPS = {"cp": "cp", "delta": "δ", "terms": "Terms", "rules": "Rules", "weights": "Rule weights"}
_GROUPS |= {"footprint": "Footprints"}
_SAMPLERS = {"cmaes": "CMA-ES", "tpe": "TPE", "qmc": "QMC"}
_SAMPLER_HELP = (
    "CMA-ES suits most studies, climbing the fit of one construction, and TPE a few parameters with slow "
    "runs. QMC and random samples survey the space, and the papers use grids."
)


def pick_kind() -> bool:
    """Whether to design."""
    kind = TUNE
    with st.container(horizontal=True, vertical_alignment="center"):
        if current_target().designable:
            kept = state.kept(KIND_KEY, TUNE)
            kind = st.segmented_control(
                "Kind", [TUNE, DESIGN], required=True, label_visibility="collapsed", **kept
            )
        st.caption(current_target().words.designing if kind == DESIGN else _ABOUT_TUNING)
    return kind == DESIGN


def show(designs: bool) -> None:
    target, pick_cases = current_target(), current_target_view().pick_cases
    left, middle, right = st.columns(3)
    with left:
        controller = _pick_decision(target) if designs else pick_controller("tune.controller")
    with middle:
        train = pick_cases(in_hand.JUDGED_ON, "Design on" if designs else "Tune on")
    with right:
        validate = pick_cases(
            "tune.validate",
            "Judge on",
            default=[case.name for case in target.usual_validation],
            help=f"Used only for the verdict. With none, it reruns the training {target.case_noun}s.",
            placeholder="Optional",
        )
    if controller is None or not train:
        st.info(f"Choose a controller and at least one {target.case_noun} to tune on.")
        return

    socket = target.socket_for(controller)
    if designs and not socket:  # there is nothing else to choose
        recipe = make_recipe(target.contender(controller), train, validate, Settings(), designs)
        _offer_start(recipe, pick_workers("tune"))
        return
    subject = _pick_company(controller, socket) if socket else target.contender(controller)
    left, middle, right = st.columns(3)
    with left:
        goal = _pick_goal(train)
    with middle:
        parameters, monotone = _pick_signals(controller) if designs else _pick_parameters(target, subject)
    with right:
        sampler, step = _pick_sampler(default_sampler(subject, train, goal, designs))

    with st.expander("More settings"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            seed = st.number_input("Seed", 0, 2**31, width=140, **state.kept("tune.seed", 0))
            iterations = pick_iterations("tune", subject.method) if socket else None
            workers = pick_workers("tune")
        if socket:
            subject = subject.with_options(pick_options("tune.options", METHODS[subject.method]))

    settings = Settings(parameters, monotone, goal, sampler, iterations, seed, step)
    _offer_start(make_recipe(subject, train, validate, settings, designs), workers)


def _offer_start(recipe: Recipe, workers: Workers) -> None:
    studies, controller, trials = store.workspace().studies_folder, recipe.subject.controller, None
    stem = controller.outputs[0].name if recipe.is_design and controller else recipe.subject.name
    unnamed = unused_folder(studies, stem, recipe.train)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if usual := recipe.default_trials:
            if recipe.goal == "generalise" and recipe.sampler != "grid":
                usual = min(usual, _FIRST_TRIALS)
            kept = state.kept(f"tune.trials.{usual}", usual)
            trials = st.number_input("Trials", 1, MAX_TRIALS, step=100, width=160, **kept)
        kept = state.kept("tune.name", "")
        name = st.text_input("Name", placeholder=unnamed.name, width=280, **kept).strip()
        begin = st.button("Start", type="primary", icon=":material/play_arrow:")
    rival = "a plain formula of the same signals" if recipe.sketch else recipe.rival_words
    if trials:
        st.caption(f"{len(recipe.space)} parameters. For a fair verdict, {rival} gets as many trials.")
    if held := held_fixed(recipe):
        st.caption(markdown_text(held))
    if begin:
        study = Study(study_folder(studies, name) if name else unnamed)
        if study.exists:
            raise InputError(f"There is already a study {name!r}; open it above, or choose another name")
        take_up(
            study, recipe.subject, recipe.train, recipe.validate, recipe.settings, designs=recipe.is_design
        )
        running.start(running.find(study.name), trials, workers)
        state.remember(STUDY_KEY, study.name)
        state.remember("tune.name", "")
        st.rerun()


def _pick_decision(target: Target) -> Controller:
    if flat := target.flat_start():
        inputs, outputs = (some([each.name for each in side], 8) for side in (flat.inputs, flat.outputs))
        st.markdown(markdown_text(f"It decides {outputs}, from {inputs}."))
        return flat
    offered = target.designable
    decisions = "\n".join(f"- **{name}**: {markdown_text(text)}" for name, text in offered.items())
    kept = state.kept(SOCKET_KEY, next(iter(offered)), offered)
    return Brief.of(st.selectbox("What it decides", list(offered), help=decisions, **kept)).flat()


def _pick_company(controller: Controller, socket: Socket) -> Contender:
    """The method, and the controllers that are held fixed in its other sockets."""
    with st.container(horizontal=True):
        method = pick_steered_method("tune", socket)
        return pick_held(f"tune.{socket.name}", [Contender.of(controller, {"method": method})])[0]


def _pick_goal(train: Sequence[Case]) -> str:
    if train[0].parts:
        st.caption("The controller is fitted to all of these rows, and judged on the others.")
        return "fit"
    goals = train[0].target.words.goals
    kept = state.kept("tune.goal", "generalise", GOALS)
    return st.radio("Goal", list(goals), format_func=str.capitalize, captions=list(goals.values()), **kept)


def _pick_sampler(usual: str) -> tuple[str, float | None]:
    sampler = st.segmented_control(
        "Sampler",
        SAMPLERS,
        format_func=lambda name: _SAMPLERS.get(name, name.capitalize()),
        required=True,
        help=_SAMPLER_HELP,
        **state.kept(f"tune.sampler.{usual}", usual),
    )
    if sampler != "grid":
        return sampler, None
    kept = state.kept("tune.step", None)
    return sampler, st.number_input("Grid step", 0.001, 1.0, placeholder="As in the paper", width=200, **kept)


def _pick_signals(flat: Controller) -> tuple[list[str], bool]:
    socket = socket_of(flat)
    signals = list(socket.signals)
    chosen = st.multiselect(
        "Signals that it may use",
        signals,
        help="\n".join(
            f"- **{markdown_text(name)}**: {markdown_text(text)}" for name, text in socket.signals.items()
        ),
        **state.kept(f"tune.signals.{socket.name}", signals, signals),
    )
    return list(chosen), False


def _pick_parameters(target: Target, subject: Contender) -> tuple[list[str], bool]:
    offered = {parameter.name: parameter for parameter in target.tunable(subject)}
    groups = [group for group in _GROUPS if any(each.group == group for each in offered.values())]
    usual = [group for group in groups if group in target.usual_groups] or groups
    kept = state.kept(f"tune.groups.{'.'.join(groups)}", usual, groups)
    chosen = list(
        st.pills("What to tune", groups, format_func=_GROUPS.__getitem__, selection_mode="multi", **kept)
    )
    singles = st.multiselect(
        "Single parameters",
        list(offered),
        format_func=(parameter_labels(subject.controller) if subject.controller else {}).__getitem__,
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
