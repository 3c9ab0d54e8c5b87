"""The bulk checker accepts exactly the lots that the checker proper accepts, and finds the same figures."""

import math
import random
from dataclasses import replace
from decimal import Decimal
from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

from shopfloor import limits
from shopfloor.formats.job_lists import parse_brandimarte
from shopfloor.formats.notes import Notes
from shopfloor.formats.rows import split_rows
from shopfloor.objective import Objective
from shopfloor.shop import checker
from shopfloor.shop.checker.bulk import totals_if_right
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.table import lot_arrays, tabulate
from tests.support.strategies import shops

CLAIMS = {"makespan", "bound", "cost", "tardiness", "objective"}


def random_plan(shop, rng):
    """Tasks may spread over slots and workstations, so the plan is feasible where all may split."""
    table, lots, free, ends = tabulate(shop), [], {}, {}
    cobots = [station.id for station in shop.workstations if station.cobot == "fixed"]
    cobots += [station.id for station in shop.workstations if station.cobot == "allowed"][: shop.cobots]
    for task in table.topological.tolist():
        options = range(*table.option_start[task : task + 2])
        places = [
            (option, slot) for option in options for slot in range(table.slots[table.option_workstation[option]] or 2)
        ]
        amount = table.amount.item(task)
        places = rng.sample(places, min(amount, len(places), rng.choice([1, 1, 2])))
        ready = max([table.release.item(task), *(ends[other] for other in table.predecessors(task))])
        for (option, slot), pieces in zip(places, [amount - len(places) + 1, 1], strict=False):
            name = table.workstation_ids[table.option_workstation[option]]
            cobot, start = int(name in cobots), max(ready, free.get((name, slot), 0))
            work = table.setup.item(option, cobot) + table.run_time(option, pieces, cobot)
            free[name, slot] = end = start + work + table.teardown.item(option, cobot)
            ends[task] = max(end, ends.get(task, 0))
            lots.append(Lot(table.order_ids[task], table.task_ids[task], name, slot, pieces, start, end))
    span = max(ends.values())
    return Plan(
        cobots=tuple(cobots), lots=tuple(lots), objective=Objective.of("cost"), value=-1, makespan=span, cost=-1
    )


def damaged(plan, rng):
    """Yield the plan with one lot changed in each way. Some of these plans are still feasible."""
    lots = list(plan.lots)
    lot, other = lots.pop(rng.randrange(len(lots))), rng.choice(plan.lots)
    shifts = (-1, 1, other.start - lot.start, other.end - lot.start, -lot.start)
    changes = [{"start": lot.start + shift, "end": lot.end + shift} for shift in shifts]
    changes += [{name: getattr(lot, name) + step} for name in ("slot", "pieces", "end") for step in (-1, 1)]
    changes += [{name: text} for name in ("order", "task", "workstation") for text in (getattr(other, name), "?")]
    changes += [{"slot": other.slot}, {"end": lot.end + 0.5}, {"end": 2**70}, {"resources": ("Ada",)}]
    for changed in ([], [lot, lot], *([lot._replace(**change)] for change in changes)):
        yield replace(plan, lots=(*lots, *changed))
    yield replace(plan, cobots=())


def assert_checkers_agree(shop, rng):
    feasible = random_plan(shop, rng)
    assert totals_if_right(shop, feasible, split=True)
    assert totals_if_right(shop, replace(feasible, lots=lot_arrays(shop, feasible)), split=True)
    for plan in (feasible, *damaged(feasible, rng)):
        split = rng.random() < 0.7
        with patch.object(checker, "BULK_LOTS", math.inf):
            violations = checker.check(shop, plan, split=split)
        with patch.object(checker, "BULK_LOTS", 0):
            assert checker.check(shop, plan, split=split) == violations
        right = all(rule in CLAIMS or rule.startswith("cobot") for rule, _ in violations)
        assert bool(totals_if_right(shop, plan, split=split)) == right


@settings(max_examples=25, derandomize=True, deadline=None)
@given(shops(), st.integers(0, 999), st.sampled_from([1, 3]), st.sampled_from([None, "0.333333333333333333333333"]))
def test_both_checkers_agree_on_shops_in_records(shop, seed, min_lot, factor):
    shop = shop.model_copy(update={"cobot_factor": Decimal(factor)}) if factor else shop
    assert_checkers_agree(shop, random.Random(seed))
    plan, rules = random_plan(shop, random.Random(seed)), {"min_lot": min_lot, "split": True}
    orders = [o.model_copy(update={"tasks": [t.model_copy(update=rules) for t in o.tasks]}) for o in shop.orders]
    strict = shop.model_copy(update={"orders": orders})
    too_small = any(violation.rule == "min_lot" for violation in checker.check(strict, plan))
    assert bool(totals_if_right(strict, plan, split=False)) != too_small


def test_both_checkers_agree_on_a_shop_in_arrays(monkeypatch):
    monkeypatch.setattr(limits, "LARGE", 0)
    shop = parse_brandimarte(split_rows("3 3\n2 2 3 4 1 5 1 2 6\n3 1 1 2 2 2 3 3 0 1 3 8\n1 1 2 4\n"), Notes())
    for seed in range(15):
        assert_checkers_agree(shop.model_copy(update={"cobots": seed % 3}), random.Random(seed))


@settings(max_examples=5, derandomize=True, deadline=None)
@given(shops())
def test_further_rules_are_left_to_the_checker_proper(shop):
    plan, (first, *others) = random_plan(shop, random.Random(0)), shop.workstations
    orders = [
        o.model_copy(update={"tasks": [t.model_copy(update={"family": "F"}) for t in o.tasks]}) for o in shop.orders
    ]
    stations = [first.model_copy(update={"downtime": [[0, 5]]}), *others]
    for change in ({"format": 2}, {"orders": orders}, {"workstations": stations}):
        assert totals_if_right(shop.model_copy(update=change), plan, split=True) is None
