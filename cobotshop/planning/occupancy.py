"""This module measures when a plan's lots work, what they hold, and how full that keeps workstations and resources."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from shopfloor.shop.calendar import Calendar
from shopfloor.shop.plan import Plan
from shopfloor.shop.resource_table import TickSteps
from shopfloor.shop.sharing import shared_window
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate
from shopfloor.shop.work import HeldSpan, held_spans, lot_work
from shopfloor.shop.working_hours import Span

Floats = NDArray[np.float64]


class Occupancy:
    """Lots go by their position in the plan. Stretches are in ticks, and all other times in the shop's unit."""

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self.shop, self.plan, self.table, self.work = shop, plan, tabulate(shop), lot_work(shop, plan)
        self.stations = {name: number for number, name in enumerate(self.table.workstation_ids)}
        self.resources = {name: number for number, name in enumerate(self.table.resources.ids)}
        self.held_by_lot: list[list[HeldSpan]] = [[] for _ in plan.lots]
        self.held_of: dict[str, list[HeldSpan]] = {name: [] for name in self.resources}
        """Each resource has its holds, earliest first."""
        for span in held_spans(shop, plan, self.work):
            self.held_by_lot[span.lot].append(span)
            self.held_of[span.resource].append(span)

    @cached_property
    def lots_at(self) -> dict[str, list[int]]:
        """Each workstation has its lots, earliest first."""
        found: dict[str, list[int]] = {name: [] for name in self.stations}
        for position, lot in sorted(enumerate(self.plan.lots), key=lambda entry: (entry[1].start, entry[1].end)):
            found[lot.workstation].append(position)
        return found

    def is_tended(self, position: int) -> bool:
        station = self.shop.workstations[self.stations[self.plan.lots[position].workstation]]
        return station.cobot_tends and bool(self.work.cobot[position])

    def follows_its_workstation(self, position: int) -> bool:
        """Tell whether the lot rests exactly while its workstation is closed, as nothing else has a say."""
        station = self.stations[self.plan.lots[position].workstation]
        return not self.held_by_lot[position] and self.table.run_calendars[station] is self.table.calendars[station]

    def stretches(self, position: int) -> tuple[list[Span], list[Span]]:
        """Return the times in which a lot's setup works, and those in which the rest of it does."""
        table, lot, ticks = self.table, self.plan.lots[position], self.shop.grid.ticks
        start, end, station = ticks(lot.start), ticks(lot.end), self.stations[lot.workstation]
        setup, work = ticks(self.work.setup.item(position)), ticks(self.work.working.item(position))
        if end - start <= work:
            return [(start, start + setup)] * (setup > 0), [(start + setup, end)] * (end > start + setup)
        held = [
            (table.resources.calendars[self.resources[each.resource]], each.setup_only)
            for each in self.held_by_lot[position]
        ]
        running = (table.run_calendars if self.work.cobot[position] else table.calendars)[station]
        first = list(_working([table.calendars[station], *(calendar for calendar, _ in held)], start, setup))
        after = [running, *(calendar for calendar, brief in held if not brief)]
        return first, list(_working(after, first[-1][1] if first else start, work - setup))

    def station_load(self, name: str, edges: Floats) -> tuple[Floats, Floats]:
        """Return the time worked and the time on offer between each two edges, both summed over the slots."""
        table, number, ticks, spans = self.table, self.stations[name], self.shop.grid.ticks, []
        for position in self.lots_at[name]:
            if self.follows_its_workstation(position):
                spans.append((ticks(self.plan.lots[position].start), ticks(self.plan.lots[position].end)))
            else:
                spans += [span for part in self.stretches(position) for span in part]
        calendar = (table.run_calendars if self.work.cobot[self.lots_at[name]].any() else table.calendars)[number]
        slots = table.slots.item(number)
        worked, offered = self._load(calendar, table.steps.get(number, ((0, slots or 1),)), spans, edges)
        return worked, offered if slots else np.where(offered > 0, np.inf, 0.0)

    def resource_load(self, name: str, edges: Floats) -> tuple[Floats, Floats]:
        """Return the time worked and the time on offer between each two edges, both summed over the units."""
        pools, number, spans = self.table.resources, self.resources[name], []
        for held in self.held_of[name]:
            setup, rest = self.stretches(held.lot)
            spans += setup if held.setup_only else setup + rest
        steps = pools.steps.get(number, ((0, pools.units.item(number)),))
        return self._load(pools.calendars[number], steps, spans, edges)

    def busy_share(self, resources: Sequence[str]) -> float:
        """Return the share of their time in which resources work, from the plan's first start to its end."""
        edges = np.array([min(lot.start for lot in self.plan.lots), self.plan.makespan], float)
        worked, offered = np.sum([self.resource_load(name, edges) for name in resources], axis=(0, 2))
        return float(worked / offered) if offered else 0.0

    def _load(self, calendar: Calendar, steps: TickSteps, spans: list[Span], edges: Floats) -> tuple[Floats, Floats]:
        # An edge such as midnight may fall within a tick, throughout which a calendar is either open or closed.
        tick = float(self.shop.grid.step)
        edges = np.round(edges / tick, 4)
        whole = edges.astype(np.int64)
        before, after = calendar.worked_by_each(whole), calendar.worked_by_each(whole + 1)
        open_by = (before + (edges - whole) * (after - before)).astype(np.float64)

        def time_since(events: NDArray[np.int64], weights: NDArray[np.int64]) -> Floats:
            """Return, for each edge, the weighted sum of the open time since each of the sorted events before it."""
            clock = calendar.worked_by_each(events).astype(np.float64)
            passed = np.searchsorted(clock, open_by)
            return np.r_[0, np.cumsum(weights)][passed] * open_by - np.r_[0.0, np.cumsum(clock * weights)][passed]

        starts, ends = np.sort(np.array(spans, np.int64).reshape(-1, 2), axis=0).T
        ones, (changes, units) = np.ones_like(starts), np.array(steps, np.int64).T
        worked, offered = (
            time_since(starts, ones) - time_since(ends, ones),
            time_since(changes, np.diff(units, prepend=0)),
        )
        return tick * np.diff(worked), tick * np.diff(offered).round(4)


def _working(calendars: Sequence[Calendar], time: int, work: int) -> Iterator[Span]:
    while work and (window := shared_window(calendars, time)):
        time = min(window[1], window[0] + work)
        work -= time - window[0]
        yield window[0], time
