import csv
import random
from itertools import combinations

import pandas as pd
import pytest

import cobotshop
from cobotshop import compare
from cobotshop.planning.logs import reading_of
from eventlogs import columns
from eventlogs.inference import Rules, infer_shop
from eventlogs.plans import plans_to_log
from mining.conformance.alignment import Aligner
from mining.conformance.precedence import Precedence, members
from shopfloor.errors import InputError
from shopfloor.formats import write_plan, write_problem
from shopfloor.objective import Objective
from shopfloor.shop.plan import Lot, Plan
from tests.support import shared_data

CHAIN = {"A": [], "B": ["A"], "C": ["B"], "D": ["C"]}
DIAMOND = {"A": [], "B": ["A"], "C": ["A"], "D": ["B", "C"]}


def planned(graph, *, orders=("O1",), amount=1):
    """Each task takes 100 min on M1, one after the other."""
    builder = cobotshop.ShopBuilder(time_unit="min").add_workstation("M1", group="G").add_workstation("M2", group="G")
    lots = []
    for order in orders:
        builder.add_order(order)
        for task, after in graph.items():
            builder.add_task(order, task, group="G", duration=100 // amount, amount=amount, after=after)
            lots.append(Lot(order, task, "M1", 0, amount, 100 * len(lots), 100 * len(lots) + 100))
    end, goal = lots[-1].end, Objective(name="makespan", makespan_weight=1.0)
    return builder.build(), Plan(cobots=(), lots=tuple(lots), objective=goal, value=end, makespan=end, cost=end)


def history(tasks, *, minutes=None, stations=None, pieces=None, order="O1"):
    ends = pd.Series(minutes or [100] * len(tasks)).cumsum()
    origin = pd.Timestamp("2024-03-01", tz="UTC")
    log = {
        columns.CASE: order,
        columns.TASK: list(tasks),
        columns.WORKSTATION: stations or "M1",
        columns.START: origin + pd.to_timedelta(ends.shift(fill_value=0), unit="min"),
        columns.END: origin + pd.to_timedelta(ends, unit="min"),
    }
    return pd.DataFrame(log | ({columns.PIECES: pieces} if pieces else {}))


def found(comparison, aspect=None):
    return [(each.task, each.kind) for each in comparison.findings if aspect in (None, each.aspect)]


@pytest.mark.parametrize(
    ("graph", "trace", "expected"),
    [
        (CHAIN, "ABCD", []),
        (DIAMOND, "ACBD", []),
        (DIAMOND, "ABCBCD", []),
        (CHAIN, "AABCD", []),
        (CHAIN, "ACD", [("B", "skipped")]),
        (CHAIN, "ABXCD", [("X", "unplanned")]),
        (CHAIN, "ABCBD", [("B", "repeated")]),
        (CHAIN, "ABCBCD", [("B", "repeated"), ("C", "repeated")]),
        (CHAIN, "ACBD", [("B", "out of order")]),
        (CHAIN, "DABC", [("D", "out of order")]),
        (CHAIN, "CAD", [("B", "skipped"), ("A", "out of order")]),
    ],
)
def test_routing(graph, trace, expected):
    assert found(compare(*planned(graph), history(trace)), "routing") == expected


def test_partial_reports_are_merged_before_durations_and_workstations_are_compared():
    log = history("AABCD", minutes=[40, 60, 150, 110, 50], stations=["M1", "M1", "M1", "M2", "M1"])
    comparison = compare(*planned(CHAIN), log.iloc[::-1])
    assert found(comparison) == [("B", "longer"), ("C", "other workstation"), ("D", "shorter")]
    assert comparison.table.loc[0, ["planned_time", "actual_time"]].tolist() == [100, 150]
    assert found(compare(*planned(CHAIN), log, tolerance="50%")) == [("C", "other workstation")]


def test_pieces_passed_on_in_parts_are_no_repeat():
    log = history("ABABCD", minutes=[50, 50, 50, 50, 100, 100], pieces=[2, 2, 2, 2, 4, 4])
    assert found(compare(*planned(CHAIN, amount=4), log)) == []


def test_unfinished_and_missing_orders_are_no_deviation():
    log = pd.concat([history("AB", minutes=[100, 20]), history("A", order="O9")])
    comparison = compare(*planned(CHAIN, orders=("O1", "O2")), log)
    assert comparison.deviations == ()
    states = {each.order: each.kind for each in comparison.findings}
    assert states == {"O1": "unfinished", "O2": "not in the log", "O9": "not in the plan"}


def test_a_last_task_with_pieces_left_is_unfinished():
    log = history("ABCD", minutes=[100, 100, 100, 25], pieces=[4, 4, 4, 1])
    assert found(compare(*planned(CHAIN, amount=4), log)) == [("", "unfinished")]


def test_what_the_log_cannot_tell_is_not_compared():
    comparison = compare(*planned(CHAIN), history("ABD", stations="Ann").drop(columns=columns.START))
    assert (found(comparison), comparison.aspects, len(comparison.notes)) == ([("C", "skipped")], ("routing",), 2)


@pytest.mark.parametrize(
    ("log", "options", "message"),
    [
        (history("AB", order="7"), {}, r'no order of the log \("7"\) is in the plan \("O1"\)'),
        (history("XY"), {}, "no task of the log"),
        (history("AB").iloc[:0], {}, "no events"),
        (history("AB"), {"tolerance": 0.5}, "not a percentage"),
        (history("AB"), {"tolerance": "-5%"}, "not a percentage"),
    ],
)
def test_refusals(log, options, message):
    with pytest.raises(InputError, match=message):
        compare(*planned(CHAIN), log, **options)


def test_a_plan_of_another_shop_is_refused():
    with pytest.raises(InputError, match="does not fit this shop"):
        compare(planned(CHAIN)[0], planned({"X": []})[1], history("AB"))


def test_alignments_keep_as_many_steps_as_an_exhaustive_search():
    rng = random.Random(0)
    for _ in range(60):
        after = {f"T{task}": [f"T{other}" for other in range(task) if rng.random() < 0.4] for task in range(6)}
        graph = Precedence(planned(after)[0].orders[0])
        trace = rng.choices(range(6), k=7)

        def fits(steps, graph=graph, trace=trace):
            pairs = combinations([trace[step] for step in steps], 2)
            return all(first != second and not graph.before[first] >> second & 1 for first, second in pairs)

        most = max(size for size in range(8) for steps in combinations(range(7), size) if fits(steps))
        exact, greedy = Aligner().align(graph, trace), Aligner(seconds=0).align(graph, trace)
        assert fits(members(exact.fitting)) and fits(members(greedy.fitting))
        assert exact.fitting.bit_count() == most


def test_a_wide_graph_is_compared_and_the_shortcut_is_named():
    parts = [f"P{number}" for number in range(200)]
    comparison = compare(*planned({part: [] for part in parts} | {"Join": parts}), history(["Join", *parts[::-1]]))
    assert found(comparison) == [("Join", "out of order")]
    assert "too tangled" in comparison.notes[0]


@pytest.mark.parametrize("by_activity", [False, True])
def test_an_inferred_shop_matches_its_own_log(by_activity):
    log = history("AABCBAAC", stations=["M1", "M1", "M1", "M2", "M1", "M2", "M1", "M2"])
    shop, _ = infer_shop(log, Rules(by_activity=by_activity))
    plan = cobotshop.solve(shop, iterations=1, guide="none", threads=1).plan
    assert found(compare(shop, plan, log)) == []
    assert found(compare(shop, plan, log.drop(index=5))) != []


def test_the_shop_of_a_real_log_matches_it_despite_rows_that_start_together():
    log = reading_of(shared_data() / "logs" / "production.csv").log
    shop, _ = infer_shop(log, Rules(alternatives=False, workers=False, breakdowns=False))
    comparison = compare(shop, cobotshop.solve(shop, time=0.1, guide="none", threads=1).plan, log)
    assert (comparison.orders, comparison.findings) == (225, ())


def test_a_log_of_several_plans_is_refused():
    shop, plan = planned(CHAIN)
    with pytest.raises(InputError, match="holds 2 plans"):
        compare(shop, plan, plans_to_log(shop, [plan, plan]))


def test_a_plan_has_no_deviation_from_its_own_log(command, tmp_path):
    assert command("solve", "--example", "--iterations", 1, "--guide", "none", "--no-report", "--out", "a").status == 0
    run = command("compare", "--example", "a/plan.json", "a/best.xes", "--tolerance", "0%", "--out", "b")
    assert (run.status, "No deviation" in run.out) == (0, True)
    assert len((tmp_path / "b/deviations.csv").read_text().splitlines()) == 1


def test_the_command_lists_deviations_as_text(command, tmp_path):
    shop, plan = planned(CHAIN)
    write_problem(shop, tmp_path / "shop.json")
    write_plan(plan, tmp_path / "plan.json")
    history(["A", "=<b>[red]", "C", "D"]).to_csv(tmp_path / "deviations.csv", index=False)
    files = "shop.json", "plan.json", "deviations.csv"
    run = command("compare", *files, "--out", "out")
    assert (run.status, "1 skipped, 1 unplanned" in run.out, "=<b>[red]" in run.out) == (0, True, True)
    rows = csv.DictReader((tmp_path / "out/deviations.csv").read_text().splitlines())
    assert [(row["task"], row["kind"]) for row in rows] == [("B", "skipped"), ("'=<b>[red]", "unplanned")]
    assert "=&lt;b&gt;[red]" in (tmp_path / "out/report.html").read_text()
    assert "this is the input" in command("compare", *files, "--out", ".").err
