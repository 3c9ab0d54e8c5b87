"""Writes plan.xlsx: the orders, the loads by day, and a dispatch list for each workstation."""

from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path

from openpyxl.packaging.custom import StringProperty

from cobotshop.output.dates import midnight, moment, wall_clock
from cobotshop.output.lateness import late_count, late_orders, orders_due
from cobotshop.output.lists.loads import period_days, period_edges, worked_and_open
from cobotshop.output.lists.printing import Column, Marked, Table, workbook_of
from cobotshop.phrases import counted
from shopfloor.files import atomic_write
from shopfloor.shop.calendar import calendars_of
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.work import completions, lot_work

FORMAT = "cobotshop-lists/1"
MOST_LISTS = 100
"""More dispatch lists share one sheet, as nobody finds a tab among so many."""
MOST_PERIODS, MOST_LOADS = 370, 50_000
FULL = 0.9
"""A workstation that works this share of its open time is marked as full."""


def write_plan_workbook(shop: Shop, plan: Plan, path: Path, *, title: str) -> None:
    lists = _Lists(shop, plan, title)
    book = workbook_of([lists.orders(), lists.loads(), *lists.dispatch()])
    book.properties.creator = "cobotshop"
    book.custom_doc_props.append(StringProperty(name="format", value=FORMAT))
    with atomic_write(path) as file:
        book.save(file)


class _Lists:
    def __init__(self, shop: Shop, plan: Plan, title: str) -> None:
        self.shop, self.plan, self.title = shop, plan, title
        self.dated = wall_clock(shop, plan.makespan) is not None
        self.done = completions(shop, plan)
        self.hours = shop.seconds_per_unit / 3600
        at: dict[str, list[int]] = {station.id: [] for station in shop.workstations}
        for position, lot in sorted(enumerate(plan.lots), key=lambda entry: (entry[1].start, entry[1].end)):
            at[lot.workstation].append(position)
        self.positions = {station: positions for station, positions in at.items() if positions}
        """Each workstation with work has the positions of its lots in the plan, earliest first."""

    def orders(self) -> Table:
        shop, late = self.shop, {each.order: each.late_by for each in late_orders(self.shop, self.plan)}
        begun = {lot.order: lot.start for lot in sorted(self.plan.lots, key=lambda lot: -lot.start)}
        columns = [Column("Order"), *map(self._time_column, ("Release", "Start", "Promised"))]
        note = f"All work is done {'on' if self.dated else 'after'} {moment(shop, self.plan.makespan)}."
        if orders_due(shop):
            columns += [self._time_column("Due"), Column("Status"), Column("Late by (h)", "hours")]
            columns += [Column("Late by (days)", "decimal"), Column("Weight", "number")]
            note = f"Late: {late_count(shop, len(late))}. {note}"
        rows = []
        for order in sorted(shop.orders, key=lambda order: (-late.get(order.id, 0), self.done[order.id])):
            row = [order.id, *map(self._when, (order.release, begun[order.id], self.done[order.id], order.due))]
            if hours := late.get(order.id, 0) * self.hours:
                row += [Marked("late"), hours, hours / 24]
            else:
                row += [None if order.due is None else "on time", None, None]
            rows.append([*row, float(order.weight)][: len(columns)])
        return Table("Orders", f"Orders: {self.title}", f"{note} Promised is the end of the last task.", columns, rows)

    def loads(self) -> Table:
        shop, most = self.shop, max(7, min(MOST_PERIODS, MOST_LOADS // len(self.positions)))
        days = period_days(shop, self.plan.makespan, most)
        edges, rows = period_edges(shop, days), []
        for station, calendar in zip(shop.workstations, calendars_of(shop), strict=True):
            if lots := [self.plan.lots[at] for at in self.positions.get(station.id, ())]:
                worked, opened = worked_and_open(calendar, lots, edges)
                slots = float("inf") if station.capacity == "unlimited" else station.capacity
                cells = map(self._load, worked.tolist(), opened.tolist(), [slots] * len(days))
                rows.append([station.id, float(worked.sum()) * self.hours, *cells])
        # Midday names the day whatever the rounding of its edges.
        middays = (wall_clock(shop, midnight(shop, day) + 12 / self.hours) if self.dated else None for day in days)
        titles = (at.replace(hour=0) if at else f"Day {day + 1:,}" for day, at in zip(days, middays, strict=True))
        columns = [Column("Workstation"), Column("In all", "decimal"), *(Column(each, "decimal") for each in titles)]
        period = "on each day" if days.step == 1 else f"in the {days.step:,} days from each day"
        note = f"Hours of work {period}, with setups. Shaded: at least {FULL:.0%} of the open hours. Empty: closed."
        return Table("Loads", f"Loads: {self.title}", note, columns, rows, wide=True)

    def dispatch(self) -> Iterator[Table]:
        shop, lots, work = self.shop, self.plan.lots, lot_work(self.shop, self.plan)
        setup, working, cobot = work.setup.tolist(), work.working.tolist(), work.cobot.tolist()
        due = {order.id: self._when(order.due) for order in shop.orders}
        due |= {each.order: Marked(due[each.order]) for each in late_orders(shop, self.plan)}
        columns = [Column("No.", "whole"), self._time_column("Start"), self._time_column("End")]
        columns += [Column("Order"), Column("Task"), Column("Pieces", "whole"), Column("Setup (min)", "decimal")]
        columns += [Column("Work (h)", "hours"), Column("Cobot"), self._time_column("Due"), Column("Slot", "whole")]

        def row(number: int, at: int) -> list[object]:
            lot, times = lots[at], (setup[at] * self.hours * 60, working[at] * self.hours)
            what = [number, self._when(lot.start), self._when(lot.end), lot.order, lot.task, lot.pieces]
            return [*what, *times, "yes" if cobot[at] else "no", due[lot.order], lot.slot + 1]

        lists = {name: [row(*entry) for entry in enumerate(found, 1)] for name, found in self.positions.items()}
        note = "Work includes the setup." + " A shaded due date will be missed." * bool(orders_due(shop))
        if len(lists) > MOST_LISTS:
            rows = [[name, *each] for name, found in lists.items() for each in found]
            breaks = list(accumulate(map(len, lists.values())))[:-1]
            yield Table(
                "Dispatch", f"Dispatch lists: {self.title}", note, [Column("Workstation"), *columns], rows, breaks
            )
            return
        for name, rows in lists.items():
            about = f"Dispatch list for {self.title}: {counted(len(rows), 'lot')}. {note}"
            yield Table(name, name, about, columns, rows)

    def _load(self, worked: float, opened: float, slots: float) -> object:
        if not opened:
            return None
        hours = round(worked * self.hours, 6)
        return Marked(hours) if worked >= FULL * opened * slots else hours

    def _time_column(self, title: str) -> Column:
        return Column(title, "date") if self.dated else Column(f"{title} ({self.shop.time_unit})", "whole")

    def _when(self, time: int | None) -> object:
        if time is None or not self.dated:
            return time
        return wall_clock(self.shop, time) or "after the year 9999"
