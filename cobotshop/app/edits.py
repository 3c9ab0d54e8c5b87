"""The changes that a planner makes to a shop. Each gives a new shop, and a sentence that says what was changed."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta
from itertools import count
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from cobotshop.output.dates import due_moment, moment
from cobotshop.phrases import counted
from cobotshop.planning.replanning.terms import settle_moment
from shopfloor.errors import InputError
from shopfloor.shop.shop import Order, Shop, Task, Workstation
from shopfloor.wording import show, suggest

Part = TypeVar("Part", Order, Task, Workstation)
When = Annotated[float | str, Field(description="A time in the shop's unit, or a date such as 2030-01-31T14:00.")]


class Body(BaseModel):
    """This is the base of what a request sends as JSON."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, str_max_length=500)


class Pinning(Body):
    """It pins a task to a workstation, a start or both, or unpins it."""

    kind: Literal["pin", "unpin"]
    order: str
    task: str
    workstation: str | None = None
    start: When | None = None

    def apply(self, shop: Shop) -> tuple[Shop, str]:
        order = _named(shop.orders, self.order)
        task, pin, words = _named(order.tasks, self.task), dict[str, Any](), []
        if self.workstation is not None:
            pin["workstation"] = self.workstation
            words.append(f"to {self.workstation}")
        if self.start is not None:
            pin["start"] = _time(shop, self.start, "start")
            words.append(f"at {moment(shop, pin['start'])}")
        if bool(pin) != (self.kind == "pin"):
            cure = 'Give "pin" a workstation, a start or both, and "unpin" neither.'
            raise InputError("the fields do not fit the kind of change", cure, place="kind")
        order = order.model_copy(update={"tasks": _with(order.tasks, task, pin=pin or None)})
        text = f"{order.id} {task.id} {' '.join(['pinned', *words]) if pin else 'unpinned'}"
        return shop.model_copy(update={"orders": _with(shop.orders, order)}), text


class RushOrder(Body):
    """It adds an order with the routing of a product, or of the order `like`."""

    kind: Literal["order"]
    id: str | None = None
    product: str | None = None
    like: str | None = None
    quantity: Annotated[int, Field(ge=1, le=10**9)] | None = None
    release: When = 0
    due: When | None = Field(None, description="A date alone means the end of that day.")
    weight: float | None = None

    def apply(self, shop: Shop) -> tuple[Shop, str]:
        model, taken = self._model(shop), {order.id for order in shop.orders}
        had = quantity_of(shop, model)
        quantity = self.quantity or had
        due = None if self.due is None else _time(shop, _end_of_day(self.due), "due")
        fields = {
            "id": self.id or next(name for number in count(1) if (name := f"Rush-{number}") not in taken),
            "release": _time(shop, self.release, "release"),
            "due": due,
            "weight": 1 if self.weight is None else self.weight,
            "tasks": tuple(_scaled(shop, task, quantity, had) for task in model.tasks),
        }
        order = model.model_copy(update=fields)
        text = f"New order {order.id}: {counted(quantity, 'piece')} "
        text += f"of {model.product}" if model.product else f"like {model.id}"
        text += "" if due is None else f", due {due_moment(shop, due)}"
        return shop.model_copy(update={"orders": (*shop.orders, order)}), text

    def _model(self, shop: Shop) -> Order:
        if (self.product is None) == (self.like is None):
            raise InputError("the order needs one routing", 'Give either "product" or "like".', place="product")
        if self.like is not None:
            return _named(shop.orders, self.like)
        # An order that is partly made may lack its first steps, so the longest routing counts.
        orders = sorted(shop.orders, key=lambda order: len(order.tasks))
        products = {order.product: order for order in orders if order.product}
        if self.product not in products:
            cause = f"no order has the product {show(self.product)}"
            raise InputError(cause, suggest(str(self.product), products), place="product")
        return products[self.product]


class Breakdown(Body):
    """It takes a workstation out from `start`, until `end` or for so many `hours`."""

    kind: Literal["breakdown"]
    workstation: str
    start: When
    end: When | None = None
    hours: Annotated[float, Field(gt=0, le=10**6)] | None = None

    def apply(self, shop: Shop) -> tuple[Shop, str]:
        station, start = _named(shop.workstations, self.workstation), _time(shop, self.start, "start")
        if (self.end is None) == (self.hours is None):
            raise InputError("the breakdown needs one end", 'Give either "end" or "hours".', place="end")
        if self.end is None:
            end = shop.grid.time(shop.grid.ticks(start + (self.hours or 0) * 3600 / shop.seconds_per_unit))
        else:
            end = _time(shop, _end_of_day(self.end), "end")
        if end <= start:
            raise InputError("the breakdown does not end after its start", "Give a later end.", place="end")
        stations = _with(shop.workstations, station, downtime=(*station.downtime, (start, end)))
        text = f"{station.id} down from {moment(shop, start)} to {moment(shop, end)}"
        return shop.model_copy(update={"workstations": stations}), text


class Cobots(Body):
    """It sets the number of cobots to place."""

    kind: Literal["cobots"]
    count: int

    def apply(self, shop: Shop) -> tuple[Shop, str]:
        return shop.model_copy(update={"cobots": self.count}), counted(self.count, "cobot")


Edit = Annotated[Pinning | RushOrder | Breakdown | Cobots, Field(discriminator="kind")]


def quantity_of(shop: Shop, order: Order) -> int:
    """Return the pieces of the last step in the house. Earlier steps may make several parts for each."""
    return next((task for task in reversed(order.tasks) if not _is_outside(shop, task)), order.tasks[-1]).amount


def _is_outside(shop: Shop, task: Task) -> bool:
    named = {option.workstation for option in task.options or ()}
    able = (each for each in shop.workstations if each.id in named or (task.group and each.group == task.group))
    return all(station.outside for station in able)


def _scaled(shop: Shop, task: Task, quantity: int, had: int) -> Task:
    """A time that is given for the whole lot, such as a supplier's lead time, stays one for the whole lot."""
    amount = -(-task.amount * quantity // had)
    fields: dict[str, Any] = {"amount": amount, "min_lot": min(task.min_lot, amount)}
    if task.pin:
        fields["pin"] = None
    if shop.format > 1 and (task.amount > 1 or _is_outside(shop, task)):
        if task.batch == task.amount:
            fields["batch"] = amount
        if task.options:
            fields["options"] = tuple(
                option.model_copy(update={"batch": amount}) if option.batch == task.amount else option
                for option in task.options
            )
    return task.model_copy(update=fields)


def _named(parts: Iterable[Part], id: str) -> Part:
    by_id = {part.id: part for part in parts}
    if id not in by_id:
        noun = next(iter(by_id.values())).noun
        raise InputError(f"there is no {noun} {show(id)}", suggest(id, by_id), place=noun)
    return by_id[id]


def _with(parts: Iterable[Part], new: Part, **fields: Any) -> tuple[Part, ...]:
    return tuple(new.model_copy(update=fields) if part.id == new.id else part for part in parts)


def _time(shop: Shop, when: float | str, place: str) -> float:
    try:
        return settle_moment(when, shop)
    except InputError as error:
        error.place = place
        raise


def _end_of_day(when: float | str) -> float | str:
    if isinstance(when, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", when):
        with suppress(ValueError, OverflowError):
            return (date.fromisoformat(when) + timedelta(days=1)).isoformat()
    return when
