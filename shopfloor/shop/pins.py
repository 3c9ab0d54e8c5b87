"""This module finds, before a search, the pinned starts that no plan can keep for a plain reason."""

from collections import defaultdict

import numpy as np

from shopfloor.errors import InputError
from shopfloor.shop.bounds import at_best
from shopfloor.shop.bounds.paths import earliest_times, first_free
from shopfloor.shop.bounds.task_times import best_column, can_spread, longest_lots, most_lots
from shopfloor.shop.clock import date_at
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import NO_PIN
from shopfloor.wording import show, show_some, task_place


def explain_impossible_pins(shop: Shop, cobots: int) -> None:
    """Raise InputError for a pinned start that fails even with the shortest setups, and cobots wherever they help."""
    pins = _Pins(shop, cobots)
    spans: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    for task in pins.tasks:
        pins.refuse_early_start(task)
        ends = pins.first_lot_ends(task)
        if len(ends) == 1:
            [(station, end)] = ends.items()
            spans[station].append((pins.table.pinned_start.item(task), end, task))
    for station, own in spans.items():
        pins.refuse_overlaps(station, sorted(own))


class _Pins:
    def __init__(self, shop: Shop, cobots: int) -> None:
        self._shop, self.table = shop, (table := at_best(shop, cobots))
        self.tasks: list[int] = table.topological[table.pinned_start[table.topological] != NO_PIN].tolist()
        column = best_column(table, cobots)
        self._starts, self._ends = earliest_times(table, column(longest_lots(table)))
        divisible = (most_lots(table) > 1) | can_spread(table)[table.option_task]
        pieces = np.where(divisible, table.min_lot[table.option_task], table.amount[table.option_task])
        self._least_work = column(table.setup + table.teardown + table.run_times(slice(None), pieces))
        self._free = first_free(table)

    def refuse_early_start(self, task: int) -> None:
        table, pin = self.table, self.table.pinned_start.item(task)
        if (start := self._starts.item(task)) <= pin:
            return
        cure = f"Pin it to {self._time(start)} or later"
        if start == table.release[task]:
            raise self._error(
                task, f"its order is released only at {self._time(start)}", f"{cure}, or release it sooner."
            )
        last = max(table.predecessors(task), key=self._ends.item)
        cause = f"{show(table.task_ids[last])} cannot end before {self._time(self._ends.item(last))}"
        if table.wait[task]:
            cause += f", and a wait of {table.grid.time(table.wait.item(task))} {self._shop.time_unit} follows"
        raise self._error(task, cause, f"{cure}, or remove the pin.")

    def first_lot_ends(self, task: int) -> dict[int, int]:
        """Return the workstations on which the task can start at its pin, each with the soonest end of that lot."""
        table, pin = self.table, self.table.pinned_start.item(task)
        ends: dict[int, int] = {}
        misses: list[tuple[int, str]] = []
        for option in range(*table.option_start[task : task + 2]):
            station, work = table.option_workstation.item(option), self._least_work.item(option)
            span = table.calendars[station].place(pin, work, table.pausable.item(task)) if work else (pin, pin)
            if span is None:  # A lot that fits no shift at all has an error of its own.
                return {}
            if work and (miss := self._obstacle(option, pin, span[0])):
                misses.append(miss)
            else:
                ends[station] = min(span[1], ends.get(station, span[1]))
        if not ends:
            start, cause = min(misses)
            cause += ", and no other option of the task can start then" * (len(misses) > 1)
            raise self._error(task, cause, f"Pin it to {self._time(start)} or later, or remove the pin.")
        return ends

    def refuse_overlaps(self, station: int, spans: list[tuple[int, int, int]]) -> None:
        """`spans` has the start, end and task of the lots that are pinned there, by start."""
        table, running = self.table, list[tuple[int, int]]()
        for start, end, task in spans if table.slots[station] else ():
            running = [each for each in running if each[0] > start]
            if end > start and len(running) >= table.slots[station]:
                free, other = min(running)
                name, holder = show(table.workstation_ids[station]), self._place(other)
                cause = f"{holder} is pinned too, and holds {name} until {self._time(free)} at least"
                cause += ", while other pins hold its other slots" * (len(running) > 1)
                raise self._error(task, cause, "Move one of the pins, or remove it.")
            running.append((end, task))

    def _obstacle(self, option: int, pin: int, start: int) -> tuple[int, str] | None:
        """Return the next possible start and the reason, if a lot cannot start at `pin`. Its calendar says `start`."""
        table, resources = self.table, self.table.resources
        station = table.option_workstation.item(option)
        name = show(table.workstation_ids[station])
        if start > pin:
            if table.calendars[station].working(pin, pin + 1):
                return start, f'it is not "pausable", and {name} stops work before it would end'
            return start, f"{name} does not work then"
        if self._free[station] > pin:
            return self._free[station], f"{name} is still busy with lots that are kept"
        for pool in (resources.pool(need) for need in resources.needs(option) if not resources.setup_only[need].any()):
            if (start := min(resources.calendars[each].finish(pin, 1) - 1 for each in pool)) > pin:
                names = show_some((resources.ids[each] for each in pool), separator=" or ")
                return start, f"on {name} it needs {names}, who {'do' if len(pool) > 1 else 'does'} not work then"
        return None

    def _time(self, ticks: int) -> str:
        time = self.table.grid.time(ticks)
        moment = date_at(self._shop, time)
        return f"{time} {self._shop.time_unit}" + (f" ({moment:%Y-%m-%d %H:%M})" if moment else "")

    def _place(self, task: int) -> str:
        return task_place(self.table.order_ids[task], self.table.task_ids[task])

    def _error(self, task: int, cause: str, cure: str) -> InputError:
        pinned = self._time(self.table.pinned_start.item(task))
        return InputError(f"it is pinned to {pinned}, but {cause}", cure, place=self._place(task))
