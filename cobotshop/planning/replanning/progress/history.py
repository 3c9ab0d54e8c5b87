"""This module makes the past of a plan out of reports, which need not keep the plan or the shop's rules."""

from collections import defaultdict
from collections.abc import Iterator

from cobotshop.planning.replanning.past import Past, TaskKey, before_any_lot, next_in_slot, partial_plan
from cobotshop.planning.replanning.progress.reports import Report, note
from cobotshop.planning.replanning.repair import best_insertion
from cobotshop.planning.replanning.running import with_expected_ends
from shopfloor.errors import InputError
from shopfloor.shop.calendar import FOREVER
from shopfloor.shop.plan import Lot, Plan, ReportedLot, in_sequence
from shopfloor.shop.shop import Shop
from shopfloor.shop.timing import PartialPlan
from shopfloor.wording import show, task_place

_DOUBTS = {
    "implied": "A later task of the order has begun, so these count as finished, though no end is reported",
    "excess": "More pieces are reported than ordered, and the excess is left out",
    "short": "These ended with fewer pieces than ordered, so the rest is planned",
    "unable": "These are reported on a workstation that the shop does not allow for them",
    "missing": "These were to start before the replan, but are not reported, so they are planned anew",
}


def reported_past(shop: Shop, old: Plan, at: float, reports: list[Report]) -> Past:
    """What an earlier replan took from reports still holds, unless these report the same work."""
    return _History(shop, old, at, reports).past()


def begun_tasks(shop: Shop, old: Plan, reports: list[Report]) -> set[TaskKey]:
    """Return the tasks that are reported, and all before them."""
    begun = {each[:2] for each in reports} | {lot[:2] for lot in old.lots if lot.reported}
    for order in shop.orders:
        before = order.predecessors()
        waiting = [task for task in before if (order.id, task) in begun]
        while waiting:
            earlier = [task for task in before[waiting.pop()] if (order.id, task) not in begun]
            begun.update((order.id, task) for task in earlier)
            waiting += earlier
    return begun


class _History:
    def __init__(self, shop: Shop, old: Plan, at: float, reports: list[Report]) -> None:
        self._shop, self._old, self._at, self._empty = shop, old, at, PartialPlan(shop)
        self._table = self._empty.table
        self._planned: dict[TaskKey, list[Lot]] = defaultdict(list)
        for lot in in_sequence(old.lots):
            self._planned[lot[:2]].append(lot)
        self._reports: dict[TaskKey, list[Report]] = defaultdict(list)
        for report in reports:
            self._reports[report[:2]].append(report)
        self._doubts: dict[str, list[TaskKey]] = defaultdict(list)
        self._finished: list[Lot] = []
        self._running: list[Lot] = []
        self._siblings: dict[TaskKey, list[Lot]] = {}
        """A task that has begun has here its other planned lots, of which none is reported."""

    def past(self) -> Past:
        table, past = self._table, before_any_lot(self._shop, self._old, self._at)
        keys = [(table.order_ids[task], table.task_ids[task]) for task in table.topological.tolist()]
        followed: dict[int, float] = {}
        for key in reversed(keys):
            task = self._empty.tasks[key]
            if (start := self._take(key, followed.get(task))) is not None:
                past.begun[key] = past.cobots_from(start)
                for other in table.predecessors(task):
                    followed[other] = min(start, followed.get(other, start))
            elif any(lot.start < self._at for lot in self._planned[key]):
                self._doubts["missing"].append(key)
        finished, running = self._in_slots()
        past.kept.extend(with_expected_ends(self._shop, finished, running, self._at, past.begun))
        partial, lots_of = partial_plan(self._shop, past.kept, past.begun), defaultdict(list)
        for lot in past.kept:
            lots_of[lot[:2]].append(lot)
        for key in filter(past.begun.__contains__, keys):
            past.waiting.extend(self._rest(partial, lots_of[key], past))
        for doubt, sentence in _DOUBTS.items():
            note(sentence, [f"{show(order)} {show(task)}" for order, task in sorted(self._doubts[doubt])])
        return past

    def _take(self, key: TaskKey, followed: float | None) -> float | None:
        """Enter a task's reported lots, and return its first start. A task behind it began at `followed`."""
        reports, planned = self._with_earlier(key), [lot for lot in self._planned[key] if not lot.reported]
        if not reports and followed is None:
            return None
        task, starts = self._empty.tasks[key], []
        left, alone = self._table.amount.item(task), len(reports) < 2 and len(planned) < 2
        for report in sorted(reports or [Report(*key, "", None, None, None, None, False)], key=lambda r: not r.pieces):
            like = min(
                planned or self._planned[key],
                key=lambda lot: (lot.workstation != report.workstation, lot.slot != report.slot),
                default=None,
            )
            planned = [lot for lot in planned if lot is not like]
            if followed is not None and not report.pieces and not (report.finished and report.pieces is None):
                self._doubts["implied"].append(key)
                end = min(followed, like.end if like and report.start is None else followed)
                report = report._replace(end=max(end, report.start or 0), pieces=None, finished=True)
            ended = bool(report.pieces) or (report.finished and report.pieces is None)
            pieces = report.pieces or (like.pieces if like and not (ended or alone) else left)
            if (report.pieces or 0) > left:
                self._doubts["excess"].append(key)
            if pieces := min(pieces, left):
                left -= pieces
                lot = self._lot(report, like, pieces, ended, all_made=not left)
                (self._finished if ended else self._running).append(lot)
                starts.append(lot.start)
        if left and alone and any(each.finished and each.pieces for each in self._reports[key]):
            self._doubts["short"].append(key)
        self._siblings[key] = planned
        return min(starts)

    def _with_earlier(self, key: TaskKey) -> list[Report]:
        """Return the task's reports, after those of the old plan that ended before them."""
        reports, earlier = self._reports[key], []
        stated = (time for each in reports for time in (each.start, each.end) if time is not None)
        # plan.xlsx shows the earlier reports to the second, and they come back with the new ones.
        first, second = min(stated, default=FOREVER), 1 / self._shop.seconds_per_unit
        for lot in (lot for lot in self._planned[key] if lot.reported):
            running = lot.end > self._old.run["replan"]["at"]
            if running and not reports:
                earlier.append(Report(*lot[:4], lot.start, None, None, False))
            elif not running and lot.end <= first + second and lot.start < first - second:
                earlier.append(Report(*lot[:4], lot.start, lot.end, lot.pieces, True))
            elif running and len(reports) == 1 and reports[0].start is None:
                reports = [reports[0]._replace(start=lot.start)]
        return [*earlier, *reports]

    def _lot(self, report: Report, like: Lot | None, pieces: int, ended: bool, *, all_made: bool) -> Lot:
        """A time that is not reported is the planned one, as far as the others allow."""
        table, at, task = self._table, self._at, self._empty.tasks[report[:2]]
        station = report.workstation or (like.workstation if like else "")
        if station not in self._empty.stations:
            station = table.workstation_ids[table.eligible(task)[0]]
        if self._empty.stations[station] not in table.eligible(task):
            self._doubts["unable"].append(report[:2])
        start, end, length = report.start, report.end, like.end - like.start if like else 0
        if end is None and ended and (report.finished or all_made):
            end = min(at, start + length if start is not None else like.end if like else at)
        end = at if end is None or not ended else end
        if start is None:
            start = like.start if like and like.start < end else end - length * ended
        same = like if like and like.workstation == station else None
        slot = report.slot if report.slot is not None else same.slot if same else 0
        times = (table.grid.tidy(min(at, max(0, time))) for time in (start, end))
        return ReportedLot(*report[:2], station, slot, pieces, next(times), next(times), same.resources if same else ())

    def _in_slots(self) -> tuple[list[Lot], list[Lot]]:
        """Give each lot its own slot if that is free, or else the one that is free first. Only running lots hold."""
        free: dict[str, dict[int, float]] = defaultdict(dict)
        placed: tuple[list[Lot], list[Lot]] = [], []
        entries = [*((lot, False) for lot in self._finished), *((lot, True) for lot in self._running)]
        for lot, running in sorted(entries, key=lambda entry: (entry[0].start, entry[0].end)):
            own, limit = free[lot.workstation], self._table.slots.item(self._empty.stations[lot.workstation])
            slots = [lot.slot] * (0 <= lot.slot < (limit or FOREVER)) + list(range(limit or len(own) + 1))
            slot = min(slots, key=lambda each: max(lot.start, own.get(each, 0)))
            own[slot] = FOREVER if running else max(lot.end, own.get(slot, 0))
            placed[running].append(lot._replace(slot=slot, resources=lot.resources * running))
        return placed

    def _rest(self, partial: PartialPlan, reported: list[Lot], past: Past) -> Iterator[Lot]:
        """Yield the lots that make a begun task's other pieces. They go on where the task was last made."""
        last, key = reported[-1], reported[-1][:2]
        left = self._table.amount.item(partial.task_of(last)) - sum(lot.pieces for lot in reported)
        shares: dict[tuple[str, int], int] = defaultdict(int)
        for lot in filter(partial.has_place_for, self._siblings[key]):
            shares[lot.workstation, lot.slot] += (pieces := min(left, lot.pieces))
            left -= pieces
        if partial.has_place_for(last) or not (left and shares):
            shares[last.workstation, last.slot] += left
        else:
            shares[next(iter(shares))] += left
        held = {lot[2:4]: lot.resources for lot in self._planned[key]}
        for (station, slot), pieces in shares.items():
            lot = Lot(*key, station, slot, pieces, self._at, self._at, held.get((station, slot), ()))
            if not pieces:
                continue
            task, fits = partial.task_of(lot), partial.has_place_for(lot)
            if (placed := lot if fits else best_insertion(partial, task, self._at, past.begun[key], pieces)) is None:
                cause = "its other pieces fit no gap between the downtimes"
                raise InputError(cause, "Make the task pausable, or lengthen a shift.", place=task_place(*key))
            yield next_in_slot(partial, placed, past)
