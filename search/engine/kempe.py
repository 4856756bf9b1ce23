"""Kempe chains: the exams that must trade places with one exam if it is to change period without a clash.

The exam goes to the target period, those that it would clash with there come back to its own, those that they
would clash with go over, and so on. A chain's price is the change in penalty that the whole trade makes.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline
from search.engine.model import Model
from search.engine.state import State, move
from search.engine.vectors import as_index, as_int, lowest_bit


class Chain(NamedTuple):
    exams: np.ndarray
    seen: np.ndarray  # a bitset, all zero between searches


def new_chain(model: Model) -> Chain:
    return Chain(np.zeros(model.exams, np.uint16), np.zeros(model.adjacent.shape[1], np.uint64))


@inline
def member_price(model: Model, state: State, exam: int, origin: int, target: int) -> int:
    """One member's part of a chain's price. Its neighbours in `target` swap with it, and stay as far away."""
    kept = model.weights[origin, target] * state.shared[exam, target]
    return int(state.penalty[exam, target] - state.penalty[exam, origin] + kept)


@inline
def find_chain(
    model: Model, state: State, chain: Chain, exam: int, target: int, give_up: int
) -> tuple[int, int]:
    """List the chain that takes `exam` to `target`; return its length and its price.

    The search ends early, with a partial chain, once the price so far is above `give_up`.
    """
    origin = as_int(state.period[exam])
    chain.exams[0] = exam
    chain.seen[exam >> 6] = np.uint64(1) << np.uint64(exam & 63)
    length, visited, price = 1, 0, member_price(model, state, exam, origin, target)
    while visited < length and price <= give_up:
        member = chain.exams[np.uint64(visited)]
        visited += 1
        here = as_index(state.period[member])
        opposite = as_index(origin + target - here)
        for word in range(len(chain.seen)):
            found = model.adjacent[member, word] & state.members[opposite, word] & ~chain.seen[word]
            while found:
                chain.seen[word] |= found
                other = as_index(word * 64 + lowest_bit(found))
                chain.exams[np.uint64(length)] = other
                price += member_price(model, state, other, opposite, here)
                length += 1
                found &= found - np.uint64(1)
    for word in range(len(chain.seen)):
        chain.seen[word] = 0
    return length, price


@inline
def chain_fits(model: Model, state: State, exams: np.ndarray, length: int, first: int, second: int) -> bool:
    """Whether seats and allowed periods let these exams trade the two periods."""
    if not model.constrained:
        return True
    into_second = 0
    for index in range(length):
        exam = exams[index]
        if not model.allowed[exam, first + second - state.period[exam]]:
            return False
        into_second += model.size[exam] if state.period[exam] == first else -model.size[exam]
    return bool(
        state.load[second] + into_second <= model.seats[second]
        and state.load[first] - into_second <= model.seats[first]
    )


@inline
def apply_chain(model: Model, state: State, exams: np.ndarray, length: int, first: int, second: int) -> None:
    for index in range(length):
        exam = as_int(exams[index])
        move(model, state, exam, first + second - state.period[exam])
