"""This module says how the times of a shop vary, and gives any shop a variation for one run."""

from typing import Any, Self

from pydantic import Field, model_validator

from shopfloor.errors import InputError
from shopfloor.shop.shop import Shop, Task, Workstation, task_arrays_of
from shopfloor.shop.variation import DISTRIBUTIONS, Variation
from shopfloor.wording import show


class _VariedShop(Shop):
    """This is a shop of format 1, whose arithmetic it keeps, with a variation that is never stored."""

    variation: Variation | None = Field(default=None, exclude=True)

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        Shop(**{name: getattr(self, name) for name in self.model_fields_set - {"variation"}})
        return self


def with_variation(shop: Shop, text: str | float | None) -> Shop:
    """Return the shop with a variation such as "lognormal:0.3" or 0.3 in place of its own, or as it is for None.

    The variations of its workstations and tasks still count first.
    """
    if text is None:
        return shop
    fields: dict[str, Any] = {name: getattr(shop, name) for name in shop.model_fields_set}
    fields["variation"] = parse_variation(text)
    return (_VariedShop if shop.format == 1 else type(shop))(**fields)


def parse_variation(text: str | float) -> Variation:
    name, _, number = (part.strip() for part in str(text).lower().rpartition(":"))
    try:
        cv = float(number[:-1]) / 100 if number.endswith("%") else float(number)
    except ValueError:
        cure = (
            "Give the standard deviation over the mean, as in 0.3 or lognormal:0.3. "
            f"The distributions are {', '.join(DISTRIBUTIONS)}."
        )
        raise InputError(f"{show(text)} is not a variation", cure, place="variation") from None
    try:
        return Variation.model_validate({"distribution": name or "lognormal", "cv": cv})
    except InputError as error:
        raise InputError(error.cause, error.cure, place="variation") from None


def variation_of(shop: Shop, station: Workstation, task: Task) -> Variation | None:
    """The most specific variation counts. The shop's does not reach a supplier's lead time."""
    return task.variation or station.variation or (None if station.outside else shop.variation)


def is_uncertain(shop: Shop) -> bool:
    """Return whether the shop has any variation or breakdowns."""
    orders = () if task_arrays_of(shop) else shop.orders  # Tasks in arrays have no variation of their own.
    parts = (shop, *shop.workstations, *(task for order in orders for task in order.tasks))
    return any(part.variation and part.variation.cv for part in parts) or any(  # type: ignore[attr-defined]
        station.breakdowns for station in shop.workstations
    )
