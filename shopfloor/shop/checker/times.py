"""This module checks the rules on where a lot runs, and how long it works there."""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from shopfloor.shop.checker.hours import Hours
from shopfloor.shop.checker.resolution import Ticks, written
from shopfloor.shop.checker.violation import Violation, broken
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.remainder import openings_of
from shopfloor.shop.shop import Option, Shop, Task
from shopfloor.wording import show, show_some


class Times:
    """This class holds what each lot of a plan must work for.

    Lots go by their position in the plan, as two may be equal. Working times are counted in ticks.
    """

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self._plan, self._ticks, self._rounds_pieces = plan, Ticks(shop), shop.format == 1
        self._stations = {station.id: station for station in shop.workstations}
        self._hours = {s.id: Hours(shop, s) for s in shop.workstations if s.downtime or s.shifts}
        self._changeovers = {(s.id, c.previous, c.next): c.setup for s in shop.workstations for c in s.changeovers}
        self._factors = {
            s.id: (Fraction(s.time_factor), Fraction(s.time_factor) * Fraction(shop.cobot_factor))
            for s in shop.workstations
        }
        self._stages = [(until, set(names)) for until, names in sorted(plan.earlier_cobots)]
        self._cobots = set(plan.cobots)
        self._tasks = {(order.id, task.id): task for order in shop.orders for task in order.tasks}
        self._family_before = self._families_before(shop)

    def busy(self) -> Counter[str]:
        """Return each workstation's working time, as the lots' starts and ends give it."""
        busy: Counter[str] = Counter()
        for lot in self._plan.lots:
            busy[lot.workstation] += self._worked(lot, self._tasks.get((lot.order, lot.task)))
        return busy

    def rules(self, task: Task, positions: list[int]) -> Iterator[Violation]:
        """Yield the violations for the task's lots, which stand at these positions of the plan."""
        options = {option.workstation: option for option in task.options or ()}
        begun = min((self._plan.lots[position].start for position in positions), default=0)
        cobots = next((names for until, names in self._stages if begun < until), self._cobots)
        for position in positions:
            lot = self._plan.lots[position]
            station = self._stations.get(lot.workstation)
            if station is None:
                yield broken("eligibility", lot, "the shop has no such workstation")
                continue
            if lot.slot < 0 or (station.capacity != "unlimited" and lot.slot >= station.capacity):
                yield broken("slots", lot, f"slots count from 0, and the capacity is {station.capacity}")
            if not (station.id in options if options else station.group == task.group):
                wanted = f"one of {show_some(options)}" if options else f"the group {show(task.group)}"
                yield broken("eligibility", lot, f"the task needs {wanted}")
                continue
            factor = self._factors[station.id][station.id in cobots or station.cobot == "fixed"]
            yield from self._length_rule(lot, task, options.get(station.id), factor, self._family_before.get(position))
            yield from self._downtime_rule(lot, task)

    def _length_rule(
        self, lot: Lot, task: Task, option: Option | None, factor: Fraction, before: str | None
    ) -> Iterator[Violation]:
        def given(field: str) -> Any:
            own = getattr(option, field, None)
            return getattr(task, field) if own is None else own

        def scaled(time: float, count: int = 1) -> int:
            if not time:
                return 0
            if self._rounds_pieces:
                return count * max(1, int(time) * factor.numerator // factor.denominator)
            return math.floor(count * written(time) * factor / self._ticks.length + Fraction(1, 2))

        setup, why = given("setup"), ""
        if task.family is not None and before is not None:
            if before == task.family:
                setup, why = 0, f", with no setup after a lot of its own family {show(before)}"
            elif (key := (lot.workstation, before, task.family)) in self._changeovers:
                setup, why = self._changeovers[key], f", with the changeover from {show(before)} to {show(task.family)}"
        batches = -(-int(lot.pieces) // given("batch"))
        needed = scaled(setup) + scaled(given("duration"), batches) + scaled(given("teardown"))
        if (worked := self._worked(lot, task)) != needed:
            (start, end), time = self._ticks.span(lot), self._ticks.time(worked)
            lasts = f"it lasts {time}" if worked == end - start else f"it has {time} outside downtime"
            yield broken("working time", lot, f"{lasts}, but its work takes {self._ticks.time(needed)}{why}")

    def _downtime_rule(self, lot: Lot, task: Task) -> Iterator[Violation]:
        if (hours := self._hours.get(lot.workstation)) is None:
            return
        start, end = self._ticks.span(lot)
        if start == end:
            if start > 0 and hours.working(start - 1, start + 1) == 0:
                yield broken("downtime", lot, f"it stands at {lot.start}, when the workstation does not work")
        elif not task.pausable and hours.working(start, end) < end - start:
            stop = f"the workstation does not work at {self._ticks.time(hours.first_stop(start, end))}"
            yield broken("downtime", lot, f"it runs from {lot.start} to {lot.end} and is not pausable, but {stop}")

    def _worked(self, lot: Lot, task: Task | None) -> int:
        start, end = self._ticks.span(lot)
        if task is not None and task.pausable and lot.workstation in self._hours and start < end:
            return self._hours[lot.workstation].working(start, end)
        return end - start

    def _families_before(self, shop: Shop) -> dict[int, str | None]:
        """Return, by position, the family of the lot before it in its slot."""
        families = {key: task.family for key, task in self._tasks.items() if task.family is not None}
        if not families:
            return {}
        last = {(opening.workstation, opening.slot): opening.family for opening in openings_of(shop)}
        before = {}
        for position, lot in sorted(enumerate(self._plan.lots), key=lambda entry: (entry[1].start, entry[1].end)):
            before[position] = last.get((lot.workstation, lot.slot))
            last[lot.workstation, lot.slot] = families.get((lot.order, lot.task))
        return before
