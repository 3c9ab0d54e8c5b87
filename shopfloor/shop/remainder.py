"""This module defines what is left to plan when part of a plan is kept. It is internal, and never stored."""

from typing import NamedTuple, Self

from pydantic import Field, model_validator

from shopfloor.errors import InputError
from shopfloor.shop.shop import Shop
from shopfloor.wording import show


class Opening(NamedTuple):
    """A slot that is busy until `free`, and whose last lot was of `family`."""

    workstation: str
    slot: int
    free: float
    family: str | None = None


class RemainingShop(Shop):
    """A shop with slots in use. `promised` holds the completion that each order, by id, should not pass.

    `holdings` has a resource and a time for each unit that a kept lot holds until then.
    """

    openings: tuple[Opening, ...] = Field(default=(), repr=False)
    holdings: tuple[tuple[str, float], ...] = Field(default=(), repr=False)
    promised: dict[str, float] = Field(default_factory=dict, repr=False)

    @model_validator(mode="after")
    def _openings_are_slots(self) -> Self:
        capacity = {station.id: station.slots for station in self.workstations}
        for opening in self.openings:
            slots = capacity.get(opening.workstation, -1)
            if opening.slot < 0 or (slots and opening.slot >= slots):
                cause = f"a lot that is kept holds slot {opening.slot} of {show(opening.workstation)}, which is gone"
                raise InputError(cause, "Keep the workstation and its capacity, and give it downtime instead.")
        return self


def openings_of(shop: Shop) -> tuple[Opening, ...]:
    return shop.openings if isinstance(shop, RemainingShop) else ()


def holdings_of(shop: Shop) -> tuple[tuple[str, float], ...]:
    return shop.holdings if isinstance(shop, RemainingShop) else ()


def promises_of(shop: Shop) -> dict[str, float]:
    return shop.promised if isinstance(shop, RemainingShop) else {}
