"""Everything that decides a study's trials, with the defaults filled in."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

from fuzzy import diff
from fuzzy.support.errors import InputError
from tuning.judging.evaluation import MAX_RUNS, check_count
from tuning.spaces.space import Space, choose_space
from tuning.studies.samplers import ClimbSampler, CmaSampler, GridSampler, RandomSampler, TpeSampler
from tuning.targets.contenders import Contender
from tuning.targets.draws import refuse_repeats
from tuning.targets.kinds import CaseLike, as_case
from tuning.targets.target import Case, Target

GOALS = ("fit", "generalise")
SAMPLERS = ("cmaes", "climb", "tpe", "random", "grid")
USUAL_GROUPS = ("cp", "delta", "rules")
MAX_TRIALS = 2_000_000
_SPELLINGS = {"generalize": "generalise", "cma": "cmaes", "cma-es": "cmaes"}
_FINE_GRID_EXAMS = 400  # Asmuni et al. step by 0.1 up to this many exams, and by 0.25 above


@dataclass(frozen=True)
class Settings:
    """How to tune. None takes the default in a new study, and the stored value in a resumed one."""

    parameters: Sequence[str] | None = None  # groups, names, or NAME=LOW:HIGH
    monotone: bool | None = None
    goal: str | None = None
    sampler: str | None = None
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

    @property
    def subject(self) -> Contender:
        return self.space.subject

    @property
    def target(self) -> Target:
        return self.train[0].target

    @property
    def settings(self) -> Settings:
        return Settings(**{name: getattr(self, name) for name in asdict(Settings())})

    @property
    def grid_levels(self) -> int:
        return round(1 / self.step) + 1

    @property
    def default_trials(self) -> int:
        if self.sampler == "grid":
            return self.space.grid_size(self.grid_levels) + 1
        if not self.target.is_quick(self.subject):
            return 100 if self.goal == "fit" else 200
        return 400 if self.sampler == "tpe" else 2000

    def non_fuzzy_space(self) -> Space | None:
        """The method's plain rule, with the options that it gets the same budget to tune."""
        plain = self.target.non_fuzzy(self.subject) if self.subject.controller else None
        return choose_space(plain, target=self.target) if plain else None

    def new_sampler(self, space: Space) -> RandomSampler:
        if self.sampler == "cmaes":
            return CmaSampler(space, self.seed, self.population, restarts=self.goal == "fit")
        if self.sampler == "grid":
            # The plain rule has fewer parameters, so the same budget buys it a finer grid.
            finer = math.ceil(self.space.grid_size(self.grid_levels) ** (1 / max(len(space), 1)) - 1e-9)
            levels = self.grid_levels if space is self.space else max(finer, 2)
            return GridSampler(space, self.seed, self.population, levels)
        kind = {"climb": ClimbSampler, "tpe": TpeSampler, "random": RandomSampler}[self.sampler]
        return kind(space, self.seed, self.population)


def make_recipe(
    subject: Contender, training: Sequence[CaseLike], validation: Sequence[CaseLike], wish: Settings
) -> Recipe:
    train, validate = ([as_case(each) for each in given] for given in (training, validation))
    _check_instances(train, validate)
    if subject.controller is not None and subject.ignores_controller:
        raise InputError(f"plays no part with {subject.describe_options()}", subject.name)
    goal = _choice("goal", wish.goal, GOALS) or ("fit" if len(train) == 1 else "generalise")
    sampler = _choice("sampler", wish.sampler, SAMPLERS) or default_sampler(subject.method, goal, len(train))
    usual = ("cp", "delta") if sampler == "grid" else USUAL_GROUPS
    space = choose_space(subject, wish.parameters, usual, bool(wish.monotone), train[0].target)
    if not len(space):
        raise InputError("has nothing to tune", subject.name)
    defaults = replace(default_settings(subject, train, goal, sampler), parameters=space.groups)
    settled = replace(overlay(defaults, wish), goal=goal, sampler=sampler)
    recipe = Recipe(space, tuple(train), tuple(validate), **asdict(settled))
    check_numbers(recipe)
    return recipe


def default_sampler(method: str, goal: str, instances: int) -> str:
    """A mean over several runs is smooth enough for CMA-ES."""
    return "climb" if (method, goal, instances) == ("construct", "fit", 1) else "cmaes"


def default_settings(subject: Contender, train: Sequence[Case], goal: str, sampler: str) -> Settings:
    quick = train[0].target.is_quick(subject)
    barrier_free = goal == "fit" and sampler in ("grid", "random")
    return Settings(
        monotone=False,
        iterations=train[0].target.usual_iterations(subject),
        seed=0,
        step=0.1 if max(case.size for case in train) <= _FINE_GRID_EXAMS else 0.25,
        population=1024 if barrier_free else 8 if sampler == "tpe" else 40 if quick else 12,
        draws=max(3, math.ceil(15 / len(train))) if quick else max(2, math.ceil(6 / len(train))),
        verdict_runs=60 if quick else 20,
    )


def overlay(base: Settings, wish: Settings) -> Settings:
    return replace(base, **{name: value for name, value in asdict(wish).items() if value is not None})


def check_trials(trials: int | None) -> None:
    if trials is not None:
        check_count("trials", trials, MAX_TRIALS)


def check_numbers(recipe: Recipe) -> None:
    check_count("iterations", recipe.iterations, 10**15)
    check_count("seed", recipe.seed, 2**63 - 1, least=0)
    check_count("population", recipe.population, MAX_RUNS, least=4 if recipe.sampler == "cmaes" else 1)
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


def _check_instances(train: Sequence[Case], validate: Sequence[Case]) -> None:
    if not train:
        raise InputError("a study needs at least one training instance")
    trained = {case.data_fingerprint for case in train}
    for case in validate:
        if case.data_fingerprint in trained:
            raise InputError("is also a training instance, so it cannot validate the study", case.name)
    refuse_repeats([*train, *validate])
    for case in (*train, *validate):
        if obstacle := case.obstacle():
            raise InputError(obstacle, case.name)


def differences(stored: Recipe, wanted: Recipe) -> list[str]:
    """What keeps `wanted` from continuing the study that was begun with `stored`."""
    found = []
    old, new = stored.subject, wanted.subject
    if stored.space.dimensions != wanted.space.dimensions:
        found.append(f"the parameters {','.join(stored.parameters)}, not {','.join(wanted.parameters)}")
    if old.options != new.options:
        found.append(f"the options {old.describe_options() or 'unset'}, not {new.describe_options()}")
    for role, before, now in (
        ("training", stored.train, wanted.train),
        ("validation", stored.validate, wanted.validate),
    ):
        if {each.fingerprint for each in before} != {each.fingerprint for each in now}:
            names = [", ".join(each.name for each in cases) or "none" for cases in (before, now)]
            other = (
                names[1] if names[0] != names[1] else "others whose enrolments, periods or calendar differ"
            )
            found.append(f"the {role} instances {names[0]}, not {other}")
    for name, value in asdict(stored.settings).items():
        if name != "parameters" and value != getattr(wanted, name):
            found.append(f"{name.replace('_', ' ')} {value}, not {getattr(wanted, name)}")
    return found


def subject_difference(old: Contender, new: Contender) -> str | None:
    if old.controller is None or new.controller is None:
        same = (old.method, old.controller) == (new.method, new.controller)
        return None if same else f"{old.name}, not {new.name}"
    if old.method != new.method:
        return f"the method {old.method}, not {new.method}"
    if (
        replace(new.controller, name=old.controller.name, description=old.controller.description)
        == old.controller
    ):
        return None
    if old.name != new.name:
        return f"the controller {old.name}, not {new.name}"
    changes = "; ".join(map(str, diff(old.controller, new.controller)[:3]))
    return f"the controller {old.name} as it was before these changes: {changes}"
