"""The Python timing routine and the general kernel give every list of lots the same times."""

import random

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from memetic.shop.general.resources import held_names
from memetic.shop.general.rules import prices_of, with_holding, write_rules
from memetic.shop.general.timing import LOT, new_clock, time_lots
from memetic.shop.layout import lay_out
from shopfloor.objective import Objective
from shopfloor.shop.checker import check
from shopfloor.shop.plan import Plan
from shopfloor.shop.remainder import Opening, RemainingShop
from shopfloor.shop.table import tabulate
from shopfloor.shop.timing import PartialSchedule, named_lot
from shopfloor.shop.work import lot_work
from tests.support import general_shops
from tests.support.general_strategies import staffed_shops

MAKESPAN = Objective(name="makespan", makespan_weight=1.0)


def with_busy_slots(shop, rng):
    openings = [
        Opening(station.id, 0, rng.randrange(200), rng.choice(["Red", "White", None]))
        for station in shop.workstations
        if rng.random() < 0.3
    ]
    return RemainingShop(**{name: getattr(shop, name) for name in shop.model_fields_set}, openings=openings)


def random_lots(table, layout, rng):
    """Yield the option, the kernel's slot and the pieces of each lot, with the tasks in an order that can run."""
    done = set()
    while left := [task for task in range(len(table.amount)) if task not in done]:
        task = rng.choice([task for task in left if done.issuperset(table.predecessors(task))])
        done.add(task)
        options = range(table.option_start[task], table.option_start[task + 1])
        places = [
            (option, int(layout.options["first_slot"][option]) + slot)
            for option in (options if table.split[task] else [rng.choice(options)])
            for slot in range(min(4, layout.options["slots"][option]))
        ]
        places = list({slot: (option, slot) for option, slot in places}.values())
        amount, least = int(table.amount[task]), int(table.min_lot[task])
        count = rng.randint(1, min(len(places), amount // least))
        cuts = [0, *sorted(rng.randint(0, amount - count * least) for _ in range(count - 1)), amount - count * least]
        for number, place in enumerate(rng.sample(places, count)):
            yield *place, least + cuts[number + 1] - cuts[number]


def kernel_times(table, layout, cobots, listed):
    rules = write_rules(table, layout, prices_of(MAKESPAN))
    clock, lots = new_clock(layout, rules), np.zeros(len(listed), with_holding(LOT, rules))
    clock.cobots[:] = cobots
    lots["option"], lots["slot"], lots["pieces"] = zip(*listed, strict=True)
    lots["task"], lots["station"] = table.option_task[lots["option"]], table.option_workstation[lots["option"]]
    time_lots(layout, rules, clock, lots, len(lots))
    return lots, clock.figures[0]


@settings(max_examples=120, deadline=None, derandomize=True, database=None)
@given(general_shops() | staffed_shops(), st.integers(0, 2**32))
def test_python_and_the_kernel_agree_and_the_checker_accepts_their_times(shop, seed):
    rng = random.Random(seed)
    shop = with_busy_slots(shop, rng) if rng.random() < 0.4 else shop
    table = tabulate(shop)
    layout = lay_out(table, MAKESPAN)
    cobots = table.cobot_fixed | (table.cobot_allowed & [rng.random() < 0.5 for _ in table.slots])
    listed = list(random_lots(table, layout, rng))
    first_slots = np.cumsum(layout.shared_slots) - layout.shared_slots

    partial, lots, works = PartialSchedule(table), [], []
    timed, figures = kernel_times(table, layout, cobots, listed)
    misfit = figures["misfit"]
    for (option, slot, pieces), expected in zip(listed, timed, strict=True):
        task, station = int(expected["task"]), int(expected["station"])
        slot -= int(first_slots[station]) if layout.shared_slots[station] else 0
        held = held_names(table, option, int(expected["held"])) if table.resources.needs(option) else ()
        resources = [table.resources.ids.index(name) for name in held]
        lot = partial.time_lot(option, slot, pieces, cobots[station], partial.ready(task), resources)
        if lot is None:
            assert misfit > 0
            return  # The kernel goes on with a penalty, but such a list is no plan.
        assert (lot.start, lot.end, lot.work) == (expected["start"], expected["end"], expected["work"])
        partial.add(lot)
        lots.append(named_lot(table, lot))
        works.append(table.grid.time(lot.work))

    assert misfit == 0
    names, end = tuple(table.workstation_ids[at] for at in np.flatnonzero(cobots)), max(lot.end for lot in lots)
    figures = {"value": end, "makespan": end, "cost": figures["cost"] * table.grid.step, "states_tardiness": False}
    plan = Plan(cobots=names, lots=tuple(lots), objective=MAKESPAN, **figures)
    assert check(shop, plan, cobots=int(table.cobot_allowed.sum())) == []
    assert lot_work(shop, plan).working.tolist() == works
