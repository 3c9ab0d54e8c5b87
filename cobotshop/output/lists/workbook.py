"""Writes plan.xlsx: the orders, the loads by day, the outside steps, and a dispatch list for each workstation."""

from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path

from openpyxl.packaging.custom import StringProperty

from cobotshop.output.dates import ending_day, midnight, wall_clock, when_done
from cobotshop.output.lateness import late_count, late_orders, orders_due
from cobotshop.output.lists.loads import period_days, period_edges, worked_and_open
from cobotshop.output.lists.lots import has_products
from cobotshop.output.lists.printing import Column, Marked, Table, workbook_of
from cobotshop.phrases import counted, listed
from shopfloor.files import atomic_write
from shopfloor.shop.calendar import calendars_of
from shopfloor.shop.plan import Plan, in_sequence
from shopfloor.shop.shop import Shop
from shopfloor.shop.work import completions, lot_work

FORMAT = "cobotshop-lists/1"
MOST_LISTS = 100
"""More dispatch lists share one sheet, as nobody finds a tab among so many."""
MOST_PERIODS, MOST_LOADS = 370, 50_000
MOST_ON_A_PAGE = 20
"""The loads shrink to one page's width up to this many columns."""
FULL = 0.9
"""A workstation that works this share of its open time is marked as full."""


def write_plan_workbook(shop: Shop, plan: Plan, path: Path, *, title: str) -> None:
    lists = _Lists(shop, plan, title)
    book = workbook_of([lists.orders(), *lists.loads(), *lists.outside(), *lists.dispatch()])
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
        self.sent_out = [
            position for station in shop.workstations if station.outside for position in at.pop(station.id)
        ]
        self.positions = {station: positions for station, positions in at.items() if positions}
        """Each workstation of ours with work has the positions of its lots in the plan, earliest first."""
        self.order_columns = [Column("Order"), *[Column("Product")] * has_products(shop)]
        self.order_cells = {order.id: [order.id, order.product][: len(self.order_columns)] for order in shop.orders}
        days = {order.id: ending_day(shop, order.due) for order in shop.orders if order.due is not None}
        by_day = self.dated and bool(days) and all(days.values())
        self.due_column = Column("Due by end of", "whole day") if by_day else self._time_column("Due")
        self.due = {order.id: days.get(order.id) if by_day else self._when(order.due) for order in shop.orders}
        self.due |= {each.order: Marked(self.due[each.order]) for each in late_orders(shop, plan)}
        self.due_note = " A shaded due date will be missed." * any(isinstance(due, Marked) for due in self.due.values())

    def orders(self) -> Table:
        shop, late = self.shop, {each.order: each.late_by for each in late_orders(self.shop, self.plan)}
        begun = {lot.order: lot.start for lot in sorted(self.plan.lots, key=lambda lot: -lot.start)}
        columns = [*self.order_columns, *map(self._time_column, ("Release", "Start", "Promised"))]
        note = f"All work is done {when_done(shop, self.plan.makespan)}."
        if orders_due(shop):
            columns += [self.due_column, Column("Status"), Column("Late by (h)", "hours")]
            columns += [Column("Late by (days)", "decimal"), Column("Weight", "number")]
            note = f"Late: {late_count(shop, len(late))}. {note}"
        if self.plan.cobots:
            note += (
                f" {'A cobot works' if len(self.plan.cobots) == 1 else 'Cobots work'} at {listed(self.plan.cobots, 4)}."
            )
        rows = []
        for order in sorted(shop.orders, key=lambda order: (-late.get(order.id, 0), self.done[order.id])):
            times = order.release, begun[order.id], self.done[order.id]
            row = [*self.order_cells[order.id], *map(self._when, times), self.due[order.id]]
            if hours := late.get(order.id, 0) * self.hours:
                row += [Marked("late"), round(hours, 6), round(hours / 24, 6)]
            else:
                row += [None if order.due is None else "on time", None, None]
            rows.append([*row, float(order.weight)][: len(columns)])
        return Table("Orders", f"Orders: {self.title}", f"{note} Promised is the end of the last task.", columns, rows)

    def loads(self) -> Iterator[Table]:
        if not self.positions:
            return
        shop, most = self.shop, max(7, min(MOST_PERIODS, MOST_LOADS // len(self.positions)))
        days = period_days(shop, self.plan.makespan, most)
        edges, rows = period_edges(shop, days), []
        for station, calendar in zip(shop.workstations, calendars_of(shop), strict=True):
            if lots := [self.plan.lots[at] for at in self.positions.get(station.id, ())]:
                worked, opened = worked_and_open(shop.grid, calendar, lots, edges)
                slots = station.slots or float("inf")
                cells = map(self._load, worked.tolist(), opened.tolist(), [slots] * len(days))
                rows.append([station.id, round(float(worked.sum()) * self.hours, 6), *cells])
        # Midday names the day whatever the rounding of its edges.
        middays = (wall_clock(shop, midnight(shop, day) + 12 / self.hours) if self.dated else None for day in days)
        titles = (at.replace(hour=0) if at else f"Day {day + 1:,}" for day, at in zip(days, middays, strict=True))
        columns = [Column("Workstation"), Column("In all", "decimal"), *(Column(each, "decimal") for each in titles)]
        kept = [at for at in range(len(columns)) if any(row[at] is not None for row in rows)]
        columns, rows = [columns[at] for at in kept], [[row[at] for at in kept] for row in rows]
        period = "on each day" if days.step == 1 else f"in the {days.step:,} days from each day"
        note = f"Hours of work {period}, with setups. Shaded: at least {FULL:.0%} of the open hours. Empty: closed."
        yield Table("Loads", f"Loads: {self.title}", note, columns, rows, wide=len(columns) > MOST_ON_A_PAGE)

    def outside(self) -> Iterator[Table]:
        columns = [self._time_column("Goes out"), self._time_column("Comes back"), Column("Supplier")]
        columns += [*self.order_columns, Column("Task"), Column("Pieces", "whole"), self.due_column]
        rows = []
        for lot in in_sequence(self.plan.lots[at] for at in self.sent_out):
            trip = [self._when(lot.start), self._when(lot.end), lot.workstation]
            rows.append([*trip, *self.order_cells[lot.order], lot.task, lot.pieces, self.due[lot.order]])
        if rows:
            note = f"{counted(len(rows), 'lot')} for suppliers, in the order of leaving.{self.due_note}"
            yield Table("Outside", f"Outside steps: {self.title}", note, columns, rows)

    def dispatch(self) -> Iterator[Table]:
        lots, work = self.plan.lots, lot_work(self.shop, self.plan)
        setup, working, cobot = work.setup.tolist(), work.working.tolist(), work.cobot.tolist()
        columns = [Column("No.", "whole"), self._time_column("Start"), self._time_column("End")]
        columns += [*self.order_columns, Column("Task"), Column("Pieces", "whole"), Column("Setup (min)", "decimal")]
        columns += [Column("Work (h)", "hours"), Column("Cobot"), self.due_column, Column("Slot", "whole")]

        def row(number: int, at: int) -> list[object]:
            lot, times = lots[at], (round(setup[at] * self.hours * 60, 6), round(working[at] * self.hours, 6))
            what = [number, self._when(lot.start), self._when(lot.end), *self.order_cells[lot.order], lot.task]
            return [*what, lot.pieces, *times, "yes" if cobot[at] else "no", self.due[lot.order], lot.slot + 1]

        lists = {name: [row(*entry) for entry in enumerate(found, 1)] for name, found in self.positions.items()}
        note = f"Work includes the setup.{self.due_note}"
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
        kind = "whole" if self.shop.format == 1 else "number"
        return Column(title, "date") if self.dated else Column(f"{title} ({self.shop.time_unit})", kind)

    def _when(self, time: float | None) -> object:
        if time is None or not self.dated:
            return time
        return wall_clock(self.shop, time) or "after the year 9999"
