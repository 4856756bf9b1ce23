"""SplitMix64, inlined into kernels. Each run owns its state, so threads cannot disturb each other."""

from functools import lru_cache

import numpy as np

from fuzzy.support.jit import inline
from search.engine.vectors import as_int

GOLDEN_STEP = np.uint64(0x9E3779B97F4A7C15)


def new_rng(seed: int, stream: int = 0) -> np.ndarray:
    return _first_state(seed, stream).copy()


@lru_cache(maxsize=256)  # competing candidates share their seeds, and mixing one is slow beside a short run
def _first_state(seed: int, stream: int) -> np.ndarray:
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)


@inline
def scramble(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def random_bits(rng: np.ndarray) -> np.uint64:
    rng[0] += GOLDEN_STEP
    return scramble(rng[0])


@inline
def below(rng: np.ndarray, bound: int) -> int:
    """A whole number from 0 to `bound` - 1, for bounds under 2**32."""
    return as_int(((random_bits(rng) >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32))


@inline
def break_tie(rng: np.ndarray, ties: int, is_lower: bool) -> tuple[int, bool]:
    """For a candidate no worse than the best so far: how many now tie, and whether it is the one to keep."""
    ties = 1 if is_lower else ties + 1
    return ties, below(rng, ties) == 0


@inline
def uniform(rng: np.ndarray) -> float:
    return float(as_int(random_bits(rng) >> np.uint64(11))) / 2.0**53
