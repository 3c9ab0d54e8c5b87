"""What a shop can spend money on, and how each choice changes it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from cobotshop.planning.advice.prices import WEEKS_A_MONTH, Offer, Price
from shopfloor.errors import InputError
from shopfloor.shop.plan import Plan
from shopfloor.shop.resources import Need, Resource, most_units
from shopfloor.shop.shop import Shop, Task, Workstation
from shopfloor.shop.work import lot_work
from shopfloor.shop.working_hours import DAY_SECONDS, Shift, weekly_windows
from shopfloor.wording import show, suggest

ADDED_HOURS = {"shift": 8, "overtime": 2}
"""These hours follow the last shift of each working day, as far as the day has room."""
SHORTLIST = 3
"""So many of the placements found are judged for each count of cobots, and so many places for an alternative."""

_NEEDED = {
    "machine": "a workstation in the house with a limited capacity",
    "shift": "a workstation with shifts that leave part of the day free",
    "overtime": "a workstation with shifts that leave part of the day free",
    "worker": "a worker among the shop's resources",
}


@dataclass(frozen=True)
class Choice:
    """`kind` is "nothing", "cobots" or an alternative. It costs `once`, and then `monthly`."""

    kind: str
    places: tuple[str, ...] = ()
    once: float = 0.0
    monthly: float = 0.0

    def applied(self, shop: Shop) -> Shop:
        if self.kind == "nothing":
            return shop
        if self.kind == "cobots":
            return _with_stations(shop, {name: {"cobot": "fixed"} for name in self.places})
        if self.kind == "worker":
            return _with_worker(shop, self.places[0])
        station = next(each for each in shop.workstations if each.id == self.places[0])
        return _with_machine(shop, station) if self.kind == "machine" else _with_hours(shop, station, self.kind)


NOTHING = Choice("nothing")


def alike_workstations(books: Sequence[Shop]) -> dict[str, tuple[str, ...]]:
    """Return, for each workstation, all that differ from it in name only, itself included."""
    uses = defaultdict[str, list[object]](list)
    for number, task in enumerate(task for book in books for order in book.orders for task in order.tasks):
        for option in task.options or ():
            uses[option.workstation].append((number, task.times(option), task.batch_on(option), task.needs_on(option)))
    classes = defaultdict[object, list[str]](list)
    for station in books[0].workstations:
        classes[station.model_dump_json(exclude={"id"}), tuple(uses[station.id])].append(station.id)
    return {name: tuple(names) for names in classes.values() for name in names}


def first_of_alike(placement: Iterable[str], alike: Mapping[str, tuple[str, ...]]) -> tuple[str, ...]:
    """Spell placements that differ only among alike workstations in one way, so that their votes are not split."""
    return tuple(
        sorted(name for names, taken in Counter(map(alike.__getitem__, placement)).items() for name in names[:taken])
    )


def cobot_choices(placements: Sequence[tuple[str, ...]], dearest: tuple[str, ...], price: Price) -> list[Choice]:
    """Shortlist the commonest placements of one count, the one made of the commonest workstations, and `dearest`.

    The last two may be best on average although they are best for no single book.
    """
    size, votes = len(placements[0]), Counter(name for placement in placements for name in placement)
    commonest = tuple(sorted(sorted(votes, key=lambda name: (-votes[name], name))[:size]))
    ranked = sorted(
        set(placements), key=lambda each: (-placements.count(each), -sum(map(votes.__getitem__, each)), each)
    )
    shortlist = dict.fromkeys([*ranked[:SHORTLIST], commonest, dearest])
    return [Choice("cobots", places, size * price.once, size * price.monthly) for places in shortlist]


def offered_choices(shop: Shop, offer: Offer) -> list[Choice]:
    """Return the offer at each place that it allows. Its place may be an id or a group."""
    hours: dict[str, float] = {}
    groups: dict[str, tuple[str | None, ...]]
    if offer.kind == "worker":
        groups = {each.id: each.groups for each in shop.resources}
        hours = {each.id: weekly_hours(each.shifts) for each in shop.resources}
    else:
        groups = {each.id: (each.group,) for each in shop.workstations}
        for station in (each for each in shop.workstations if each.slots and not each.outside):
            if offer.kind == "machine":
                hours[station.id] = 0
            elif added := _added_shifts(station, offer.kind):
                hours[station.id] = weekly_hours(station.shifts + added) - weekly_hours(station.shifts)
    named = (
        [offer.place] if offer.place in groups else [n for n in groups if not offer.place or offer.place in groups[n]]
    )
    if offer.place and groups and not named:
        raise InputError(f"the shop has no {show(offer.place)}", suggest(offer.place, groups), place=offer.kind)
    if not (places := [name for name in named if name in hours]):
        cause = f"{show(offer.place)} is not" if offer.place else "there is nothing that is"
        cure = "Name another, or leave it out." if hours else "Add that to the shop's file, or leave it out."
        raise InputError(f"{cause} {_NEEDED[offer.kind]}", cure, place=offer.kind)
    once, monthly, hourly = offer.price
    if hourly and (unpaid := [name for name in places if not hours[name]]):
        cause = f"{show(unpaid[0])} has no shifts, so the paid hours are unknown"
        raise InputError(cause, "Give the price by the month, such as 4500/month.", place=offer.kind)
    return [Choice(offer.kind, (name,), once, monthly + hourly * hours[name] * WEEKS_A_MONTH) for name in places]


class Work(NamedTuple):
    """These are working times, by the id of the workstation and of the resource."""

    stations: defaultdict[str, float]
    resources: defaultdict[str, float]


def work_done(books: Sequence[Shop], plans: Sequence[Plan]) -> Work:
    done = Work(defaultdict(float), defaultdict(float))
    for book, plan in zip(books, plans, strict=True):
        for lot, work in zip(plan.lots, lot_work(book, plan).working.tolist(), strict=True):
            done.stations[lot.workstation] += work
            for name in lot.resources:
                done.resources[name] += work
    return done


def by_work_saved(shop: Shop, work: Work) -> list[str]:
    """Rank the places for a cobot by the worth of the working time that it would save in today's plans."""
    saved = {
        each.id: work.stations[each.id] * float(each.cost_factor * (1 - shop.cobot_factors(each)[1]))
        for each in shop.workstations
        if each.cobot == "allowed"
    }
    return sorted(saved, key=lambda name: -saved[name])


def busiest(shop: Shop, offer: Sequence[Choice], work: Work, alike: Mapping[str, tuple[str, ...]]) -> list[Choice]:
    """Shortlist an offer at the places with most work for each open hour, of which no two are alike."""
    of_workers = offer[0].kind == "worker"
    parts: Sequence[Workstation | Resource] = shop.resources if of_workers else shop.workstations
    done = work.resources if of_workers else work.stations
    load = {
        each.id: done[each.id] / (most_units(each.capacity) or 1) / (weekly_hours(each.shifts) or 7 * 24)
        for each in parts
    }
    distinct: dict[object, Choice] = {}
    for choice in sorted(offer, key=lambda choice: -load[choice.places[0]]):
        distinct.setdefault(choice.places if of_workers else alike[choice.places[0]], choice)
    return list(distinct.values())[:SHORTLIST]


def weekly_hours(shifts: tuple[Shift, ...]) -> float:
    return sum(closes - opens for opens, closes in weekly_windows(shifts, 0)) / 3600


def _added_shifts(station: Workstation, kind: str) -> tuple[Shift, ...]:
    added = []
    for day in range(7):
        if shifts := [shift for shift in station.shifts if day in shift.days]:
            closes = max(shift.begin + shift.seconds for shift in shifts)
            free = min(shift.begin for shift in shifts) + DAY_SECONDS - closes
            if (length := min(ADDED_HOURS[kind] * 3600, free)) > 0:
                days = ((day + closes // DAY_SECONDS) % 7,)
                added.append(Shift(days, closes % DAY_SECONDS, (closes + length) % DAY_SECONDS))
    return tuple(added)


def _with_stations(shop: Shop, changes: Mapping[str, Mapping[str, object]], **more: object) -> Shop:
    stations = tuple(each.model_copy(update=changes.get(each.id)) for each in shop.workstations)
    return shop.model_copy(update={"workstations": stations, **more})


def _unused(name: str, parts: Sequence[Workstation | Resource]) -> str:
    taken = {part.id for part in parts}
    return next(new for number in count(2) if (new := f"{name[:40]} ({number})") not in taken)


def _with_machine(shop: Shop, station: Workstation) -> Shop:
    """The new machine has one slot, no cobot and no downtime, and can do all that the old one can."""
    name = _unused(station.id, shop.workstations)
    new = station.model_copy(update={"id": name, "capacity": 1, "cobot": "never", "downtime": ()})

    def widened(task: Task) -> Task:
        own = [each for each in task.options or () if each.workstation == station.id]
        more = tuple(each.model_copy(update={"workstation": name}) for each in own)
        return task.model_copy(update={"options": (*(task.options or ()), *more)}) if more else task

    orders = tuple(order.model_copy(update={"tasks": tuple(map(widened, order.tasks))}) for order in shop.orders)
    return shop.model_copy(update={"workstations": (*shop.workstations, new), "orders": orders})


def _with_worker(shop: Shop, name: str) -> Shop:
    def grown(resource: Resource) -> Resource:
        old = resource.capacity
        new = old + 1 if isinstance(old, int) else tuple((time, units + bool(units)) for time, units in old)
        return resource.model_copy(update={"capacity": new})

    return shop.model_copy(
        update={"resources": tuple(grown(each) if each.id == name else each for each in shop.resources)}
    )


def _with_hours(shop: Shop, station: Workstation, kind: str) -> Shop:
    """Open hours are of no use without people, so one resource for each need works them as well."""
    added, resources = _added_shifts(station, kind), {each.id: each for each in shop.resources}
    staffed: set[str] = set()
    for need in _needs_at(shop, station):
        able = [each for each in shop.resources if each.id == need.resource or need.group in each.groups]
        if not (able := [each for each in able if each.shifts and each.id not in staffed]):
            continue
        who = max(able, key=lambda each: weekly_hours(each.shifts + added) - weekly_hours(each.shifts))
        if who.capacity == 1 or need.resource:
            staffed.add(who.id)
            resources[who.id] = who.model_copy(update={"shifts": who.shifts + added})
        else:  # One member of a crew is paid for, not all.
            name = _unused(who.id, list(resources.values()))
            resources[name] = who.model_copy(update={"id": name, "capacity": 1, "shifts": added})
    return _with_stations(shop, {station.id: {"shifts": station.shifts + added}}, resources=tuple(resources.values()))


def _needs_at(shop: Shop, station: Workstation) -> list[Need]:
    of_tasks: dict[Need, None] = {}
    for task in (task for order in shop.orders for task in order.tasks):
        if task.group is not None and task.group == station.group:
            of_tasks |= dict.fromkeys(task.needs)
        # The first option is enough, where several name the workstation with other workers.
        elif option := next((each for each in task.options or () if each.workstation == station.id), None):
            of_tasks |= dict.fromkeys(task.needs_on(option))
    return [*station.needs, *of_tasks]
