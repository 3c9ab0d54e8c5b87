"""This module checks the rules on how many cobots stand where."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.shop.checker.history import replanned_at
from shopfloor.shop.checker.violation import Violation
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop, Workstation
from shopfloor.values import whole
from shopfloor.wording import show, show_some


def cobot_rules(shop: Shop, plan: Plan, cobots: int | None) -> Iterator[Violation]:
    stations = {station.id: station for station in shop.workstations}
    limit = _cobot_limit(shop, plan, cobots)
    yield from _placement_rules(stations, plan.cobots, limit)
    for until, earlier in plan.earlier_cobots:
        for rule, message in _placement_rules(stations, earlier, limit):
            # A cobot may have been fixed since, and a replan may have fewer to place than its past had.
            if rule != "cobot fixed" and not (rule == "cobot count" and until <= replanned_at(plan)):
                yield Violation(rule, f"until {until}, {message}")


def _cobot_limit(shop: Shop, plan: Plan, cobots: int | None) -> int:
    limit = plan.run.get("cobots") if cobots is None else cobots
    if limit is None:
        return shop.cobots
    if isinstance(limit, str) and (typed := re.fullmatch(r"([0-9]{1,5})|([0-9]{1,3}(?:\.[0-9]{1,20})?)%", limit)):
        return int(typed[1]) if typed[1] else math.ceil(Fraction(typed[2]) * len(shop.workstations) / 100)
    try:
        return whole(0, limits.WORKSTATIONS)(limit)
    except InputError as error:
        error.place = 'the plan\'s field "run", field "cobots"' if cobots is None else "cobots"
        raise


def _placement_rules(stations: dict[str, Workstation], cobots: Iterable[str], limit: int) -> Iterator[Violation]:
    listed = Counter(cobots)
    for name, times in listed.items():
        if times > 1:
            yield Violation("cobot doubled", f"workstation {show(name)} has {times} cobots, but takes at most one")
        if name not in stations:
            yield Violation("cobot unknown", f"a cobot stands at {show(name)}, which is no workstation of the shop")
        elif stations[name].cobot == "never":
            yield Violation("cobot never", f"a cobot stands at {show(name)}, which never takes one")
    for name, station in stations.items():
        if station.cobot == "fixed" and name not in listed:
            yield Violation("cobot fixed", f'the fixed cobot at {show(name)} is missing from "cobots"')
    placed = [name for name in listed if name in stations and stations[name].cobot != "fixed"]
    if len(placed) > limit:
        yield Violation("cobot count", f"the limit is {limit}, but the plan places {len(placed)}: {show_some(placed)}")
