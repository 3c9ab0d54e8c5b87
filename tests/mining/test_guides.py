import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

from mining.guides import MinedGuide, make_guide
from mining.weighting import FLOOR
from shopfloor.errors import InputError
from shopfloor.objective import Objective
from tests.eventlogs.scheduling import list_schedule, shop_of
from tests.support import shops

SAW, MILL, PAINT, SPARE = range(4)
LINE = shop_of(
    {o: [("Saw", 2), ("Mill", 10), ("Paint", 3)] for o in "ABCD"}, {"Paint": {"cost_factor": 9}, "Spare": {}}
)


def test_weights_follow_the_evidence():
    weights = MinedGuide().advise(LINE, [list_schedule(LINE)])
    assert weights.cobot_to.argmax() == weights.cobot_from.argmin() == weights.workstation.argmin() == MILL
    assert weights.follows[SAW, MILL] > weights.follows[MILL, SAW] == weights.follows[SAW, SPARE]
    tasks = weights.task.reshape(4, 3)
    assert tasks[3, MILL] > tasks[0, MILL] > tasks[3, SAW] > tasks[0, PAINT]


def test_a_cost_objective_sends_cobots_where_the_money_goes():
    plan = list_schedule(LINE, objective=Objective(name="cost", cost_weight=1.0))
    assert MinedGuide().advise(LINE, [plan]).cobot_to.argmax() == PAINT


def test_a_starved_bottleneck_calls_for_the_order_that_can_reach_it_first():
    routings = {"A": [("Saw", 20), ("Mill", 40)], "B": [("Saw", 20), ("Mill", 40)], "C": [("Saw", 1), ("Mill", 40)]}
    shop = shop_of(routings)
    earlier = MinedGuide().advise(shop, [list_schedule(shop)]).earlier
    assert divmod(earlier.argmax(), 2) == (2, MILL)


def test_each_source_can_be_switched_off():
    def given_fields(**switches):
        weights = MinedGuide(**switches).advise(LINE, [list_schedule(LINE)])
        return {name for name, values in vars(weights).items() if values is not None}

    assert given_fields(patterns=False) == {"cobot_to", "cobot_from", "workstation", "task", "earlier", "later"}
    assert given_fields(bottlenecks=False) == {"cobot_to", "workstation", "follows"}
    assert given_fields(bottlenecks=False, patterns=False) == set()


def test_rounds_are_smoothed():
    old, new = [list_schedule(LINE)], [list_schedule(LINE, objective=Objective(name="cost", cost_weight=1.0))]
    guide = MinedGuide()
    assert guide.advise(LINE, []).cobot_to is None
    first, second = guide.advise(LINE, old), guide.advise(LINE, new)
    assert first.cobot_to[PAINT] < second.cobot_to[PAINT] < MinedGuide().advise(LINE, new).cobot_to[PAINT]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(shops())
def test_every_choice_keeps_a_chance(shop):
    weights = MinedGuide().advise(shop, [list_schedule(shop, seed=seed) for seed in range(2)])
    stations, tasks = len(shop.workstations), sum(len(order.tasks) for order in shop.orders)
    shapes = [*[(stations,)] * 3, (stations, stations), *[(tasks,)] * 3]
    arrays = [values for name, values in vars(weights).items() if name not in ("job", "price", "block")]
    assert [values.shape for values in arrays] == shapes and weights.job is None
    assert all(np.isfinite(values).all() and values.min() >= FLOOR for values in arrays)


@pytest.mark.parametrize("duration", [0, 10**15])
def test_extreme_times(duration):
    shop = shop_of({o: [("Saw", duration), ("Mill", duration)] for o in "ABC"}, time_unit="d")
    weights = MinedGuide().advise(shop, [list_schedule(shop)])
    assert all(
        values.mean() == pytest.approx(1)
        for name, values in vars(weights).items()
        if name not in ("job", "price", "block")
    )


def test_guides_by_name():
    assert make_guide("none") is None and isinstance(make_guide("mined"), MinedGuide)
    with pytest.raises(InputError, match="mined or none"):
        make_guide("minded")


SCRIPT = """
import hashlib, sys
from mining.guides import make_guide
from tests.eventlogs.scheduling import list_schedule, shop_of
assert "pm4py" not in sys.modules
shop = shop_of({f"O{n}": [(f"W{n * step % 7}", 1 + step % 2) for step in range(6)] for n in range(14)})
weights = make_guide("mined").advise(shop, [list_schedule(shop)])
print(hashlib.sha256(b"".join(each.tobytes() for each in vars(weights).values() if each is not None)).hexdigest())
"""


def test_advice_is_silent_and_independent_of_the_hash_seed():
    options = {"cwd": Path(__file__).parents[2], "capture_output": True, "text": True, "check": True}
    runs = [
        subprocess.run([sys.executable, "-c", SCRIPT], env=os.environ | {"PYTHONHASHSEED": s}, **options) for s in "12"
    ]
    assert runs[0].stdout == runs[1].stdout and len(runs[0].stdout.strip()) == 64
    assert runs[0].stderr == ""
