"""SplitMix64, inlined into kernels. Each run owns its state, so threads cannot disturb each other."""

import numpy as np

from fuzzy.jit import inline
from search.vectors import as_int

GOLDEN_STEP = np.uint64(0x9E3779B97F4A7C15)


def new_rng(seed: int, stream: int = 0) -> np.ndarray:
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
def uniform(rng: np.ndarray) -> float:
    return float(as_int(random_bits(rng) >> np.uint64(11))) / 2.0**53
