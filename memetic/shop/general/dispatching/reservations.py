"""Pinned tasks, and all that they wait for, have their slots and units reserved. These steps keep other lots clear.

A step with the argument `resources` does nothing for None, and Numba then leaves it out.
"""

from typing import Any, NamedTuple

import numpy as np

from memetic.jit import inline, signed
from memetic.shop.general.holding import NO_UNIT, held_unit
from memetic.shop.general.resources import Resources
from memetic.shop.general.timing import Clock

RESERVED_LOT = np.dtype(
    [*[(name, "i8") for name in ("start", "pieces", "task", "option", "slot", "held")], ("last", "?")], align=True
)
"""`last` marks the last lot of its task."""
BLOCK = np.dtype([("number", "i8"), ("free", "i8"), ("is_unit", "?")], align=True)
"""A slot or unit that is really free from `free` on is shown as busy until its reservation, while one lot is placed."""


class Reservations(NamedTuple):
    lots: np.ndarray  # by start
    blocks: np.ndarray


@inline
def _block(reservations: Reservations, blocks: int, states: np.ndarray, number: int, until: int) -> None:
    block = reservations.blocks[blocks]
    block.number, block.free, states[number].free = number, states[number].free, until


@inline
def _wants_unit(resources: Resources, lot: Any, unit: int) -> bool:
    """Under a capacity in steps, any unit of the resource can take the room that the lot needs."""
    found, owner = False, resources.units[unit]
    for place in range(resources.first_need[lot.option + 1] - resources.first_need[lot.option]):
        held = held_unit(resources, lot.option, lot.held, place)
        found |= held == unit or (owner.steps_to > 0 and owner.first <= held < owner.end)
    return found


@inline
def block_clash(
    resources: Resources | None, clock: Clock, reservations: Reservations, booked: int, blocks: int, tried: Any
) -> bool:
    """Returns whether a tried lot runs into a reservation, and then adds a block for that slot or unit.

    The first `booked` reservations are over, and `blocks` blocks are in force.
    """
    if resources is None:
        return False
    for number in range(booked, len(reservations.lots)):
        reserved, first = reservations.lots[number], resources.first_need[tried.option]
        if reserved.start >= tried.end:
            break
        own = resources.stations[tried.station]
        in_slot = reserved.slot == tried.slot or (own.steps_to > 0 and own.first <= reserved.slot < own.end)
        reservations.blocks[blocks].is_unit = not in_slot
        if in_slot:
            _block(reservations, blocks, clock.slots, tried.slot, reserved.start)
            return True
        for place in range(resources.first_need[tried.option + 1] - first):
            unit = signed(held_unit(resources, tried.option, tried.held, place))
            brief = resources.needs[first + place].setup_only[clock.cobots[tried.station]]
            in_use = unit != NO_UNIT and not (brief and tried.setup_end <= reserved.start)
            if in_use and _wants_unit(resources, reserved, unit):
                _block(reservations, blocks, clock.holding.units, unit, reserved.start)
                return True
    return False


@inline
def lift_blocks(resources: Resources | None, clock: Clock, reservations: Reservations, blocks: int) -> None:
    if resources is not None:
        for number in range(blocks - 1, -1, -1):
            block = reservations.blocks[number]
            states = clock.holding.units if block.is_unit else clock.slots
            states[block.number].free = block.free
