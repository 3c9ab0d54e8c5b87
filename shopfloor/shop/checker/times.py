"""This module checks the rules on where a lot runs, and how long it works there."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from shopfloor.shop.checker.hours import Hours
from shopfloor.shop.checker.violation import Violation, broken
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.remainder import openings_of
from shopfloor.shop.shop import Option, Shop, Task
from shopfloor.wording import show, show_some


class Times:
    """This class holds what each lot of a plan must work for.

    Lots go by their position in the plan, as two may be equal.
    """

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self._plan = plan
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
        def given(field: str) -> int:
            own = getattr(option, field, None)
            return getattr(task, field) if own is None else own

        def scaled(time: int) -> int:
            return max(1, time * factor.numerator // factor.denominator) if time else 0

        setup, why = given("setup"), ""
        if task.family is not None and before is not None:
            if before == task.family:
                setup, why = 0, f", with no setup after a lot of its own family {show(before)}"
            elif (key := (lot.workstation, before, task.family)) in self._changeovers:
                setup, why = self._changeovers[key], f", with the changeover from {show(before)} to {show(task.family)}"
        needed = scaled(setup) + int(lot.pieces) * scaled(given("duration")) + scaled(given("teardown"))
        if (worked := self._worked(lot, task)) != needed:
            lasts = f"it lasts {worked}" if worked == lot.end - lot.start else f"it has {worked} outside downtime"
            yield broken("working time", lot, f"{lasts}, but its work takes {needed}{why}")

    def _downtime_rule(self, lot: Lot, task: Task) -> Iterator[Violation]:
        if (hours := self._hours.get(lot.workstation)) is None:
            return
        start, end = int(lot.start), int(lot.end)
        if start == end:
            if start > 0 and hours.working(start - 1, start + 1) == 0:
                yield broken("downtime", lot, f"it stands at {start}, when the workstation does not work")
        elif not task.pausable and hours.working(start, end) < end - start:
            stop = f"the workstation does not work at {hours.first_stop(start, end)}"
            yield broken("downtime", lot, f"it runs from {start} to {end} and is not pausable, but {stop}")

    def _worked(self, lot: Lot, task: Task | None) -> int:
        if task is not None and task.pausable and lot.workstation in self._hours and lot.start < lot.end:
            return self._hours[lot.workstation].working(int(lot.start), int(lot.end))
        return int(lot.end - lot.start)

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
