"""Everything that decides a study's trials, with the defaults filled in."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

from fuzzy.model import MAX_RULES
from fuzzy.support.errors import InputError
from tuning.judging.evaluation import MAX_RUNS, check_count
from tuning.spaces.laws import CurvedLaw, Law
from tuning.spaces.sketches import Brief, Formula, Sketch
from tuning.spaces.space import NoTrials, Space, choose_space
from tuning.studies.given_samplers import FROM_PYTHON, GivenSampler
from tuning.targets.contenders import Contender
from tuning.targets.draws import refuse_repeats
from tuning.targets.kinds import CaseLike, as_case
from tuning.targets.target import Case, Target

if TYPE_CHECKING:
    from optuna.samplers import BaseSampler

GOALS = ("fit", "generalise")
SAMPLERS = ("cmaes", "climb", "tpe", "qmc", "random", "grid")
MAX_TRIALS = 2_000_000
_LAW_TRIALS, _LAW_POPULATION, _LAW_VERDICT_RUNS = 1600, 16, 600
_SPELLINGS = {"generalize": "generalise", "cma": "cmaes", "cma-es": "cmaes", "sobol": "qmc"}
_FINE_GRID_EXAMS = 400  # Asmuni et al. step by 0.1 up to this many exams, and by 0.25 above


@dataclass(frozen=True)
class Settings:
    """How to tune. None takes the default in a new study, and the stored value in a resumed one."""

    parameters: Sequence[str] | None = None  # groups, names, or NAME=LOW:HIGH; for a design, signals
    monotone: bool | None = None
    goal: str | None = None
    sampler: "str | BaseSampler | None" = None
    iterations: int | None = None  # of each run
    seed: int | None = None
    step: float | None = None  # of a grid, as a share of each range
    population: int | None = None  # candidates proposed at a time
    draws: int | None = None  # resamples of each instance that a trial runs on, to generalise
    verdict_runs: int | None = None


@dataclass(frozen=True)
class Recipe:
    space: Space
    train: tuple[Case, ...]
    validate: tuple[Case, ...]
    parameters: Sequence[str]
    monotone: bool
    goal: str
    sampler: str
    iterations: int
    seed: int
    step: float
    population: int
    draws: int
    verdict_runs: int
    given_sampler: GivenSampler | None = None
    rival_is_law: bool = False  # a function's study from release 2.0.0 goes on with a constant

    @property
    def subject(self) -> Contender:
        return self.space.subject

    @property
    def target(self) -> Target:
        return self.train[0].target

    @property
    def sketch(self) -> Sketch | None:
        """The space, if the study designs a controller for a socket."""
        return self.space if isinstance(self.space, Sketch) else None

    @property
    def is_design(self) -> bool:
        return self.space.is_design

    @property
    def title(self) -> str:
        """What it tunes or designs."""
        outputs = self.subject.controller.outputs if self.subject.controller else ()
        return (
            f"A design for {', '.join(each.name for each in outputs)}"
            if self.is_design
            else self.subject.name
        )

    @property
    def rival_words(self) -> str:
        return "the tuned linear law" if self.rival_is_law else self.target.words.rival

    @property
    def settings(self) -> Settings:
        return Settings(**{each.name: getattr(self, each.name) for each in fields(Settings)})

    @property
    def default_trials(self) -> int:
        if self.sampler == "grid":
            return self.limit_of(self.space)
        if isinstance(self.space, NoTrials):
            return 0
        if isinstance(self.space, CurvedLaw):
            return _LAW_TRIALS
        if not self.target.is_quick(self.subject):
            return 240 if self.sketch else 100 if self.goal == "fit" else 200
        usual = 400 if self.sampler == "tpe" else 1200 if self.sketch else 2000
        is_exact = self.train[0].parts is not None  # a table's cost is smooth, and has no noise
        return min(usual, 200 * len(self.space)) if is_exact else usual

    def candidate(self, space: Space, values: Mapping[str, float]) -> Contender:
        return self.target.settled(space.contender(values))

    def plain_rule(self) -> Contender | None:
        return self.target.non_fuzzy(self.subject) if self.subject.controller else None

    def non_fuzzy_space(self) -> Space | None:
        """The rival, with what it gets the same budget to tune."""
        if self.sketch:
            return Formula(self.subject, self.sketch.brief)
        if self.rival_is_law and self.subject.controller:
            return Law(self.subject)
        plain = self.plain_rule()
        return choose_space(plain, target=self.target) if plain else None

    def sampler_of(self, space: Space) -> str:
        """A caller's sampler may be tied to the study's own parameters, so the rival does not get it."""
        return self.sampler if space is self.space or self.sampler in SAMPLERS else "cmaes"

    def evolves(self, space: Space) -> bool:
        """Whether a candidate competes only with those of its own batch."""
        return self.sampler_of(space) == "cmaes"

    def levels_of(self, space: Space) -> int:
        """Of a grid. The rival has fewer parameters, so the same budget buys it a finer one."""
        levels = round(1 / self.step) + 1
        if space is self.space:
            return levels
        return max(2, math.ceil(self.space.grid_size(levels) ** (1 / max(len(space), 1)) - 1e-9))

    def limit_of(self, space: Space) -> int:
        """How many trials there can be, the start included."""
        if isinstance(space, NoTrials):
            return 0
        return space.grid_size(self.levels_of(space)) + 1 if self.sampler == "grid" else MAX_TRIALS

    def fresh_given_sampler(self) -> "BaseSampler":
        if self.given_sampler is None:
            kind = self.sampler.removeprefix(FROM_PYTHON)
            raise InputError(
                f"this study's sampler is a {kind} from Python; give open_study one to resume it"
            )
        return self.given_sampler.fresh()


def make_recipe(
    subject: Contender,
    training: Sequence[CaseLike],
    validation: Sequence[CaseLike],
    wish: Settings,
    designs: bool = False,
) -> Recipe:
    """If it `designs`, the subject only says which socket, under which method and options."""
    train, validate = ([as_case(each) for each in given] for given in (training, validation))
    _check_cases(train, validate)
    target = train[0].target
    if subject.controller is not None and subject.ignores_controller:
        raise InputError(f"plays no part with {subject.describe_options()}", subject.name)
    goal = _choice("goal", wish.goal, GOALS) or (
        "generalise" if designs and not target.solves_designs else target.usual_goal(train)
    )
    given = None if isinstance(wish.sampler, str | None) else GivenSampler(wish.sampler)
    sampler = given.name if given else str(wish.sampler or default_sampler(subject, train, goal, designs))
    if not sampler.startswith(FROM_PYTHON):
        sampler = _choice("sampler", sampler, SAMPLERS) or sampler
    space: Space
    if designs and (target.solves_designs or target.rival_is_law):
        if wish.monotone:
            raise InputError("a design for it has no rule table to keep monotone", target.name)
        space = NoTrials(subject, ()) if target.solves_designs else CurvedLaw(subject)
    elif designs and subject.controller:
        brief = Brief.of(subject.controller.outputs[0].name, wish.parameters)
        space = Sketch(replace(subject, base=brief.flat()), brief, bool(wish.monotone))
    else:
        usual = ("cp", "delta") if sampler == "grid" else train[0].target.usual_groups
        space = choose_space(subject, wish.parameters, usual, bool(wish.monotone), train[0].target)
    if not (len(space) or space.is_design):
        raise InputError("has nothing to tune", subject.name)
    defaults = replace(default_settings(subject, train, goal, sampler, designs), parameters=space.groups)
    settled = replace(overlay(defaults, wish), goal=goal, sampler=sampler)
    recipe = Recipe(
        space,
        tuple(train),
        tuple(validate),
        **vars(settled),
        given_sampler=given,
        rival_is_law=target.rival_is_law,
    )
    check_numbers(recipe)
    return recipe


def default_sampler(subject: Contender, train: Sequence[Case], goal: str, designs: bool = False) -> str:
    """A mean over several runs is smooth enough for CMA-ES, and one construction is not."""
    is_rough = goal == "fit" and len(train) == 1 and train[0].target.is_rough(subject)
    return "climb" if is_rough and not designs else "cmaes"


def default_settings(
    subject: Contender, train: Sequence[Case], goal: str, sampler: str, designs: bool = False
) -> Settings:
    quick = train[0].target.is_quick(subject)
    population = (24 if designs else 40) if quick else 12
    if sampler == "tpe":
        population = 8
    elif goal == "fit" and sampler in ("grid", "random", "qmc"):  # no trial waits for another's result
        population = 1024
    # From a flat start, many rough steps go further than a few sure ones.
    runs, fewest = ((8, 1) if quick else (4, 1)) if designs else (15, 3) if quick else (6, 2)
    usual = Settings(
        monotone=False,
        iterations=train[0].target.usual_iterations(subject),
        seed=0,
        step=0.1 if max(case.size for case in train) <= _FINE_GRID_EXAMS else 0.25,
        population=population,
        draws=max(fewest, math.ceil(runs / len(train))),
        verdict_runs=240 if quick else 60,
    )
    if designs and train[0].target.rival_is_law:
        return replace(usual, population=_LAW_POPULATION, verdict_runs=_LAW_VERDICT_RUNS)
    return usual


def overlay(base: Settings, wish: Settings) -> Settings:
    given: dict[str, Any] = {name: value for name, value in vars(wish).items() if value is not None}
    return replace(base, **given)


def check_trials(trials: int | None) -> None:
    if trials is not None:
        check_count("trials", trials, MAX_TRIALS)


def check_rules(rules: int | None) -> None:
    if rules:
        check_count("rules", rules, MAX_RULES)


def check_numbers(recipe: Recipe) -> None:
    check_count("iterations", recipe.iterations, 10**15)
    check_count("seed", recipe.seed, 2**63 - 1, least=0)
    check_count("population", recipe.population, MAX_RUNS, least=1 if recipe.sampler in SAMPLERS[1:] else 4)
    check_count("draws", recipe.draws, 1000)
    check_count("verdict runs", recipe.verdict_runs, MAX_RUNS)
    if not 0.0001 <= recipe.step <= 1:
        raise InputError(f"step must be between 0.0001 and 1, not {recipe.step}")
    if recipe.sampler == "grid" and recipe.default_trials > MAX_TRIALS:
        raise InputError(
            f"a grid over {len(recipe.space)} parameters at a step of {recipe.step:g} is past the limit of "
            f"{MAX_TRIALS:,} trials; tune fewer parameters, widen the step or use another sampler"
        )


def _choice(what: str, given: str | None, choices: Sequence[str]) -> str | None:
    chosen = given and _SPELLINGS.get(given.lower(), given.lower())
    if chosen is not None and chosen not in choices:
        raise InputError(f"unknown {what} {given!r}; choose from {', '.join(choices)}")
    return chosen


def _check_cases(train: Sequence[Case], validate: Sequence[Case]) -> None:
    if not train:
        raise InputError("a study needs at least one training instance")
    noun, trained = train[0].target.case_noun, {case.data_fingerprint for case in train}
    for case in validate:
        if case.data_fingerprint in trained:
            raise InputError(f"is also a training {noun}, so it cannot validate the study", case.name)
    refuse_repeats([*train, *validate])
    for case in (*train, *validate):
        if obstacle := case.obstacle():
            raise InputError(obstacle, case.name)
