"""This module finds what has happened by the moment of a replan, according to the old plan."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import compress
from operator import not_

from cobotshop.planning.replanning.figures import CobotHistory, plan_of
from cobotshop.planning.replanning.running import with_expected_ends
from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.shop.calendar import FOREVER, Calendar
from shopfloor.shop.checker import check
from shopfloor.shop.plan import Lot, Plan, in_sequence
from shopfloor.shop.sharing import first_room, place_together, shared_window
from shopfloor.shop.shop import Shop
from shopfloor.shop.timing import PartialPlan
from shopfloor.wording import show, show_some, task_place

TaskKey = tuple[str, str]
_CURE = (
    "Keep started tasks, their workstations, their resources and past downtime in the problem file as they were when "
    "the plan was made, or replan at an earlier time."
)


@dataclass(frozen=True, kw_only=True)
class Past:
    at: float
    standing: tuple[str, ...]
    """These are the cobots at `at`, fixed ones too."""
    history: CobotHistory
    """This says where the cobots stood, up to `at`."""
    kept: list[Lot] = field(default_factory=list)
    """These are the lots that have started. A resumed one has its new end."""
    resumed: list[Lot] = field(default_factory=list)
    redone: list[Lot] = field(default_factory=list)
    """`resumed` and `redone` hold the lots that go on after a stop or are made again, as in the old plan."""
    waiting: list[Lot] = field(default_factory=list)
    """These are the other lots of the tasks that have begun, timed to come next in their slots."""
    begun: dict[TaskKey, frozenset[str]] = field(default_factory=dict)
    """These are the cobots with which each task that has begun works."""

    def cobots_from(self, start: float) -> frozenset[str]:
        """Return the cobots with which a task works that began at this time."""
        return frozenset(next((cobots for until, cobots in self.history if start < until), self.standing))

    def history_for(self, cobots: tuple[str, ...]) -> CobotHistory:
        """Return `Plan.earlier_cobots` for a plan with these cobots from `at` on."""
        history = list(self.history) if self.kept else []
        while history and set(history[-1][1]) == set(cobots):
            history.pop()
        return tuple(history)


def before_any_lot(shop: Shop, old: Plan, at: float) -> Past:
    """Return a past that has only the cobots."""
    if late := [lot for lot in old.lots if lot.reported and lot.start > at]:
        cause = f"the plan reports {task_place(*late[-1][:2])} as started at {late[-1].start}, which is later"
        raise InputError(cause, "Replan at a later time, or from an earlier plan.", place="at")
    history = tuple((until, _possible(shop, cobots)) for until, cobots in _history(old, at))
    return Past(at=at, standing=_possible(shop, old.cobots_at(at)), history=history)


def past_of(shop: Shop, old: Plan, at: float) -> Past:
    """Raise InputError where the shop contradicts what the old plan has done by `at`."""
    past, partial = before_any_lot(shop, old, at), PartialPlan(shop)
    lots_of: dict[TaskKey, list[Lot]] = defaultdict(list)
    for lot in (sequence := in_sequence(old.lots)):
        lots_of[lot.order, lot.task].append(lot)
    if reported := [lot for lot in sequence if lot.reported]:
        sequence = sequence[len(reported) :]
        for lot in reported:
            _require_task(partial, lot, lots_of[lot[:2]])
            past.begun[lot[:2]] = past.cobots_from(min(each.start for each in lots_of[lot[:2]]))
        ended, running = [lot for lot in reported if lot.end <= at], [lot for lot in reported if lot.end > at]
        past.kept.extend(with_expected_ends(shop, ended, running, at, past.begun))
        past.resumed.extend(lot for lot in running if lot not in past.kept)
        partial = partial_plan(shop, past.kept, past.begun)
    for lot in sequence:
        if lot.start >= at:
            break
        _require_task(partial, lot, lots_of[lot.order, lot.task])
        cobots = past.begun.get(lot[:2], past.cobots_from(lots_of[lot.order, lot.task][0].start))
        if (kept := _as_it_goes_on(partial, lot, at, cobots)) is None:
            past.redone.append(lot)
            continue
        if kept != lot:
            past.resumed.append(lot)
        past.kept.append(kept)
        past.begun[lot.order, lot.task] = cobots
        partial.add(kept, lot.workstation in cobots)
    _require_predecessors(partial, past)
    redone = set(past.redone)
    for lot in sequence:
        if (lot.order, lot.task) in past.begun and (lot.start >= at or lot in redone):
            past.waiting.append(next_in_slot(partial, lot, past))
    _require_feasible(shop, past)
    return past


def partial_plan(shop: Shop, lots: Iterable[Lot], begun: Mapping[TaskKey, Collection[str]]) -> PartialPlan:
    """Return a partial plan of lots whose tasks have begun, each with the cobots that it works with."""
    partial = PartialPlan(shop)
    for lot in in_sequence(lots):
        partial.add(lot, lot.workstation in begun.get((lot.order, lot.task), ()))
    return partial


def _history(old: Plan, at: float) -> CobotHistory:
    earlier = tuple(entry for entry in sorted(old.earlier_cobots) if entry[0] <= at)
    if earlier and earlier[-1][0] == at:
        return earlier
    return (*earlier, (at, old.cobots_at(at)))


def _possible(shop: Shop, cobots: tuple[str, ...]) -> tuple[str, ...]:
    """Return the cobots with the fixed cobots, and without those whose workstation is gone or takes none."""
    listed = set(cobots)
    return tuple(
        station.id
        for station in shop.workstations
        if station.cobot == "fixed" or (station.cobot == "allowed" and station.id in listed)
    )


def _contradiction(lot: Lot, cause: str) -> InputError:
    return InputError(cause, _CURE, place=task_place(lot.order, lot.task))


def _require_task(partial: PartialPlan, started: Lot, lots: list[Lot]) -> None:
    began = f"it started at {lots[0].start}"
    if (started.order, started.task) not in partial.tasks:
        raise _contradiction(started, f"{began}, but is no longer in the shop")
    amount, planned = partial.table.amount[partial.task_of(started)], sum(lot.pieces for lot in lots)
    if amount != planned:
        raise _contradiction(started, f"{began} with an amount of {planned}, but now has {amount}")
    for lot in lots:
        if not (lot.workstation in partial.stations if lot.reported else partial.has_place_for(lot)):
            slot = f"slot {lot.slot} of {show(lot.workstation)}"
            raise _contradiction(lot, f"{began} with a lot in {slot}, which is gone or can no longer do it")


def _as_it_goes_on(partial: PartialPlan, lot: Lot, at: float, cobots: frozenset[str]) -> Lot | None:
    """Return a started lot under today's downtime and capacity, or None if it must be made again."""
    cobot, contradictions = lot.workstation in cobots, []
    for option, resources in _ways_to_make(partial, lot, cobot):
        try:
            kept = _under_downtime(partial, lot, at, cobot, option, resources)
        except InputError as contradiction:
            contradictions.append(contradiction)
        else:
            return kept if kept and _has_room(partial, kept, at, cobot) else None
    if contradictions:
        raise contradictions[0]
    held = show_some(lot.resources) or "no resource"
    raise _contradiction(lot, f"it started at {lot.start} with {held}, which no longer matches its needs")


def _ways_to_make(partial: PartialPlan, lot: Lot, cobot: bool) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Yield the options whose needs the lot's resources meet, the likeliest first, each with those resources.

    Under new downtime the lot's times no longer tell which option it took.
    """
    table, (likeliest, resources) = partial.table, partial.choice_of(lot, cobot)
    for option in dict.fromkeys(
        [likeliest, *table.options_at(partial.task_of(lot), partial.stations[lot.workstation])]
    ):
        pools = [table.resources.pool(need) for need in table.resources.needs(option)]
        if len(pools) == len(resources) == len(lot.resources) and all(map(tuple.__contains__, pools, resources)):
            yield option, resources


def _under_downtime(
    partial: PartialPlan, lot: Lot, at: float, cobot: bool, option: int, resources: tuple[int, ...]
) -> Lot | None:
    table, grid, station = partial.table, partial.table.grid, partial.stations[lot.workstation]
    start, end, times = grid.ticks(lot.start), grid.ticks(lot.end), partial.times(lot, cobot, option)
    span, setup, work, pausable = end - start, times[0], sum(times), table.pausable[partial.task_of(lot)]
    ran = f"it {'ran' if lot.end <= at else 'runs'} on {show(lot.workstation)} from {lot.start} to {lot.end}"
    if work > span or (work < span and not pausable):
        raise _contradiction(lot, f"{ran}, but its work now takes {grid.time(work)}")
    held = [table.resources.calendars[each] for each in resources]
    brief = [table.resources.setup_only.item(need, int(cobot)) for need in table.resources.needs(option)]
    in_setup = [table.calendars[station], *held]
    after = [(table.run_calendars if cobot else table.calendars)[station], *compress(held, map(not_, brief))]
    rested = place_together(in_setup, after, start, setup, work - setup, True)
    middle = min(end, rested[1] if rested and setup else start) if lot.setup_end is None else grid.ticks(lot.setup_end)
    set_up = _working(in_setup, start, middle)
    worked = set_up + _working(after, middle, end)
    if (set_up, worked) == (setup, work):
        return lot
    if lot.end <= at and worked < work:
        who = f"the workstation or {show_some(lot.resources)}" if resources else "the workstation"
        raise _contradiction(lot, f"{ran} and is finished, but {who} now has downtime there")
    if not pausable:
        return None
    if rested is None or min(lot.end, grid.time(rested[2])) <= at:
        raise _contradiction(
            lot, f"{ran}, which no longer matches its work of {grid.time(work)} and the downtime there"
        )
    setup_end = grid.time(rested[1] if setup else start)
    return lot._replace(end=grid.time(rested[2]), setup_end=None if lot.setup_end is None else setup_end)


def _working(calendars: list[Calendar], start: int, end: int) -> int:
    """Return the time between two moments in which all the calendars are open."""
    worked = 0
    while start < end and (window := shared_window(calendars, start)):
        worked, start = worked + max(0, min(end, window[1]) - window[0]), window[1]
    return worked


def _has_room(partial: PartialPlan, lot: Lot, at: float, cobot: bool) -> bool:
    """Say whether the steps of every capacity let the lot go on, beside the kept ones that started before it."""
    table, schedule, station = partial.table, partial.schedule, partial.stations[lot.workstation]
    now, held, asked = table.grid.ticks(at), partial.holds(lot, cobot), []
    if station in table.steps:
        lanes = [schedule.slot_state(station, slot)[0] for slot in range(table.slots[station])]
        asked.append((table.steps[station], lanes, [table.grid.ticks(lot.end)]))
    for resource in {each for each, _ in held} & table.resources.steps.keys():
        ends = [until for each, until in held if each == resource]
        asked.append((table.resources.steps[resource], schedule.free_units(resource), ends))
    return all(first_room(steps, free, now, ends) == now for steps, free, ends in asked)


def _require_predecessors(partial: PartialPlan, past: Past) -> None:
    for lot in (lot for lot in past.kept if not lot.reported):
        for other in partial.table.predecessors(partial.task_of(lot)):
            if partial.schedule.ends.get(other, FOREVER) > partial.table.grid.ticks(lot.start):
                cause = f"it started at {lot.start}, but now follows {show(partial.table.task_ids[other])}"
                raise _contradiction(lot, f"{cause}, which had not ended by then")


def next_in_slot(partial: PartialPlan, lot: Lot, past: Past) -> Lot:
    """The lot keeps its resources, unless others let it end sooner."""
    cobots = past.begun[lot.order, lot.task]
    ways = (partial.retimed(each, past.at, cobots) for each in dict.fromkeys([lot, lot._replace(resources=())]))
    timed = min(filter(None, ways), key=lambda each: each.end, default=None)
    if timed is None:
        cause = f"it has begun, but its lot on {show(lot.workstation)} fits no gap between the downtimes any more"
        cure = "Make the task pausable, or give that workstation a longer shift."
        raise InputError(cause, cure, place=task_place(lot.order, lot.task))
    partial.add(timed, lot.workstation in cobots)
    return timed


def _require_feasible(shop: Shop, past: Past) -> None:
    """The checker has the last word, on a shop of only the tasks that have begun."""
    orders = []
    for order in shop.orders:
        before = order.predecessors()
        begun = [task for task in order.tasks if (order.id, task.id) in past.begun]
        if begun:
            after = {
                task.id: tuple(each for each in before[task.id] if (order.id, each) in past.begun) for task in begun
            }
            tasks = tuple(task.model_copy(update={"after": after[task.id]}) for task in begun)
            orders.append(order.model_copy(update={"tasks": tasks}))
    if not orders:
        return
    part = shop.model_copy(update={"orders": tuple(orders)})
    lots, objective = [*past.kept, *past.waiting], Objective(name="makespan", makespan_weight=1.0)
    plan = plan_of(part, lots, past.standing, objective, {}, past.history_for(past.standing))
    if violations := check(part, replace(plan, run={"cobots": len(shop.workstations), "replan": {"at": past.at}})):
        raise InputError(f"the shop contradicts what started before {past.at}: {violations[0].message}", _CURE)
