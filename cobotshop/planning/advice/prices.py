"""What each choice costs, and what a late day costs, as the user gives them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cobotshop.planning.money import MONTH_DAYS, Amount, read_amount
from shopfloor.errors import InputError
from shopfloor.shop.goals import gives_cost_factors
from shopfloor.shop.resources import Resource
from shopfloor.shop.shop import Shop, Workstation
from shopfloor.wording import show

WEEKS_A_MONTH = MONTH_DAYS / 7
ALTERNATIVES = ("machine", "shift", "overtime", "worker")
Offers = float | str | Sequence[float | str] | None
"""Each offer is a price, or "PLACE=PRICE"."""

_A_MONTH = {"week": WEEKS_A_MONTH, "month": 1.0, "year": 1 / 12}
_BOUGHT = ("cobot", "machine")
"""A bare price of these is paid once. They have no hours of their own to be paid by."""


class Price(NamedTuple):
    once: float = 0.0
    monthly: float = 0.0
    hourly: float = 0.0


class Offer(NamedTuple):
    """The user has priced this alternative. `place` is None where the best one is to be found."""

    kind: str
    place: str | None
    price: Price


@dataclass(frozen=True, kw_only=True)
class Prices:
    currency: str | None
    cobot: Price
    late_day: float | None
    """One order of weight 1 costs this much for each calendar day that it is late."""
    offers: tuple[Offer, ...]


def given_rates(shop: Shop) -> list[float]:
    """Return the rates above 0 of workstations and resources, or none if the shop gives no rates."""
    parts: tuple[Workstation | Resource, ...] = (*shop.workstations, *shop.resources)
    return [float(part.cost_factor) for part in parts if part.cost_factor] if gives_cost_factors(shop) else []


def read_prices(shop: Shop, price: object, late_day: object, alternatives: Mapping[str, Offers]) -> Prices:
    reader = _Reader(shop.currency)
    if price is None:
        raise InputError("no price is given", "Give what one cobot costs, such as 35000.", place="price")
    cobot = reader.price("cobot", price, "price")
    offers = [
        reader.offer(kind, each)
        for kind, given in alternatives.items()
        if given is not None
        for each in (given if isinstance(given, list | tuple) else [given])
    ]
    late = None if late_day is None else reader.late_day(late_day)
    if late and not shop.has_due_dates:
        raise InputError("no order has a due date", "Give the orders due dates, or leave it out.", place="late_day")
    return Prices(currency=reader.currency, cobot=cobot, late_day=late or None, offers=tuple(dict.fromkeys(offers)))


class _Reader:
    """In a shop without a currency, the first amount that names one settles it for the rest."""

    def __init__(self, currency: str | None) -> None:
        self.currency = currency

    def offer(self, kind: str, given: object) -> Offer:
        place, _, price = given.rpartition("=") if isinstance(given, str) else ("", "", given)
        return Offer(kind, place.strip() or None, self.price(kind, price, kind))

    def price(self, kind: str, given: object, option: str) -> Price:
        """A price may have several parts, as in 35000+200/month."""
        once = monthly = hourly = 0.0
        for part in given.split("+") if isinstance(given, str) else [given]:
            value, _, period = self._amount(part, option)
            if period == "once" or (period is None and kind in _BOUGHT):
                once += value
            elif period in _A_MONTH:
                monthly += value * _A_MONTH[period]
            elif period == "hour" and kind not in _BOUGHT:
                hourly += value
            else:
                cause = f"cannot be paid by the {period}" if period else "does not say how often it is paid"
                forms = [f"{value:.12g}/h"] * (kind not in _BOUGHT) + [f"{value:.12g}/month"]
                cure = f"Write {', '.join(forms)} or '{value:.12g} once'."
                raise InputError(f"{show(part)} {cause}", cure, place=option)
        return Price(once, monthly, hourly)

    def late_day(self, given: object) -> float:
        value, _, period = self._amount(given, "late_day")
        days = {None: 1, "day": 1, "hour": 1 / 24, "week": 7}.get(period)
        if days is None:
            cure = "Give what one order costs for each day that it is late, such as 200."
            raise InputError(f"{show(given)} is not a cost for a day", cure, place="late_day")
        return value / days

    def _amount(self, given: object, option: str) -> Amount:
        amount = read_amount(given, self.currency, option)
        self.currency = self.currency or amount.currency
        return amount
