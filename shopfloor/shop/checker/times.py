"""This module checks the rules on where a lot runs, what it holds, and how long it works there."""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from shopfloor.shop.checker.hours import Hours, SharedHours, together
from shopfloor.shop.checker.resolution import Ticks, written
from shopfloor.shop.checker.resources import Hold, Holding, ways_to_hold
from shopfloor.shop.checker.violation import Violation, broken
from shopfloor.shop.plan import Lot, Plan, turn_of
from shopfloor.shop.remainder import openings_of
from shopfloor.shop.shop import Option, Shop, Task, Workstation, task_arrays_of
from shopfloor.wording import show, show_some


class Work(NamedTuple):
    """A lot must work for `setup`, and then for `rest`. `why` explains a setup that is not its own."""

    setup: int
    rest: int
    why: str


class Verdict(NamedTuple):
    """This is what follows if a lot is made by one option, and holds its resources in one way."""

    violations: list[Violation]
    worked: int
    holds: tuple[tuple[Hold, float, int], ...] = ()
    """Each hold comes with its end, and the working time within it."""

    @property
    def cost(self) -> Fraction:
        return sum((worked * Fraction(hold.resource.cost_factor) for hold, _, worked in self.holds), Fraction())


class Times:
    """This class holds what each lot of a plan must work for.

    Lots go by their position in the plan, as two may be equal. Working times are counted in ticks.
    """

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self._plan, self._ticks, self._rounds_pieces = plan, Ticks(shop), shop.format == 1
        self._stations = {station.id: station for station in shop.workstations}
        self._resources = {resource.id: resource for resource in shop.resources}
        self._hours = {s.id: Hours(shop, s) for s in shop.workstations if s.downtime or s.shifts}
        self._tended = {s.id: Hours(shop, s, s.cobot_shifts) for s in shop.workstations if s.cobot_tends and s.shifts}
        self._present = {each.id: Hours(shop, each) for each in shop.resources if each.downtime or each.shifts}
        self._changeovers = {(s.id, c.previous, c.next): c.setup for s in shop.workstations for c in s.changeovers}
        self._factors = {station.id: _factors(shop, station) for station in shop.workstations}
        self._stages = [(until, set(names)) for until, names in sorted(plan.earlier_cobots)]
        self._cobots = set(plan.cobots)
        self._family_before = self._families_before(shop)
        self._set_up = {lot[:4] for lot in plan.lots if lot.reported}
        self._worked: dict[int, int] = {}
        self.holdings: list[Holding] = []
        self.holding_costs = [Fraction(), Fraction()]
        """`rules` fills in the holdings, and the least and most that they cost by the options that explain the lots."""

    def busy(self) -> Counter[str]:
        """Return each workstation's working time, as the lots' starts and ends give it."""
        busy: Counter[str] = Counter()
        for position, lot in enumerate(self._plan.lots):
            start, end = self._ticks.span(lot)
            busy[lot.workstation] += self._worked.get(position, end - start)
        return busy

    def rules(self, task: Task, positions: list[int]) -> Iterator[Violation]:
        """Yield the violations for the task's lots, which stand at these positions of the plan."""
        begun = min((self._plan.lots[position].start for position in positions), default=0)
        cobots = next((names for until, names in self._stages if begun < until), self._cobots)
        for position in positions:
            lot = self._plan.lots[position]
            station = self._stations.get(lot.workstation)
            if station is None:
                yield broken("eligibility", lot, "the shop has no such workstation")
                continue
            if lot.slot < 0 or (isinstance(station.capacity, int) and lot.slot >= station.capacity):
                yield broken("slots", lot, f"slots count from 0, and the capacity is {station.capacity}")
            options: list[Option | None] = [each for each in task.options or () if each.workstation == station.id]
            if lot.reported:
                self._take_as_reported(position, task, options, station.id in cobots or station.cobot == "fixed")
                continue
            if not (options if task.options else station.group == task.group):
                names = dict.fromkeys(option.workstation for option in task.options or ())
                wanted = f"one of {show_some(names)}" if names else f"the group {show(task.group)}"
                yield broken("eligibility", lot, f"the task needs {wanted}")
                continue
            cobot = station.id in cobots or station.cobot == "fixed"
            verdict, *others = self._verdicts(lot, task, options or [None], cobot, self._family_before.get(position))
            self._worked[position] = verdict.worked
            if verdict.holds:
                self.holdings += (Holding(hold.resource.id, lot.start, end, lot) for hold, end, _ in verdict.holds)
                costs = [each.cost * self._ticks.length for each in (verdict, *others) if not each.violations]
                costs = costs or [verdict.cost * self._ticks.length]
                self.holding_costs = [self.holding_costs[0] + min(costs), self.holding_costs[1] + max(costs)]
            yield from verdict.violations

    def _take_as_reported(self, position: int, task: Task, options: list[Option | None], cobot: bool) -> None:
        """The lot costs its workstation's open hours. What it holds to its end is not free for planned lots."""
        lot = self._plan.lots[position]
        self._worked[position] = _worked(self._hours.get(lot.workstation), *self._ticks.span(lot))
        if lot.resources:
            verdicts = self._verdicts(lot, task, options or [None], cobot, None)
            holds = min(([hold for hold, _, _ in each.holds if not hold.setup_only] for each in verdicts), key=len)
            self.holdings += (Holding(hold.resource.id, lot.start, lot.end, None) for hold in holds)

    def _verdicts(
        self, lot: Lot, task: Task, options: list[Option | None], cobot: bool, before: str | None
    ) -> list[Verdict]:
        """A plan does not say which option a lot takes, so the lot is right if any explains it.

        The first verdict breaks the fewest rules, and of those it holds least.
        """
        station, (start, end) = self._stations[lot.workstation], self._ticks.span(lot)
        if unknown := [name for name in lot.resources if name not in self._resources]:
            return [Verdict([broken("needs", lot, f"the shop has no resource {show(unknown[0])}")], end - start)]
        listed, tended, verdicts = [self._resources[name] for name in lot.resources], cobot and station.cobot_tends, []
        for option in options:
            needs = [(need, tended or need.during == "setup") for need in station.needs]
            needs += [(need, need.during == "setup") for need in task.needs_on(option)]
            for holds in ways_to_hold(needs, listed):
                verdicts.append(self._verdict(lot, task, self._work(lot, task, option, cobot, before), holds, tended))
        if verdicts:
            return sorted(
                verdicts, key=lambda each: (len(each.violations), sum(not hold.setup_only for hold, _, _ in each.holds))
            )
        wanted = " and ".join(str(need) for need, _ in needs) or "none"
        wanted = wanted if len(options) == 1 else f"those of one of its options here, such as {wanted}"
        held = show_some(lot.resources) or "no resource"
        return [Verdict([broken("needs", lot, f"it holds {held}, but needs {wanted}")], end - start)]

    def _work(self, lot: Lot, task: Task, option: Option | None, cobot: bool, before: str | None) -> Work:
        def given(field: str) -> Any:
            own = getattr(option, field, None)
            return getattr(task, field) if own is None else own

        def scaled(time: float, factor: Fraction, count: int = 1) -> int:
            if not time:
                return 0
            if self._rounds_pieces:
                return count * max(1, int(time) * factor.numerator // factor.denominator)
            return math.floor(count * written(time) * factor / self._ticks.length + Fraction(1, 2))

        setup, why = given("setup"), ""
        if lot[:4] in self._set_up:
            setup, why = 0, ", with no setup after the task's reported lot"
        elif task.family is not None and before is not None:
            if before == task.family:
                setup, why = 0, f", with no setup after a lot of its own family {show(before)}"
            elif (key := (lot.workstation, before, task.family)) in self._changeovers:
                setup, why = self._changeovers[key], f", with the changeover from {show(before)} to {show(task.family)}"
        of_setup, of_rest = self._factors[lot.workstation][cobot]
        rest = scaled(given("duration"), of_rest, -(-int(lot.pieces) // given("batch")))
        return Work(scaled(setup, of_setup), rest + scaled(given("teardown"), of_rest), why)

    def _verdict(self, lot: Lot, task: Task, work: Work, holds: list[Hold], tended: bool) -> Verdict:
        (start, end), time, own = self._ticks.span(lot), self._ticks.time, self._hours.get(lot.workstation)
        running = self._tended.get(lot.workstation, own) if tended else own
        in_setup = together([own, *(self._present.get(hold.resource.id) for hold in holds)])
        after = together([running, *(self._present.get(hold.resource.id) for hold in holds if not hold.setup_only)])
        middle, violations = start, []
        if holds or tended or lot.setup_end is not None:
            middle = self._setup_end(lot, task, work.setup, in_setup)
        phases = (in_setup, start, middle), (after, middle, end)
        worked = [_worked(hours if task.pausable else None, begin, until) for hours, begin, until in phases]
        if sum(worked) != work.setup + work.rest:
            lasts = "it lasts {}" if sum(worked) == end - start else "it has {} outside downtime"
            takes = f"its work takes {time(work.setup + work.rest)}{work.why}"
            violations.append(broken("working time", lot, f"{lasts.format(time(sum(worked)))}, but {takes}"))
        elif lot.setup_end is not None and (worked[0] != work.setup or not lot.start <= lot.setup_end <= lot.end):
            detail = f"its setup ends at {lot.setup_end}, but takes {time(work.setup)} from {lot.start}{work.why}"
            violations.append(broken("setup_end", lot, detail))
        if start == end and start > 0 and running and running.working(start - 1, start + 1) == 0:
            violations.append(broken("downtime", lot, f"it stands at {lot.start}, when the workstation does not work"))
        for hours, begin, until in () if task.pausable else phases:
            if hours and begin < until and _worked(hours, begin, until) < until - begin:
                who = "the workstation or what it holds" if holds else "the workstation"
                stop = f"{who} does not work at {time(hours.first_stop(begin, until))}"
                detail = f"it runs from {lot.start} to {lot.end} and is not pausable, but {stop}"
                violations.append(broken("downtime", lot, detail))
                break
        spans = ((h, time(middle), worked[0]) if h.setup_only else (h, lot.end, sum(worked)) for h in holds)
        return Verdict(violations, sum(worked), tuple(spans))

    def _setup_end(self, lot: Lot, task: Task, setup: int, hours: Hours | SharedHours | None) -> int:
        """Return the end that the lot states, or else the first by which the setup can be done."""
        start, end = self._ticks.span(lot)
        if lot.setup_end is not None:
            return max(start, min(end, self._ticks.nearest(lot.setup_end)))
        if hours is None or not task.pausable or not setup:
            return max(start, min(end, start + setup))
        for opens, closes in hours.stretches(start, end):
            if (setup := setup - (closes - opens)) <= 0:
                return closes + setup
        return max(start, end)

    def _families_before(self, shop: Shop) -> dict[int, str | None]:
        """Return, by position, the family of the lot before it in its slot."""
        orders = () if task_arrays_of(shop) else shop.orders  # Tasks in arrays have no family.
        families = {(o.id, task.id): task.family for o in orders for task in o.tasks if task.family is not None}
        if not families:
            return {}
        last = {(opening.workstation, opening.slot): opening.family for opening in openings_of(shop)}
        before = {}
        for position, lot in sorted(enumerate(self._plan.lots), key=lambda entry: turn_of(entry[1])):
            before[position] = last.get((lot.workstation, lot.slot))
            last[lot.workstation, lot.slot] = families.get((lot.order, lot.task))
        return before


def _factors(shop: Shop, station: Workstation) -> list[tuple[Fraction, Fraction]]:
    """Return the factors of a setup and of the rest of a lot, without and with a cobot."""
    plain, of_rest = Fraction(station.time_factor), station.cobot_factor or shop.cobot_factor
    return [(plain, plain), (plain * Fraction(station.cobot_setup_factor or of_rest), plain * Fraction(of_rest))]


def _worked(hours: Hours | SharedHours | None, start: int, end: int) -> int:
    return hours.working(start, end) if hours and start < end else end - start
