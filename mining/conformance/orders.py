"""This module compares one order's reports with its routing and its lots."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass

from mining.conformance import findings
from mining.conformance.alignment import Aligner, Alignment
from mining.conformance.findings import Finding
from mining.conformance.matching import Step, activity_of, join_as_inferred, trace_of
from mining.conformance.precedence import Precedence, lowest, members
from mining.conformance.reports import Downtime, Report, busy_time, span
from mining.conformance.staffing import StaffedLot
from shopfloor.shop.plan import Lot
from shopfloor.shop.shop import Order, Shop
from shopfloor.wording import show, show_some


@dataclass(frozen=True, kw_only=True)
class Criteria:
    """The criteria hold for every order. `tolerance` is a share of the planned time, or None without durations."""

    shop: Shop
    tolerance: float | None
    least_difference: float
    """The plan or the log is too coarse to show a smaller difference than this, in the shop's unit."""
    by_workstation: bool
    activities: Set[str]
    aligner: Aligner
    downtime: Downtime
    suppliers: Set[str]
    workers: Set[str]
    """These resources can be compared with the log's workers."""
    staffed: Mapping[tuple[str, str], Sequence[StaffedLot]]

    def in_unit(self, seconds: float) -> float:
        """Return the nearest time that a plan of the shop can hold."""
        return self.shop.grid.tidy(seconds / self.shop.seconds_per_unit)


class OrderComparison:
    def __init__(
        self, order: Order, lots: Mapping[str, Sequence[Lot]], reports: Sequence[Report], criteria: Criteria
    ) -> None:
        self._order, self._lots, self._criteria = order.id, lots, criteria
        self._graph = graph = Precedence(order)
        self._amounts = {task.id: task.amount for task in order.tasks}
        self._pausable = {task.id for task in order.tasks if task.pausable}
        names = [activity_of(task, criteria.activities) for task in graph.tasks]
        reports = join_as_inferred(order, reports, criteria.activities, criteria.in_unit)
        planned = set(names)
        self._unplanned_reports = [report for report in reports if report.activity not in planned]
        self._steps = trace_of(graph, names, self._amounts, [each for each in reports if each.activity in planned])
        self.alignment: Alignment = criteria.aligner.align(graph, [step.task for step in self._steps])
        self.reported: dict[int, list[Report]] = {}
        for step in self._steps:
            self.reported.setdefault(step.task, []).extend(step.reports)
        self._begun = sum(1 << task for task in self.reported)

    def findings(self) -> Iterator[Finding]:
        graph = self._graph
        absent = [task for task in range(len(graph.tasks)) if task not in self.reported]
        to_come = [task for task in absent if self._is_at_front(task)]
        under_way = [task for task in self.reported if self._is_at_front(task) and self._lacks_pieces(task)]
        for task in absent:
            # A shop floor seldom books what a supplier does.
            outside = self._criteria.suppliers >= set(_stations(self._lots[graph.tasks[task]]))
            if not outside and (passed := graph.behind[task] & self._begun):
                detail = f"never reported, though {show(graph.tasks[lowest(passed)])}, which comes later, was"
                yield self._finding(task, findings.SKIPPED, detail, [])
        yield from self._unplanned()
        yield from self._deviating_steps()
        for task, reports in sorted(self.reported.items()):
            yield from self._workstation(task, reports)
            yield from self._worker(task, reports)
            # Where the log does not count pieces, the newest task of an unfinished order may still be running.
            uncounted = not any(report.pieces for report in reports)
            yield from self._duration(
                task, task in under_way or bool(uncounted and to_come and self._is_at_front(task))
            )
        if left := sorted([*under_way, *to_come]):
            detail = (
                f"{len(left):,} of {len(graph.tasks):,} tasks left: {show_some(graph.tasks[task] for task in left)}"
            )
            yield Finding(self._order, "", findings.UNFINISHED, detail)

    def _is_at_front(self, task: int) -> bool:
        return not self._graph.behind[task] & self._begun

    def _lacks_pieces(self, task: int) -> bool:
        return 0 < sum(report.pieces for report in self.reported[task]) < self._amounts[self._graph.tasks[task]]

    def _unplanned(self) -> Iterator[Finding]:
        by_activity: dict[str, list[Report]] = {}
        for report in self._unplanned_reports:
            by_activity.setdefault(report.activity, []).append(report)
        for activity, reports in by_activity.items():
            detail = "reported, but not in the order's routing"
            yield Finding(
                self._order,
                activity,
                findings.UNPLANNED,
                detail,
                (),
                _stations(reports),
                None,
                self._time(activity, reports),
            )

    def _deviating_steps(self) -> Iterator[Finding]:
        fitting, steps = self.alignment.fitting, self._steps
        counted = {steps[place].task for place in members(fitting)}
        for place in members((1 << len(steps)) - 1 - fitting):
            step = steps[place]
            if step.task in counted:
                yield self._finding(step.task, findings.REPEATED, self._again(place), step.reports)
                continue
            counted.add(step.task)
            other = lowest(self.alignment.clashes[place] & fitting)
            when, rule = ("after", "before") if other < place else ("before", "after")
            detail = f"started {when} {self._name(steps[other])}, but belongs {rule} it"
            yield self._finding(step.task, findings.OUT_OF_ORDER, detail, step.reports)

    def _again(self, place: int) -> str:
        return "done once more" + (f", after {self._name(self._steps[place - 1])}" if place else "")

    def _name(self, step: Step) -> str:
        return show(self._graph.tasks[step.task])

    def _workstation(self, task: int, reports: list[Report]) -> Iterator[Finding]:
        planned = _stations(self._lots[self._graph.tasks[task]])
        others = [station for station in _stations(reports) if station not in planned]
        if others and self._criteria.by_workstation:
            detail = f"on {show_some(others)}, planned on {show_some(planned)}"
            yield self._finding(task, findings.OTHER_WORKSTATION, detail, reports)

    def _worker(self, task: int, reports: list[Report]) -> Iterator[Finding]:
        held = dict.fromkeys(name for lot in self._lots[self._graph.tasks[task]] for name in lot.resources)
        planned = [name for name in held if name in self._criteria.workers]
        others = dict.fromkeys(name for report in reports for name in report.workers if name not in held)
        if planned and others:
            detail = f"by {show_some(others)}, planned for {show_some(planned)}"
            yield self._finding(task, findings.OTHER_WORKER, detail, reports)

    def _duration(self, task: int, may_go_on: bool) -> Iterator[Finding]:
        reports, tolerance = self.reported[task], self._criteria.tolerance
        planned, actual = self._planned_time(task), self._time(self._graph.tasks[task], reports)
        if tolerance is None or actual is None:
            return
        difference = round(abs(actual - planned), 9)
        if difference < self._criteria.least_difference or difference <= tolerance * planned * (1 + 1e-12):
            return
        with_pauses = busy_time(map(span, self._lots[self._graph.tasks[task]]))
        if not self._criteria.downtime.located and planned < actual <= with_pauses + tolerance * planned:
            return
        if actual > planned or not may_go_on:
            detail = f"{actual / planned - 1:+,.0%} against the plan" if planned else "planned to take no time"
            yield self._finding(task, findings.LONGER if actual > planned else findings.SHORTER, detail, reports)

    def _planned_time(self, task: int) -> float:
        lots, criteria = self._lots[self._graph.tasks[task]], self._criteria
        if staffed := criteria.staffed.get((self._order, self._graph.tasks[task])):
            # Lots side by side count once, and a setup may pause in hours in which the run would not.
            covered = busy_time(map(span, lots), self._downtime_of(staffed).planned)
            return criteria.shop.grid.tidy(min(covered, sum(lot.work for lot in staffed)))
        return criteria.shop.grid.tidy(busy_time(map(span, lots), criteria.downtime.planned))

    def _downtime_of(self, staffed: Sequence[StaffedLot]) -> Downtime:
        return self._criteria.downtime.under({lot.workstation: lot.calendars for lot in staffed})

    def _time(self, name: str, reports: Sequence[Report]) -> float | None:
        if self._criteria.tolerance is None or not reports:
            return None
        paused = self._criteria.downtime.reported if name in self._pausable else None
        spans = [span(report) for report in reports if report.booked is None]
        booked, shop = sum(report.booked or 0 for report in reports), self._criteria.shop
        seconds = busy_time(spans, paused) + booked
        if staffed := self._criteria.staffed.get((self._order, name)):
            # A row does not say whose hours it paused by, so the reading nearest to the plan counts.
            planned = self._planned_time(self._graph.tasks.index(name)) * shop.seconds_per_unit
            rests = busy_time(map(span, self._lots[name])) * shop.seconds_per_unit - planned
            readings = [seconds, busy_time(spans, self._downtime_of(staffed).reported) + booked]
            readings += [busy_time(spans) - rests + booked] if busy_time(spans) > rests else []
            seconds = min(readings, key=lambda reading: abs(reading - planned))
        if shop.format > 1:
            return self._criteria.in_unit(seconds)
        units = round(seconds / shop.seconds_per_unit, 3)
        return int(units) if units.is_integer() else units

    def _finding(self, task: int, kind: str, detail: str, reports: Sequence[Report]) -> Finding:
        name = self._graph.tasks[task]
        stations = _stations(self._lots[name]), _stations(reports)
        return Finding(self._order, name, kind, detail, *stations, self._planned_time(task), self._time(name, reports))


def _stations(work: Iterable[Lot | Report]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(each.workstation for each in work if each.workstation))
