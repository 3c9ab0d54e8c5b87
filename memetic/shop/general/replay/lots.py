"""This module lists a plan's lots for the replay, with what each holds, waits for and draws. Times are in ticks."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from memetic.shop.general.holding import NO_UNIT
from memetic.shop.general.replay.timing import ANY_LANE, LINKS, NO_LANE, REPLAYED_LOT
from memetic.shop.general.timing import NOBODY
from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.shop.plan import Plan, turn_of
from shopfloor.shop.shop import Shop, Workstation
from shopfloor.shop.table import ShopTable
from shopfloor.shop.timing import PartialPlan
from shopfloor.shop.uncertainty import variation_of
from shopfloor.shop.variation import DISTRIBUTIONS
from shopfloor.wording import show

MOST_FAILURES = 10_000
"""Each failure is timed, so a lot may have this many on average."""
LONGEST_REPAIR = 10 * 365 * 86_400
"""This is in seconds."""

Held = list[tuple[int, bool]]
"""A lot holds each of these resources, and the flag says that it does so for its setup only."""


def replanned_at(plan: Plan) -> float:
    """Returns the moment before which a replan kept the lots, or 0 for any other plan."""
    record = plan.run.get("replan")
    at = record.get("at") if isinstance(record, Mapping) else None
    return at if isinstance(at, int | float) and 0 < at <= limits.TIME else 0


class PlannedLots:
    """`lots` stand in an order in which they can run, and `positions` has the place of each in the plan."""

    def __init__(self, shop: Shop, plan: Plan, first_slots: np.ndarray) -> None:
        partial = PartialPlan(shop)
        self._table = table = partial.table
        ticks, helped = table.grid.ticks, plan.lots_with_cobot()
        rows, self._held = list[tuple[int, ...]](), list[Held]()
        members = np.full((len(plan.lots), limits.NEEDS), NO_UNIT)
        for position in sorted(range(len(plan.lots)), key=lambda at: turn_of(plan.lots[at])):
            lot = plan.lots[position]
            station = partial.stations[lot.workstation]
            cobot = helped[position] or table.cobot_fixed.item(station)
            option = partial.choice_of(lot, cobot)[0]
            setup, run, teardown = partial.times(lot, cobot, option)
            start, end, holds = ticks(lot.start), ticks(lot.end), partial.holds(lot, cobot)
            if lot.reported:
                setup, run, teardown = 0, table.calendars[station].working(start, end), 0
            middle, held = min([end, *(until for _, until in holds)]), []
            for place, (need, (resource, until)) in enumerate(zip(table.resources.needs(option), holds, strict=False)):
                if until > start:
                    pool = table.resources.pool(need)
                    members[len(rows), place] = sum(map(table.resources.units.item, pool[: pool.index(resource)]))
                    held.append((resource, table.resources.setup_only.item(need, int(cobot))))
            rows.append((position, lot.slot, option, station, cobot, setup, run + teardown, start, middle, end))
            self._held.append(held)
            partial.add(lot, cobot)
        positions, slots, *columns = np.array(rows, np.int64).T
        lots = np.zeros(len(rows), REPLAYED_LOT)
        times = (f"planned_{name}" for name in ("setup", "rest", "start", "setup_end", "end"))
        for name, column in zip(("option", "station", "helped", *times), columns, strict=True):
            lots[name] = column
        lots["task"], lots["members"], lots[list(LINKS)] = table.option_task[lots["option"]], members, NOBODY
        sequence = _after_predecessors(table, lots)
        self.lots, self.positions = lots[sequence], positions[sequence]
        self._held = [self._held[each] for each in sequence.tolist()]
        self._lane_before = self._keep_slots(slots[sequence], first_slots)
        self._limit_lengths()
        at = table.grid.up(replanned_at(plan))
        self.lots["past"], self.lots["not_before"] = self.lots["planned_start"] < at, at
        self.lots["past"] |= np.array([lot.reported for lot in plan.lots])[self.positions]
        self._give_draws(shop)

    def keep_waits(self, early: np.ndarray) -> None:
        """Lets the lots that could start before their planned time wait for what the plan has just before them.

        A plan does not name the units of a resource, nor those of a capacity in steps, so a lot takes whichever is free
        first. Where the plan has it wait for a certain one, that is part of the sequence.
        """
        lots, table = self.lots, self._table
        freed: dict[tuple[bool, int], list[tuple[int, int, bool]]] = defaultdict(list)
        for number in range(len(lots)):
            for owner, brief in self._shared(number):
                freed[owner].append((lots["planned_setup_end" if brief else "planned_end"].item(number), number, brief))
        for each in freed.values():
            each.sort()
        for number in early.tolist():
            start, before = lots["planned_start"].item(number), self._lane_before[number]
            causes = [] if before == NOBODY else [(lots["planned_end"].item(before), before, False)]
            for owner, _ in self._shared(number):
                if place := bisect_right(freed[owner], (start, number)):
                    causes.append(freed[owner][place - 1])
                steps = (table.steps if owner[0] else table.resources.steps).get(owner[1], ())
                causes += [(time, NOBODY, False) for time, _ in steps[: bisect_right(steps, (start, math.inf))][-1:]]
            time, other, brief = max(causes, default=(0, NOBODY, False))
            if other == NOBODY:
                lots["not_before"][number] = max(lots["not_before"][number], time)
            else:
                lots["after_setup" if brief else "after_end"][number] = other

    def _shared(self, number: int) -> Iterator[tuple[tuple[bool, int], bool]]:
        """Yields the lot's resources, and its workstation if that has steps, each with a flag for a setup only."""
        yield from (((False, resource), brief) for resource, brief in self._held[number])
        if (station := self.lots["station"].item(number)) in self._table.steps:
            yield (True, station), False

    def _keep_slots(self, slots: np.ndarray, first_slots: np.ndarray) -> list[int]:
        """Gives each lot its lane, and returns the lot that has ended before it there, where slots are only drawn.

        Such a lot waits for that one only if its setup depends on it.
        """
        lots, table = self.lots, self._table
        station, end = lots["station"], lots["planned_end"]
        stepped = np.isin(station, list(table.steps))
        drawn = stepped | (table.slots[station] == 0)
        lots["lane"] = np.where(drawn, NO_LANE, first_slots[station] + slots)
        lots["lane"][stepped & (end > lots["planned_start"])] = ANY_LANE
        before, last = np.full(len(lots), NOBODY), dict[tuple[int, int], int]()
        for number in np.flatnonzero(drawn).tolist():
            lane = station.item(number), slots.item(number)
            if lane in last and end[last[lane]] <= lots["planned_start"][number]:
                before[number] = last[lane]
            last[lane] = number
        changed = lots["planned_setup"] != table.setup[lots["option"], lots["helped"]]
        lots["follows"][changed] = before[changed]
        return before.tolist()

    def _limit_lengths(self) -> None:
        """Only windows that recur count, or a long lot would wait months for the night on which the clocks change."""
        lots, table = self.lots, self._table
        lots["pausable"] = table.pausable[lots["task"]]
        own = np.array(
            [[each.longest_lasting_window for each in both] for both in (table.calendars, table.run_calendars)]
        )
        longest = own[lots["helped"], lots["station"]].tolist()
        for number, held in enumerate(self._held):
            calendars = (table.resources.calendars[resource] for resource, brief in held if not brief)
            longest[number] = min([longest[number], *(each.longest_lasting_window for each in calendars)])
        lots["longest"] = np.maximum(longest, lots["planned_setup"] + lots["planned_rest"])

    def _give_draws(self, shop: Shop) -> None:
        lots, tasks = self.lots, [task for order in shop.orders for task in order.tasks]
        rows, seen = [], Counter[int]()
        for task, station in zip(lots["task"].tolist(), lots["station"].tolist(), strict=True):
            variation = variation_of(shop, shop.workstations[station], tasks[task])
            name, cv = (variation.distribution, variation.cv) if variation else ("normal", 0.0)
            spread = math.sqrt(math.log1p(cv**2)) if name == "lognormal" else cv
            rows.append((seen[task] * max(limits.LARGE, len(tasks)) + task, DISTRIBUTIONS.index(name), spread))
            seen[task] += 1
        lots["stream"], lots["distribution"], lots["spread"] = zip(*rows, strict=True)
        for number, workstation in enumerate(shop.workstations):
            if workstation.breakdowns:
                own = lots["station"] == number
                work = (lots["planned_setup"] + lots["planned_rest"])[own]
                lots["mtbf"][own], lots["mttr"][own] = _breakdown_ticks(shop, self._table, workstation, work)
        lots["spread"][lots["past"]] = lots["mtbf"][lots["past"]] = 0


def _after_predecessors(table: ShopTable, lots: np.ndarray) -> np.ndarray:
    """Returns the lots' sequence. It stays as it is, unless one without a length stands before its predecessor."""
    place, last = np.arange(len(lots)), np.zeros(len(table.amount), np.int64)
    np.maximum.at(last, lots["task"], place)
    depth = np.argsort(table.topological)[lots["task"]]
    for number in sorted(np.flatnonzero(lots["planned_end"] == lots["planned_start"]).tolist(), key=depth.item):
        task = lots["task"].item(number)
        place[number] = last[table.predecessors(task)].max(initial=number)
        last[task] = max(last[task], place[number])
    return np.lexsort((depth, place))


def _breakdown_ticks(shop: Shop, table: ShopTable, station: Workstation, work: np.ndarray) -> tuple[float, float]:
    """Returns the mean times between failures and to repair. `work` is that of each lot on the workstation."""
    assert station.breakdowns
    mtbf, mttr = (time / float(table.grid.step) for time in (station.breakdowns.mtbf, station.breakdowns.mttr))
    if work.max(initial=0) > MOST_FAILURES * mtbf:
        cause = f"one lot would fail more than {MOST_FAILURES:,} times"
    elif station.breakdowns.mttr * shop.seconds_per_unit > LONGEST_REPAIR or (
        1 + work.sum() / mtbf
    ) * mttr > limits.HORIZON / len(shop.workstations):
        cause = "its repairs would take more than ten years"
    else:
        return mtbf, mttr
    cure = f'Give "mtbf" and "mttr" in the shop\'s unit, which is {shop.time_unit}.'
    raise InputError(cause, cure, place=f'workstation {show(station.id)}, field "breakdowns"')
