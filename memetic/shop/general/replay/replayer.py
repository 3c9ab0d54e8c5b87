"""A replayer prepares a plan once, and then replays it on several threads."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from memetic.shop.general.replay.lots import PlannedLots
from memetic.shop.general.replay.replayed import Replayed
from memetic.shop.general.replay.timing import replay_lots
from memetic.shop.general.resources import write_resources
from memetic.shop.general.rules import Rules, prices_of, write_rules
from memetic.shop.general.timing import new_clock
from memetic.shop.layout import lay_out
from shopfloor.shop.calendar import FOREVER
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate

FINE_SPAN = 2**36
"""Ticks are halved until the plan spans about this many, so that rounding a drawn time biases nothing."""
LOTS_A_CALL = 2_000_000
"""One call of the kernel times about this many lots at most, so that an interrupt is soon heard."""

_COUNTS = ("paused", "failures", "stranded")
_LOT_TIMES = tuple(f"planned_{name}" for name in ("setup", "rest", "start", "setup_end", "end"))


def replay(shop: Shop, plan: Plan, samples: int, seed: int = 0, threads: int = 1) -> Replayed:
    """Replays a plan that keeps the shop's rules.

    A lot's draws depend only on the seed, the sample, its task and its number within that task. So two plans see the
    same random numbers, and the result does not depend on `threads`.
    """
    return Replayer(shop, plan).run(samples, seed, threads)


class Replayer:
    def __init__(self, shop: Shop, plan: Plan) -> None:
        self._shop, table = shop, tabulate(shop)
        self._layout = layout = lay_out(table, plan.objective)
        rules = write_rules(table, layout, prices_of(plan.objective))
        # Every shop gets resources, if only empty ones, so that the kernel is compiled once.
        resources = rules.resources or write_resources(table, layout.shared_slots, 0.0)
        rules = rules._replace(resources=resources, openings=np.append(rules.openings, rules.openings[:1]))
        planned = PlannedLots(shop, plan, resources.stations["first"])
        self._positions, self._parts, self._rules = planned.positions, 1, rules

        probe = _without_draws(planned.lots)
        probe["past"] = True
        self._time(probe, 0, range(1))
        if (early := (probe["soonest"] < probe["planned_start"]) & ~planned.lots["past"]).any():
            planned.keep_waits(np.flatnonzero(early))

        self._lots = lots = planned.lots
        self._parts = _parts_of_a_tick(rules, lots)
        self._rules = _refined(rules, self._parts)
        for name in (*_LOT_TIMES, "not_before", "longest", "mtbf", "mttr"):
            lots[name] = _finer(lots[name], self._parts)

    def run(self, samples: int, seed: int = 0, threads: int = 1) -> Replayed:
        size = max(1, min(LOTS_A_CALL // len(self._lots), -(-samples // threads)))
        calls = [range(first, min(first + size, samples)) for first in range(0, samples, size)]

        def call(own: range) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            lots = self._lots.copy()
            return *self._time(lots, seed, own), np.stack([lots[name] for name in _COUNTS])

        if threads > 1:
            with ThreadPoolExecutor(threads, thread_name_prefix="replay") as pool:
                ends, costs, counts = zip(*pool.map(call, calls), strict=True)
        else:
            ends, costs, counts = zip(*map(call, calls), strict=True)
        totals = np.sum(counts, axis=0)[:, np.argsort(self._positions)]
        return Replayed(
            shop=self._shop,
            order_ends=self._in_unit(np.concatenate(ends)),
            cost=self._in_unit(np.concatenate(costs)),
            **dict(zip(_COUNTS, totals, strict=True)),
        )

    def lot_times(self, sample: int | None = None, seed: int = 0) -> np.ndarray:
        """Returns the starts, setup ends and ends of the plan's lots in one sample, or without draws for None."""
        lots = _without_draws(self._lots) if sample is None else self._lots.copy()
        self._time(lots, seed, range(sample or 0, (sample or 0) + 1))
        times = np.stack([lots[name] for name in ("start", "setup_end", "end")])
        return self._in_unit(times[:, np.argsort(self._positions)])

    def _time(self, lots: np.ndarray, seed: int, samples: range) -> tuple[np.ndarray, np.ndarray]:
        ends, costs = np.zeros((len(samples), len(self._shop.orders))), np.zeros(len(samples))
        clock, key = new_clock(self._layout, self._rules), (int(seed) + 2**63) % 2**64 - 2**63
        replay_lots(self._layout, self._rules, clock, lots, key, samples.start, ends, costs)
        return ends, costs

    def _in_unit(self, times: np.ndarray) -> np.ndarray:
        step = self._shop.grid.step
        return times / self._parts * float(step.numerator) / float(step.denominator)


def _without_draws(lots: np.ndarray) -> np.ndarray:
    lots = lots.copy()
    lots["spread"] = lots["mtbf"] = 0
    return lots


def _parts_of_a_tick(rules: Rules, lots: np.ndarray) -> int:
    """Returns a power of two, by which floats divide exactly."""
    assert rules.resources
    failing = lots[lots["mtbf"] > 0]
    repairs = ((1 + (failing["planned_setup"] + failing["planned_rest"]) / failing["mtbf"]) * failing["mttr"]).sum()
    span = max(lots["planned_end"].max(), lots["not_before"].max(), rules.stations["period"].max(), 1) + repairs
    latest = max(rules.windows["opens"].max(), rules.resources.steps["time"].max(initial=1))
    return 1 << max(0, int(min(FINE_SPAN / span, 2**56 / latest)).bit_length() - 1)


def _finer(times: np.ndarray, parts: int) -> np.ndarray:
    return np.where(times >= FOREVER // parts, FOREVER, times * parts)


def _refined(rules: Rules, parts: int) -> Rules:
    """Returns the rules with the times that the replay reads counted in parts of a tick."""

    def scaled(records: np.ndarray, *names: str) -> np.ndarray:
        records = records.copy()
        for name in names:
            records[name] = _finer(records[name], parts)
        return records

    resources = rules.resources
    assert resources
    return rules._replace(
        release=rules.release * parts,
        stations=scaled(rules.stations, "period", "open_time", "longest"),
        windows=scaled(rules.windows, "opens", "closes", "worked"),
        openings=scaled(rules.openings, "free"),
        resources=resources._replace(
            openings=resources.openings * parts, steps=scaled(resources.steps, "time"), wait=resources.wait * parts
        ),
    )
