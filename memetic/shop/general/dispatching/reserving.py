"""Before a shop is dispatched, its pinned tasks and all that they wait for are planned as if nothing else were there.

Each attempt is a list schedule. The first takes the tasks by their latest starts, and the others vary that at random.
"""

import heapq
from collections.abc import Iterator

import numpy as np

from memetic.shop.general.dispatching.reservations import BLOCK, RESERVED_LOT, Reservations
from memetic.shop.general.resources import UnitChooser
from memetic.shop.layout import Layout
from shopfloor.shop.calendar import FOREVER
from shopfloor.shop.table import NO_PIN, ShopTable
from shopfloor.shop.timing import ANY_SLOT, PartialSchedule, TimedLot, even_lots

MOST_ATTEMPTS, OPTIONS_TO_TRY = 60, 2_000
"""All attempts share these options, so there are fewer attempts where many tasks are pinned."""
MOST_SLOTS = 4
"""An undivided task is tried in so many slots of a workstation."""

Way = tuple[int, list[TimedLot]]
"""This is an option, with a task's lots on it."""


def reserve(table: ShopTable, layout: Layout, cobots: np.ndarray, durations: np.ndarray) -> Reservations:
    """`durations` is the clock time that each task is expected to take."""
    ways = _Planner(table, layout, cobots, durations).best() if (table.pinned_start != NO_PIN).any() else []
    rows = [(lot, option, place) for option, lots in ways for place, lot in enumerate(lots)]
    rows.sort(key=lambda row: row[0].start)
    lots, units = np.zeros(len(rows), RESERVED_LOT), UnitChooser(table)
    last = {lot.task: number for number, (lot, _, _) in enumerate(rows)}
    for number, (lot, option, place) in enumerate(rows):
        slot = layout.options["first_slot"][option] + (place if lot.slot == ANY_SLOT else lot.slot)
        held = units.hold(option, lot.start, lot.held)
        lots[number] = lot.start, lot.pieces, lot.task, option, slot, held, last[lot.task] == number
    return Reservations(lots, np.zeros(len(rows) and len(layout.slot_room) + table.resources.units.sum() + 1, BLOCK))


class _Planner:
    def __init__(self, table: ShopTable, layout: Layout, cobots: np.ndarray, durations: np.ndarray) -> None:
        self._table, self._layout, self._cobots = table, layout, cobots
        self._rng = np.random.default_rng(0)
        self._pins: list[int] = table.pinned_start.tolist()
        self._latest_start: dict[int, float] = {}
        self._latest_end: dict[int, float] = {}
        for task in table.topological[::-1].tolist():
            end, pin = self._latest_end.get(task, FOREVER), self._pins[task]
            if pin != NO_PIN or end < FOREVER:
                self._latest_start[task] = start = end - durations.item(task) if pin == NO_PIN else pin
                for other in table.predecessors(task):
                    self._latest_end[other] = min(self._latest_end.get(other, FOREVER), start - table.wait.item(task))

    def best(self) -> list[Way]:
        """Returns the attempt that misses the pins least."""
        options = np.diff(self._table.option_start)[list(self._latest_start)].sum()
        best, least = [], (FOREVER, FOREVER)
        for attempt in range(min(MOST_ATTEMPTS, 2 + OPTIONS_TO_TRY // options)):
            ways = self._attempt(attempt)
            delays = [delay for _, lots in ways if (delay := self._delay(lots))]
            if (missed := (len(self._latest_start) - len(ways) + len(delays), sum(delays))) < least:
                best, least = ways, missed
            if not missed[0]:
                break
        return best

    def _attempt(self, attempt: int) -> list[Way]:
        """A task that fits nowhere is left to the dispatcher, with all that follows it."""
        table, schedule, ways = self._table, PartialSchedule(self._table), []
        waiting = {task: len(table.predecessors(task)) for task in self._latest_start}
        noisy = attempt > 1

        def entry(task: int) -> tuple[float, int]:
            ready, patience = schedule.ready(task), self._rng.random() if noisy else 1 - attempt
            return ready + patience * (self._latest_start[task] - ready), task

        def rank(way: Way) -> tuple[int, float, float]:
            end = max(lot.end for lot in way[1])
            late = max(0.0, end - self._latest_end.get(task, FOREVER))
            return self._delay(way[1]), late, self._rng.random() if noisy and attempt % 2 else end

        queue = sorted(entry(task) for task, count in waiting.items() if not count)
        while queue:
            task = heapq.heappop(queue)[1]
            found = list(self._whole(schedule, task, noisy))
            if not any(rank(way)[:2] == (0, 0) for way in found) or (noisy and attempt % 3 == 0):
                found += self._divided(schedule, task)
            if not found:
                continue
            ways.append(min(found, key=rank))
            for lot in ways[-1][1]:
                schedule.add(lot)
            for other in table.succs[table.succ_start[task] : table.succ_start[task + 1]].tolist():
                if other in waiting:
                    waiting[other] -= 1
                    if not waiting[other]:
                        heapq.heappush(queue, entry(other))
        return ways

    def _delay(self, lots: list[TimedLot]) -> int:
        pin = self._pins[lots[0].task]
        return 0 if pin == NO_PIN else min(lot.start for lot in lots) - pin

    def _places(self, schedule: PartialSchedule, task: int) -> Iterator[tuple[int, bool, list[int]]]:
        """Yields each option with its cobot, and its slots from the one that is free first."""
        for option in range(*self._table.option_start[task : task + 2]):
            station, count = self._table.option_workstation.item(option), self._layout.options["slots"].item(option)
            slots = [ANY_SLOT] * count
            if self._layout.shared_slots[station]:
                slots = sorted(range(count), key=lambda slot: schedule.slot_state(station, slot)[0])
            yield option, bool(self._cobots[station]), slots

    def _whole(self, schedule: PartialSchedule, task: int, noisy: bool) -> Iterator[Way]:
        ready, amount, pools = schedule.ready(task), self._table.amount.item(task), self._table.resources
        for option, cobot, slots in self._places(schedule, task):
            crews: list[list[int] | None] = [None]
            if noisy and pools.needs(option):
                crews.insert(0, [int(self._rng.choice(pools.pool(need))) for need in pools.needs(option)])
            for slot in dict.fromkeys(slots[:MOST_SLOTS]):
                lots = (schedule.time_lot(option, slot, amount, cobot, ready, crew) for crew in crews)
                yield from ((option, [lot]) for lot in lots if lot)

    def _divided(self, schedule: PartialSchedule, task: int) -> Iterator[Way]:
        """Yields even lots in as many slots as the task can use, in half as many, and so on."""
        ready, amount = schedule.ready(task), self._table.amount.item(task)
        for option, cobot, slots in self._places(schedule, task):
            count = min(len(slots), self._layout.task_lots.item(task))
            while count > 1:
                trial, lots = schedule.trial(), []
                for slot, pieces in zip(slots, even_lots(amount, count), strict=False):
                    if (lot := trial.time_lot(option, slot, pieces, cobot, ready)) is None:
                        break
                    trial.add(lot)
                    lots.append(lot)
                else:
                    yield option, lots
                count //= 2
