"""This module counts and prices the lots that a new plan changes, and searches for a plan that changes few."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from math import inf
from statistics import median

from cobotshop.planning.replanning.past import Past, TaskKey
from cobotshop.planning.replanning.terms import price_of_time
from cobotshop.solving.algorithms import Search
from cobotshop.solving.options import Options
from memetic.budget import Budget
from memetic.outcome import Outcome, Snapshot, Status
from shopfloor.objective import Objective
from shopfloor.shop.checker import check
from shopfloor.shop.plan import Lot, Plan, in_sequence
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate

LOSS_SHARE = 0.1
"""By default, changing every coming lot costs this share of the loss."""
LOT_SHARE = 0.1
"""Where the orders' dates count, a change costs at least this share of the median task, as the loss may be near 0."""
FREE_SHARE = 0.4
"""The free search has this share of the time, and the steady one the rest."""
MOST_TASKS = 3_000
"""The steady search times the whole list for each move, which is too slow for more tasks."""

Place = tuple[str, str, str, TaskKey | None]
"""A lot's place is its order, its task, its workstation, and the task before it in its slot."""


class Steadiness:
    """The coming lots are those of the old plan whose tasks have not begun, and are still in the shop.

    `price` is that of a change in the shop's time unit, or None for the default.
    """

    def __init__(self, shop: Shop, old: Plan, past: Past, goal: Objective, price: float | None, frozen: float) -> None:
        self._table = table = tabulate(shop)
        self._tasks = table.task_numbers().keys() - past.begun.keys()
        self._unlimited = {station.id for station in shop.workstations if not station.slots}
        self._goal, self._per_time = goal, price_of_time(shop, goal)[0]
        self._price = None if price is None else price * self._per_time
        self.coming = list(self._places(old.lots))
        self._frozen_until = past.at + frozen if frozen else -inf
        self.wanted = bool(self.coming) and (price != 0 or frozen > 0)

    def changed(self, lots: Iterable[Lot]) -> list[Lot]:
        """Return the coming lots that these lots have on another workstation, or behind another task."""
        places, changed = Counter(place for _, place in self._places(lots)), []
        for lot, place in self.coming:
            places[place] -= 1
            if places[place] < 0:
                changed.append(lot)
        return changed

    def is_frozen(self, lot: Lot) -> bool:
        return lot.start < self._frozen_until

    def price(self, plans: Sequence[Plan]) -> float:
        """Return the price of a change in units of the loss. The default goes by the best of the plans."""
        return self._usual_price(plans) if self._price is None else self._price

    def price_in_time(self, plans: Sequence[Plan]) -> float:
        return float(f"{self.price(plans) / self._per_time:.4g}")

    def rank(self, plan: Plan, price: float) -> tuple[float, ...]:
        if not self.wanted:
            return plan.rank
        changed = self.changed(plan.lots)
        return sum(map(self.is_frozen, changed)), float(f"{plan.loss + price * len(changed):.12g}"), plan.rank[1]

    def searches(self, left: Shop) -> bool:
        return self.wanted and len(tabulate(left).amount) <= MOST_TASKS

    def after(
        self,
        free: Search,
        left: Shop,
        options: Options,
        start: Plan | None,
        whole: Callable[[Plan], Plan],
        on_compile: Callable[[], None],
    ) -> Search:
        """Return a search of `left` that goes on from the free one's plan, and from the old plan repaired.

        `whole` joins a plan of `left` to the past.
        """
        from memetic.shop.general.list_annealing.steady.search import OldLot, SteadySearch

        old = [OldLot(lot, place[3], self.is_frozen(lot)) for lot, place in self.coming]
        steady = SteadySearch(left, options.objective, options.cobots, old)
        steady.compile(on_compile)

        def search(watch: Callable[[Status], None] | None) -> Outcome:
            one = free(watch and (lambda status: watch(replace(status, done=FREE_SHARE * status.done))))
            starts = [*filter(None, [start]), *one.elite[:1]]
            if one.stopped_by == "interrupt" or not starts:
                return one
            if start and set(start.cobots) != set(starts[-1].cobots):
                starts.append(replace(start, cobots=starts[-1].cobots))
            known = [whole(plan) for plan in one.elite[:1] or starts]
            self._price = self.price(known)

            def joined(two: Outcome) -> Outcome:
                found = [plan for plan in two.elite if not check(left, plan, cobots=options.cobots)]
                stopped_by = "interrupt" if two.stopped_by == "interrupt" else one.stopped_by
                spent = {"seconds": one.seconds + two.seconds, "moves": one.moves + two.moves}
                return replace(one, elite=[*one.elite, *found], stopped_by=stopped_by, **spent)  # type: ignore[arg-type]

            def watch_second(status: Status) -> None:
                if watch:
                    snapshot: Snapshot | None = status.snapshot and status.snapshot.mapped(joined)
                    value, done = one.elite[0].value if one.elite else None, FREE_SHARE + (1 - FREE_SHARE) * status.done
                    watch(Status(one.seconds + status.seconds, done, value, snapshot))

            budget = Budget(options.time and max(1e-3, options.time - one.seconds), options.iterations)
            prices = self._price, self._usual_price(known)
            return joined(
                steady.run(starts, *prices, budget, seed=options.seed, threads=options.threads, watch=watch_second)
            )

        return search

    def _usual_price(self, plans: Sequence[Plan]) -> float:
        table, goal = self._table, self._goal
        share = LOSS_SHARE * min((plan.loss for plan in plans), default=0) / max(1, len(self.coming), len(self._tasks))
        work = float(table.grid.step) * median(table.least_by_task(table.one_lot_times()[:, 0]).tolist())
        dated = goal.tardiness_weight or goal.late_weight
        return max(share, (LOT_SHARE if dated else 1e-6) * max(work, float(table.grid.step)) * self._per_time)

    def _places(self, lots: Iterable[Lot]) -> Iterator[tuple[Lot, Place]]:
        last: dict[tuple[str, int], TaskKey] = {}
        for lot in in_sequence(lots):
            if (task := (lot.order, lot.task)) in self._tasks:
                slot = lot.workstation, lot.slot
                yield lot, (*task, lot.workstation, None if lot.workstation in self._unlimited else last.get(slot))
                last[slot] = task
