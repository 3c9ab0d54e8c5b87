"""Writes plan.xlsx: the orders, the loads by day, the outside steps, and a list for each workstation and resource."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import numpy as np

from cobotshop.output.dates import ending_day, midnight, period_days, wall_clock, when_done
from cobotshop.output.lateness import late_count, late_orders, orders_due
from cobotshop.output.lists.lots import has_products
from cobotshop.output.lists.printing import Column, Marked, Table, write_tables
from cobotshop.output.resources import HEADING, held_text
from cobotshop.output.risk import SAFE
from cobotshop.phrases import counted, listed
from cobotshop.planning.occupancy import Floats, Occupancy
from cobotshop.planning.replanning.progress.reports import FINISHED, MADE, MADE_ON, STARTED
from cobotshop.planning.risk import Risk
from shopfloor.shop.plan import Lot, Plan, in_sequence
from shopfloor.shop.shop import Shop
from shopfloor.shop.work import HeldSpan, completions

FORMAT = "cobotshop-lists/1"
MOST_LISTS = 100
"""More dispatch lists share one sheet, as nobody finds a tab among so many."""
MOST_PERIODS, MOST_LOADS = 370, 50_000
MOST_ON_A_PAGE = 20
"""The loads shrink to one page's width up to this many columns."""
FULL = 0.9
"""A workstation or resource that works this share of its open time is marked as full."""


def write_plan_workbook(shop: Shop, plan: Plan, path: Path, *, title: str, risk: Risk | None = None) -> None:
    lists = _Lists(shop, replace(plan, lots=tuple(plan.lots)), title)
    tables = [lists.orders(risk), *lists.loads(), *lists.outside(), *lists.dispatch(), *lists.assignments()]
    write_tables(tables, path, format=FORMAT)


class _Lists:
    def __init__(self, shop: Shop, plan: Plan, title: str) -> None:
        self.shop, self.plan, self.title = shop, plan, title
        self.dated = wall_clock(shop, plan.makespan) is not None
        self.done = completions(shop, plan)
        self.hours = shop.seconds_per_unit / 3600
        self.occupancy = Occupancy(shop, plan)
        at = dict(self.occupancy.lots_at)
        self.sent_out = [
            position for station in shop.workstations if station.outside for position in at.pop(station.id)
        ]
        self.positions = {station: positions for station, positions in at.items() if positions}
        """Each workstation of ours with work has the positions of its lots in the plan, earliest first."""
        self.holds = {name: spans for name, spans in self.occupancy.held_of.items() if spans}
        self.order_columns = [Column("Order"), *[Column("Product")] * has_products(shop)]
        self.order_cells = {order.id: [order.id, order.product][: len(self.order_columns)] for order in shop.orders}
        days = {order.id: ending_day(shop, order.due) for order in shop.orders if order.due is not None}
        by_day = self.dated and bool(days) and all(days.values())
        self.due_column = Column("Due by end of", "whole day") if by_day else self._time_column("Due")
        self.due = {order.id: days.get(order.id) if by_day else self._when(order.due) for order in shop.orders}
        self.due |= {each.order: Marked(self.due[each.order]) for each in late_orders(shop, plan)}
        self.due_note = " A shaded due date will be missed." * any(isinstance(due, Marked) for due in self.due.values())

    def orders(self, risk: Risk | None) -> Table:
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
        note += " Promised is the end of the last task."
        rows, (risk_columns, risk_cells) = [], self._risk_cells(risk) if risk else ([], {})
        if risk:
            note += f" Nine in ten of {counted(risk.samples, 'replay')} end by the 90% date."
        for order in sorted(shop.orders, key=lambda order: (-late.get(order.id, 0), self.done[order.id])):
            times = order.release, begun[order.id], self.done[order.id]
            row = [*self.order_cells[order.id], *map(self._when, times), self.due[order.id]]
            if hours := late.get(order.id, 0) * self.hours:
                row += [Marked("late"), round(hours, 6), round(hours / 24, 6)]
            else:
                row += [None if order.due is None else "on time", None, None]
            rows.append([*row, float(order.weight)][: len(columns)] + risk_cells.get(order.id, []))
        return Table("Orders", f"Orders: {self.title}", note, columns + risk_columns, rows)

    def _risk_cells(self, risk: Risk) -> tuple[list[Column], dict[str, list[object]]]:
        """Return the further columns, and each order's cells in them."""
        columns = [Column("Chance on time", "percent")] * self.shop.has_due_dates + [self._time_column("90% date")]
        cells: dict[str, list[object]] = {}
        for each in risk.orders:
            chance = Marked(each.on_time.value) if each.on_time.value < SAFE else each.on_time.value
            end = self._when(each.p90.value)
            cells[each.order] = [None if each.due is None else chance, end][-len(columns) :]
        return columns, cells

    def loads(self) -> Iterator[Table]:
        occupancy = self.occupancy
        if self.positions:
            yield self._loads("Loads", "Workstation", list(self.positions), occupancy.station_load, "open", "closed")
        if self.holds:
            names, load = list(occupancy.resources), occupancy.resource_load
            yield self._loads("Worker and tool loads", "Worker or tool", names, load, "available", "away")

    def _loads(
        self,
        name: str,
        noun: str,
        owners: Sequence[str],
        load_of: Callable[[str, Floats], tuple[Floats, Floats]],
        present: str,
        absent: str,
    ) -> Table:
        shop, most = self.shop, max(7, min(MOST_PERIODS, MOST_LOADS // len(owners)))
        days, rows = period_days(shop, self.plan.makespan, most), []
        edges = np.array([max(0.0, midnight(shop, day)) for day in (*days, days[-1] + days.step)])
        for owner in owners:
            worked, offered = load_of(owner, edges)
            cells = map(self._load, worked.tolist(), offered.tolist())
            rows.append([owner, round(float(worked.sum()) * self.hours, 6), *cells])
        # Midday names the day whatever the rounding of its edges.
        middays = (wall_clock(shop, midnight(shop, day) + 12 / self.hours) if self.dated else None for day in days)
        titles = (at.replace(hour=0) if at else f"Day {day + 1:,}" for day, at in zip(days, middays, strict=True))
        columns = [Column(noun), Column("In all", "decimal"), *(Column(each, "decimal") for each in titles)]
        kept = [at for at in range(len(columns)) if any(row[at] is not None for row in rows)]
        columns, rows = [columns[at] for at in kept], [[row[at] for at in kept] for row in rows]
        period = "on each day" if days.step == 1 else f"in the {days.step:,} days from each day"
        note = f"Hours of work {period}, with setups. Shaded: at least {FULL:.0%} of the {present} hours."
        wide = len(columns) > MOST_ON_A_PAGE
        return Table(name, f"{name}: {self.title}", f"{note} Empty: {absent}.", columns, rows, wide=wide)

    def outside(self) -> Iterator[Table]:
        columns = [self._time_column("Goes out"), self._time_column("Comes back"), Column("Supplier")]
        columns += [
            *self.order_columns,
            Column("Task"),
            Column("Pieces", "whole"),
            self.due_column,
            *self._progress_columns(),
        ]
        rows = []
        for lot in in_sequence(self.plan.lots[at] for at in self.sent_out):
            trip = [self._when(lot.start), self._when(lot.end), lot.workstation]
            rows.append(
                [*trip, *self.order_cells[lot.order], lot.task, lot.pieces, self.due[lot.order], *self._progress(lot)]
            )
        if rows:
            note = f"{counted(len(rows), 'lot')} for suppliers, in the order of leaving.{self.due_note}"
            yield Table("Outside", f"Outside steps: {self.title}", note, columns, rows)

    def dispatch(self) -> Iterator[Table]:
        lots, work = self.plan.lots, self.occupancy.work
        setup, working, cobot = work.setup.tolist(), work.working.tolist(), work.cobot.tolist()
        columns = [Column("No.", "whole"), self._time_column("Start"), self._time_column("End")]
        columns += [*self.order_columns, Column("Task"), Column("Pieces", "whole"), Column("Setup (min)", "decimal")]
        columns += [Column("Work (h)", "hours"), Column("Cobot"), self.due_column, Column("Slot", "whole")]
        columns += [Column(HEADING)] * bool(self.holds) + self._progress_columns()

        def row(number: int, at: int) -> list[object]:
            lot, times = lots[at], (round(setup[at] * self.hours * 60, 6), round(working[at] * self.hours, 6))
            what = [number, self._when(lot.start), self._when(lot.end), *self.order_cells[lot.order], lot.task]
            helped = "tends" if self.occupancy.is_tended(at) else "yes" if cobot[at] else "no"
            held = [held_text(self.occupancy, at) or None] * bool(self.holds)
            return [*what, lot.pieces, *times, helped, self.due[lot.order], lot.slot + 1, *held, *self._progress(lot)]

        lists = {name: [row(*entry) for entry in enumerate(found, 1)] for name, found in self.positions.items()}
        return self._sheets("Dispatch", "Workstation", "Work includes the setup.", columns, lists)

    def assignments(self) -> Iterator[Table]:
        columns = [Column("No.", "whole"), self._time_column("From"), self._time_column("Until"), Column("At")]
        columns += [*self.order_columns, Column("Task"), Column("Pieces", "whole"), Column("Needed for")]
        columns += [Column("Work (h)", "hours"), self.due_column]

        def row(number: int, held: HeldSpan) -> list[object]:
            lot, part = self.plan.lots[held.lot], "setup only" if held.setup_only else "whole lot"
            where = [number, self._when(lot.start), self._when(held.end), lot.workstation]
            what = [*self.order_cells[lot.order], lot.task, lot.pieces, part]
            return [*where, *what, round(held.work * self.hours, 6), self.due[lot.order]]

        lists = {name: [row(*entry) for entry in enumerate(found, 1)] for name, found in self.holds.items()}
        return self._sheets("Assignment", "Worker or tool", "Work leaves out breaks.", columns, lists)

    def _sheets(
        self, kind: str, noun: str, note: str, columns: list[Column], lists: dict[str, list[list[object]]]
    ) -> Iterator[Table]:
        note += self.due_note
        if len(lists) > MOST_LISTS:
            rows = [[name, *each] for name, found in lists.items() for each in found]
            breaks = list(accumulate(map(len, lists.values())))[:-1]
            yield Table(kind, f"{kind} lists: {self.title}", note, [Column(noun), *columns], rows, breaks)
            return
        for name, rows in lists.items():
            yield Table(name, name, f"{kind} list for {self.title}: {counted(len(rows), 'lot')}. {note}", columns, rows)

    def _progress_columns(self) -> list[Column]:
        return [self._time_column(STARTED), self._time_column(FINISHED), Column(MADE, "whole"), Column(MADE_ON)]

    def _progress(self, lot: Lot) -> list[object]:
        """The shop fills these cells in. They already hold what it has reported to an earlier replan."""
        if not lot.reported:
            return [None] * 4
        ended = lot.end <= self.plan.run["replan"]["at"]
        return [self._when(lot.start), *((self._when(lot.end), lot.pieces) if ended else (None, None)), None]

    def _load(self, worked: float, offered: float) -> object:
        if not offered:
            return None
        hours = round(worked * self.hours, 6) + 0.0  # The sum turns -0.0 into 0.0.
        return Marked(hours) if worked >= FULL * offered else hours

    def _time_column(self, title: str) -> Column:
        kind = "whole" if self.shop.format == 1 else "number"
        return Column(title, "date") if self.dated else Column(f"{title} ({self.shop.time_unit})", kind)

    def _when(self, time: float | None) -> object:
        if time is None or not self.dated:
            return time
        return wall_clock(self.shop, time) or "after the year 9999"
