"""A tabu search's memory holds its settings, the best move seen, and what is tabu."""

from typing import NamedTuple

import numpy as np

from memetic.jit import inline
from memetic.rng import random_below, random_unit
from memetic.shop.layout import Layout

TABU_BITS = 15
TABU_PENALTY = 1e30
"""A tabu move scores between this and twice this, at random: it is made only where every move is tabu."""

MOVE = np.dtype(
    [
        ("score", "f8"),
        ("ties", "i8"),
        ("lot", "i8"),
        ("pieces", "i8"),  # how many of the lot's pieces move
        ("receiver", "i8"),  # the sibling that takes them, or NO_LOT if they make a lot of their own:
        ("option", "i8"),
        ("slot", "i8"),
        ("behind", "i8"),
    ],
    align=True,
)
STATE = np.dtype(
    [
        ("moves", "i8"),
        ("most_moves", "i8"),
        ("target", "f8"),  # a loss that cannot be beaten
        ("record", "f8"),  # the least loss of this search
        ("aspiration", "f8"),  # a tabu move is allowed if it promises to add less than this to the cost's loss
        ("tenure", "i8"),  # the least number of moves for which undoing a move is tabu
        ("tenure_spread", "i8"),
        ("transfer_tenure", "i8"),
        ("saving_tries", "i8"),  # lots that are examined for a saving before each critical move
        ("transfer_rate", "f8"),  # the share of critical moves for which transfers are evaluated too
        ("transfer_tries", "i8"),  # for how many critical lots at most
        ("credit", "f8"),  # how much a critical lot's estimate counts where it promises more than the lot can give
    ],
    align=True,
)


class Memory(NamedTuple):
    state: np.ndarray
    move: np.ndarray
    tabu_until: np.ndarray  # hashed: a rare collision only makes a move tabu for a while
    price: np.ndarray  # for each workstation, what a unit of working time there adds to a critical move's score
    true_price: np.ndarray  # and to the loss
    path: np.ndarray
    rng_state: np.ndarray


def new_memory(layout: Layout) -> Memory:
    return Memory(
        state=np.zeros(1, STATE),
        move=np.zeros(1, MOVE),
        tabu_until=np.zeros(1 << TABU_BITS, np.int32),
        price=np.zeros(len(layout.capacity)),
        true_price=np.zeros(len(layout.capacity)),
        path=np.zeros(layout.most_lots, np.uint32),
        rng_state=np.ones(1, np.uint64),
    )


@inline
def precedence_key(first_task: int, second_task: int) -> int:
    """Hashes the attribute that the first task comes before the second in a slot."""
    return (((first_task * 1_000_003 + second_task) * 0x2545F4914F6CDD1D) >> 40) & ((1 << TABU_BITS) - 1)


@inline
def entry_key(task: int, slot: int) -> int:
    """Hashes the attribute that pieces of the task come to this slot."""
    return precedence_key(task, -1 - slot)


@inline
def is_tabu(memory: Memory, key: int) -> bool:
    return memory.tabu_until[key] > memory.state[0].moves


@inline
def beats_best_move(memory: Memory, score: float, tabu: bool) -> bool:
    """Returns whether a move replaces the best one so far. Each of several equal moves has the same chance."""
    move = memory.move[0]
    if tabu:
        score = TABU_PENALTY * (1.0 + random_unit(memory.rng_state))
    if score > move.score:
        return False
    move.ties = move.ties + 1 if score == move.score else 1
    move.score = score
    return move.ties == 1 or random_below(memory.rng_state, move.ties) == 0
