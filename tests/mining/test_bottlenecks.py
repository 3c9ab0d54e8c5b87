import random

import pandas as pd
import pm4py
import pytest

from eventlogs import columns
from eventlogs.plans import plans_to_log
from mining.critical import critical_lots
from mining.events import encode
from mining.knowledge import mine
from shopfloor.errors import InputError
from tests.eventlogs.scheduling import list_schedule, shop_of
from tests.support import shared_data

BARE = ["case:concept:name", "org:resource", "start_timestamp", "time:timestamp"]


def log_of(shop):
    return plans_to_log(shop, [list_schedule(shop)])


def evidence(log):
    return {each.workstation: each for each in mine(log).bottlenecks}


def random_shop(seed):
    dice = random.Random(seed)
    return shop_of({f"O{n}": [(name, dice.randint(1, 6)) for name in dice.sample("ABCDE", 4)] for n in range(6)})


def test_figures_of_a_small_line():
    # Saw 0-2-4-6; Mill 2-12-22-32; two lots side by side in the Oven at 12, 22 and 32, for 4.
    shop = shop_of(
        {o: [("Saw", 2), ("Mill", 10), ("Oven", 4, {"amount": 2})] for o in "ABC"}, {"Oven": {"capacity": 4}}
    )
    found = evidence(log_of(shop))
    assert next(iter(found)) == "Mill"
    figures = {n: (b.utilisation, b.waiting, b.active_period, b.critical_share) for n, b in found.items()}
    assert figures["Saw"] == pytest.approx((6 / 36, 2, 6, 2 / 36))
    assert figures["Mill"] == pytest.approx((30 / 36, 8, 30, 30 / 36))
    assert figures["Oven"] == pytest.approx((24 / 4 / 36, 0, 4, 4 / 36))
    assert evidence(log_of(shop)[BARE])["Oven"].utilisation == pytest.approx(12 / 36)


def test_an_unlimited_workstation_is_never_full():
    shop = shop_of({o: [("Rack", 50), ("Saw", 10)] for o in "ABCDEF"}, {"Rack": {"capacity": "unlimited"}})
    found = evidence(log_of(shop))
    assert list(found) == ["Saw", "Rack"] and found["Rack"].utilisation == 0


def test_waiting_for_a_longer_branch_is_not_blamed_on_the_workstation():
    shop = shop_of({"A": [("Saw", 50), ("Mill", 5, {"after": []}), ("Lathe", 5), ("Fit", 5, {"after": ["T1", "T3"]})]})
    assert evidence(log_of(shop))["Fit"].waiting == 0


def test_plans_are_averaged():
    shop = random_shop(0)
    plans = [list_schedule(shop), list_schedule(shop, cobots=["A"])]
    one, two, both = (evidence(plans_to_log(shop, some)) for some in (plans[:1], plans[1:], plans))
    for name in both:
        for figure in ("utilisation", "total_waiting", "critical_share", "cobot_share"):
            mean = (getattr(one[name], figure) + getattr(two[name], figure)) / 2
            assert getattr(both[name], figure) == pytest.approx(mean)
    assert two["A"].cobot and not both["A"].cobot


@pytest.mark.parametrize("seed", range(20))
def test_critical_lots_are_those_without_slack(seed):
    shop = random_shop(seed)
    plan = list_schedule(shop)
    latest, next_start = {}, {}
    for lot in reversed(plan.lots):
        end = min(next_start.get(key, plan.makespan) for key in (lot.order, lot.workstation))
        latest[lot] = next_start[lot.order] = next_start[lot.workstation] = end - (lot.end - lot.start)
    log = plans_to_log(shop, [plan])
    for known in (log, log[BARE].sample(frac=1, random_state=seed)):
        events = encode(known)
        found = log.loc[known.index[events.row[critical_lots(events)]], ["case:order", "concept:name"]]
        assert set(map(tuple, found.values)) == {lot[:2] for lot in plan.lots if latest[lot] == lot.start}


def test_waiting_is_that_of_the_performance_graph():
    log = log_of(random_shop(1))[BARE]
    graph = pm4py.discover_performance_dfg(log.copy(), activity_key="org:resource")[0]
    for name, found in evidence(log).items():
        assert found.total_waiting == pytest.approx(sum(arc["sum"] for (_, to), arc in graph.items() if to == name))


def test_gaps_and_single_timestamps():
    log = log_of(random_shop(2))[BARE]
    log.loc[0, "org:resource"] = log.loc[1, "time:timestamp"] = log.loc[2, "start_timestamp"] = None
    before = log.copy()
    assert (mine(log).events, mine(log).events_left_out) == (22, 2)
    pd.testing.assert_frame_equal(log, before)
    worst = mine(log.drop(columns="start_timestamp")).bottlenecks[0]
    assert worst.utilisation == 0 and worst.waiting > 0
    assert mine(log[:0]).bottlenecks == mine(log[:1]).bottlenecks == ()


def test_unusable_columns_are_named():
    log = log_of(random_shop(2))[BARE]
    with pytest.raises(InputError, match="org:resource"):
        mine(log.drop(columns="org:resource"))
    with pytest.raises(InputError, match="time:timestamp"):
        mine(log.astype({"time:timestamp": str}))


def test_a_real_machine_shop():
    table = pd.read_csv(shared_data() / "logs" / "production.csv")
    times = [pd.to_datetime(table[f"{name} Timestamp"]) for name in ("Start", "Complete")]
    knowledge = mine(pd.DataFrame(dict(zip(BARE, [table["Case ID"], table["Resource"], *times], strict=True))))
    assert knowledge.cases == 225
    assert {"Machine 4", "Machine 5", "Machine 6"} <= {b.workstation.split(" - ")[0] for b in knowledge.bottlenecks[:5]}


def test_instants_that_share_a_time_keep_the_order_of_the_rows():
    names, times = ["Saw", "Mill", "Deburr"], pd.to_datetime([0, 0, 0], unit="s")
    events = encode(pd.DataFrame({columns.CASE: "A", columns.WORKSTATION: names, columns.END: times}))
    assert [events.workstations[each] for each in events.workstation] == names
