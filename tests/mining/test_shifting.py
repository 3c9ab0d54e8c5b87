"""The bottleneck of a moment is the workstation in the longest active period."""

import numpy as np
import pandas as pd

from eventlogs import columns
from mining import shifting
from mining.events import encode
from mining.shifting import WindowGuide, bottlenecks_over_time
from shopfloor.objective import Objective
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop

LOTS = [("A", 0, 20), ("A", 20, 40), ("B", 10, 15), ("B", 35, 50), ("A", 60, 65), ("B", 65, 70), ("A", 70, 80)]


def test_the_bottleneck_shifts_to_the_longest_active_period():
    stations, *times = zip(*LOTS, strict=True)
    start, end = (pd.to_datetime(list(each), unit="us") for each in times)
    log = pd.DataFrame({columns.CASE: range(7), columns.WORKSTATION: stations, columns.START: start, columns.END: end})
    found = bottlenecks_over_time(encode(log), moments=8)
    assert found.moment.tolist() == [5, 15, 25, 35, 45, 55, 65, 75]
    assert found.workstation.tolist() == [0, 0, 0, 0, 1, -1, 1, 0]
    assert found.active_period.tolist() == [40, 40, 40, 40, 15, 0, 5, 10]


def test_tasks_weigh_more_where_the_bottleneck_shifts_and_a_sample_shows_the_same(monkeypatch):
    tasks = [{"id": "T", "group": station, "duration": end - start} for station, start, end in LOTS]
    orders = [{"id": f"O{n}", "tasks": [task]} for n, task in enumerate(tasks)]
    shop = Shop.model_validate({"workstations": [{"id": name, "group": name} for name in "AB"], "orders": orders})
    lots = tuple(Lot(f"O{n}", "T", station, 0, 1, start, end) for n, (station, start, end) in enumerate(LOTS))
    plan = Plan(cobots=(), lots=lots, objective=Objective.of("makespan"), value=80, makespan=80, cost=80)
    whole = WindowGuide().advise(shop, [plan]).task
    monkeypatch.setattr(shifting, "MOST_EVENTS", 1)
    sampled = WindowGuide().advise(shop, [plan]).task
    assert whole[:3].max() < whole[4:].min() and sampled[:3].max() < sampled[4:].min()
    assert not np.allclose(whole, sampled)
