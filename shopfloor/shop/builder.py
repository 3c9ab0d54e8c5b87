"""This module makes a shop in Python, piece by piece."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Self, TypeVar

from shopfloor.errors import InputError
from shopfloor.shop.resources import Resource
from shopfloor.shop.shop import Order, Shop, Task, Workstation
from shopfloor.shop.versions import refuse_format_2_parts, to_format
from shopfloor.values import to_name
from shopfloor.wording import show, suggest

Part = TypeVar("Part", Workstation, Task)


class ShopBuilder:
    """The builder collects workstations, orders and tasks.

    Arguments mean what the shop file's fields do; None leaves one out. `format=2` allows decimal times.

    A mistake raises InputError: at once if it lies within one call, and in `build` if it lies between several.
    """

    def __init__(
        self,
        name: str | None = None,
        *,
        start: datetime | str | None = None,
        time_unit: str | None = None,
        cobots: int | None = None,
        cobot_factor: float | Decimal | None = None,
        format: int | str | None = None,
        resolution: float | Decimal | None = None,
        timezone: str | None = None,
        holidays: Sequence[date | str] | None = None,
        currency: str | None = None,
        objective: str | None = None,
        variation: Mapping[str, Any] | None = None,
        permutation: bool | None = None,
    ) -> None:
        self._format = 1 if format is None else to_format(format)
        self._settings = _given(name=name, start=start, time_unit=time_unit, cobots=cobots, cobot_factor=cobot_factor)
        self._settings |= _given(format=format, resolution=resolution, timezone=timezone, holidays=holidays)
        self._settings |= _given(currency=currency, objective=objective, variation=variation, permutation=permutation)
        self._workstations: list[Workstation] = []
        self._resources: list[Resource] = []
        self._orders: dict[str, dict[str, Any]] = {}

    def add_workstation(
        self,
        id: str,
        *,
        group: str | None = None,
        time_factor: float | Decimal | None = None,
        cost_factor: float | Decimal | None = None,
        capacity: int | str | Sequence[Sequence[float]] | None = None,
        cobot: str | None = None,
        downtime: Sequence[Sequence[float]] | None = None,
        shifts: Sequence[Mapping[str, Any]] | None = None,
        changeovers: Mapping[str, Mapping[str, float]] | Sequence[Any] | None = None,
        outside: bool | None = None,
        needs: Sequence[Mapping[str, str]] | None = None,
        cobot_factor: float | Decimal | None = None,
        cobot_setup_factor: float | Decimal | None = None,
        cobot_tends: bool | None = None,
        cobot_shifts: Sequence[Mapping[str, Any]] | None = None,
        variation: Mapping[str, Any] | None = None,
        breakdowns: Mapping[str, float] | None = None,
    ) -> Self:
        fields = _given(group=group, time_factor=time_factor, cost_factor=cost_factor, capacity=capacity, cobot=cobot)
        fields |= _given(downtime=downtime, shifts=shifts, changeovers=changeovers, outside=outside, needs=needs)
        fields |= _given(cobot_factor=cobot_factor, cobot_setup_factor=cobot_setup_factor)
        fields |= _given(cobot_tends=cobot_tends, cobot_shifts=cobot_shifts, variation=variation, breakdowns=breakdowns)
        self._workstations.append(self._in_format(Workstation(id=id, **fields)))
        return self

    def add_resource(
        self,
        id: str,
        *,
        groups: Sequence[str] | None = None,
        capacity: int | Sequence[Sequence[float]] | None = None,
        shifts: Sequence[Mapping[str, Any]] | None = None,
        downtime: Sequence[Sequence[float]] | None = None,
        cost_factor: float | Decimal | None = None,
    ) -> Self:
        """Add a worker, a crew or a tool."""
        fields = _given(groups=groups, capacity=capacity, shifts=shifts, downtime=downtime, cost_factor=cost_factor)
        self._resources.append(Resource(id=id, **fields))
        return self

    def add_order(
        self,
        id: str,
        *,
        release: float | None = None,
        due: float | None = None,
        weight: float | Decimal | None = None,
        product: str | None = None,
    ) -> Self:
        name = to_name(id)
        if name in self._orders:
            raise InputError(f"the order id {show(name)} appears twice", "Give each order its own id.")
        self._orders[name] = _given(id=name, release=release, due=due, weight=weight, product=product, tasks=[])
        return self

    def add_task(
        self,
        order: str,
        id: str,
        *,
        group: str | None = None,
        options: Mapping[str, float | None] | Sequence[Mapping[str, Any]] | None = None,
        duration: float | None = None,
        amount: int | None = None,
        setup: float | None = None,
        teardown: float | None = None,
        after: Sequence[str] | None = None,
        split: bool | None = None,
        min_lot: int | None = None,
        pausable: bool | None = None,
        family: str | None = None,
        batch: int | None = None,
        needs: Sequence[Mapping[str, str]] | None = None,
        wait: float | None = None,
        variation: Mapping[str, Any] | None = None,
        pin: Mapping[str, Any] | None = None,
    ) -> Self:
        """Add a task to an order. `options` is a list as in the file, or maps each workstation to its duration."""
        name = to_name(order)
        if name not in self._orders:
            raise InputError(f"unknown order {show(name)}", f"Call add_order first. {suggest(name, self._orders)}")
        if isinstance(options, Mapping):
            options = [_given(workstation=station, duration=time) for station, time in options.items()]
        times = _given(duration=duration, setup=setup, teardown=teardown)
        rules = _given(split=split, min_lot=min_lot, pausable=pausable, family=family, batch=batch)
        rules |= _given(needs=needs, wait=wait, variation=variation, pin=pin)
        try:
            task = Task(id=id, **_given(group=group, options=options, amount=amount, after=after), **times, **rules)
            self._in_format(task)
        except InputError as error:
            error.place = f"order {show(name)}, {error.place}"
            raise
        self._orders[name]["tasks"].append(task)
        return self

    def build(self) -> Shop:
        """Return the shop so far. The builder can go on, and build again."""
        orders = tuple(Order(**fields) for fields in self._orders.values())
        resources = _given(resources=tuple(self._resources) or None)
        return Shop(**self._settings, **resources, workstations=tuple(self._workstations), orders=orders)

    def _in_format(self, part: Part) -> Part:
        if self._format == 1:
            refuse_format_2_parts(part)
        return part


def _given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}
