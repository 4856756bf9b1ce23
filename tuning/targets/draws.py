"""The draws that runs are made on. Each purpose has its own, so that no verdict meets a run it has seen."""

import hashlib
from collections.abc import Sequence

from fuzzy.support.errors import InputError
from tuning.targets.target import Case, Draw


def derive_seed(*purpose: int | str) -> int:
    """A seed that depends on every part of `purpose`, so that separate purposes share no runs."""
    digest = hashlib.blake2b(repr(purpose).encode(), digest_size=4).digest()
    return int.from_bytes(digest, "big") >> 1


def fresh_draws(cases: Sequence[Case], each: int, *purpose: int | str, skip: int = 0) -> list[Draw]:
    """`each` resamples of every case, after the first `skip`. Any prefix spreads over the cases."""
    return [
        Draw(
            case,
            derive_seed("seed", *purpose, place, run),
            derive_seed("draw", *purpose, place, run),
            case.parts and (derive_seed("part", *purpose) + run) % case.parts,
        )
        for run in range(skip, skip + each)
        for place, case in enumerate(cases)
    ]


def repeated_draws(case: Case, runs: int, seed: int, resample: bool) -> list[Draw]:
    """The case as it is, then either resamples of it or the following seeds. Or else its parts."""
    if case.parts:
        return [Draw(case, seed, part=run % case.parts) for run in range(runs)]
    if resample:
        return [Draw(case, seed), *fresh_draws([case], runs - 1, "repeat", seed)]
    return [Draw(case, seed + run) for run in range(runs)]


def refuse_repeats(cases: Sequence[Case]) -> None:
    """A case that counted twice would make a test look surer than it is."""
    seen = set()
    for case in cases:
        if case.fingerprint in seen:
            raise InputError(f"the same {case.target.case_noun} is given twice", case.name)
        seen.add(case.fingerprint)
