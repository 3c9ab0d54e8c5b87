import csv
import json

import pytest

import cobotshop
from tests.support import shared_data


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_ft06_reaches_its_optima():
    shop = cobotshop.read(shared_data() / "jsp" / "ft06.txt")
    found = cobotshop.sweep(shop, "0..3", iterations=300, threads=1, guide="none")
    assert [(step.makespan, step.gain) for step in found.steps] == [(55, None), (52, 3), (48, 4), (43, 5)]


@pytest.mark.parametrize("algorithm", ["memetic", "ga"])
def test_more_cobots_are_never_worse_however_short_the_search(algorithm):
    shop = cobotshop.example()
    found = cobotshop.sweep(shop, range(7), iterations=1, threads=1, guide="none", algorithm=algorithm)
    values = [step.objective for step in found.steps]
    assert values == sorted(values) and values[0] < values[-1]
    assert not any(cobotshop.check(shop, result.plan) for result in found.results)


@pytest.mark.parametrize(("price", "best"), [(0, 2), (10, 1), (60, 0), (1000, 0)])
def test_the_price_picks_the_count(shop_file, price, best):
    found = cobotshop.sweep(cobotshop.read(shop_file), price=price, iterations=5, guide="none")
    assert [step.makespan for step in found.steps] == [210, 150, 147]
    assert found.best.cobots == best
    assert list(found.table.net_gain) == [0, 60 - price, 63 - 2 * price]


def test_a_price_is_in_cost_units_where_cost_counts(shop_file):
    shop = cobotshop.read(shop_file)
    found = cobotshop.sweep(shop, [0, 1], price=100, objective="cost=2,makespan=4", iterations=5, guide="none")
    assert found.steps[1].net_gain == 60 + 2 * 60 - 100


def test_the_command_writes_a_table_plans_and_a_report(command, shop_file, shop_data, tmp_path):
    shop_data["workstations"][0]["id"] = "=Mill"
    shop_file.write_text(json.dumps(shop_data))
    run = command("sweep", shop_file, "--cobots", "0..1", "--iterations", 5, "--price", 10, "--out", "out")
    assert run.status == 0 and "the best buy is 1 cobot" in run.out
    rows = rows_of(tmp_path / "out" / "sweep.csv")
    assert list(rows[0])[:5] == ["cobots", "objective", "makespan", "cost", "placement"]
    assert [(row["objective"], row["placement"]) for row in rows] == [("210", ""), ("150", "'=Mill")]
    assert all(command("check", shop_file, tmp_path / "out" / row["file"]).status == 0 for row in rows)
    assert (tmp_path / "out" / "report.html").is_file()


@pytest.mark.parametrize(
    "option", ["--cobots=2..1", "--cobots=0..9", "--cobots=1..", "--cobots=a..b", "--price=-1", "--price=nan"]
)
def test_wrong_options_are_refused(command, shop_file, option):
    run = command("sweep", shop_file, option)
    assert run.status == 2 and run.err.startswith(("Error: ", f"Error: {shop_file}"))


def three_ways():
    """The middle way lies above the line between the other two, where no weighted sum finds it."""
    ways = {"fast": (10, 10), "middle": (20, 4.5), "slow": (30, 1), "poor": (40, 2)}
    options = [{"workstation": name, "duration": time} for name, (time, _) in ways.items()]
    return cobotshop.Shop(
        workstations=[{"id": name, "cost_factor": factor} for name, (_, factor) in ways.items()],
        orders=[{"id": "O", "tasks": [{"id": "T", "options": options}]}],
    )


def test_pareto_finds_points_off_the_convex_hull(tmp_path):
    shop = three_ways()
    front = cobotshop.pareto(shop, iterations=1, threads=1, guide="none")
    assert [(plan.makespan, plan.cost) for plan in front.plans] == [(10, 100), (20, 90), (30, 30)]
    front.write(tmp_path)
    for row in rows_of(tmp_path / "pareto.csv"):
        plan = cobotshop.read_plan(tmp_path / row["file"])
        assert plan.makespan == int(row["makespan"]) and not cobotshop.check(shop, plan)


def test_the_pareto_command_repeats_and_reports(command, tmp_path):
    for out, *more in (["a"], ["b", "--no-report"]):
        assert command("pareto", "--example", "--iterations", 2, "--points", 5, "--out", out, *more).status == 0
    rows = rows_of(tmp_path / "a" / "pareto.csv")
    assert rows == rows_of(tmp_path / "b" / "pareto.csv") and len(rows) > 2
    costs, makespans = ([float(row[name]) for row in rows] for name in ("cost", "makespan"))
    assert makespans == sorted(set(makespans)) and costs == sorted(set(costs), reverse=True)
    assert (tmp_path / "a" / "report.html").is_file() and not (tmp_path / "b" / "report.html").exists()


def three_speeds():
    """Each minute that the order ends past 10 is a minute of tardiness."""
    ways = {"fast": (10, 10), "middle": (12.5, 4), "slow": (30, 1)}
    options = [{"workstation": name, "duration": time} for name, (time, _) in ways.items()]
    return cobotshop.Shop(
        format=2,
        time_unit="min",
        currency="EUR",
        workstations=[{"id": name, "cost_factor": factor} for name, (_, factor) in ways.items()],
        orders=[{"id": "O", "due": 10, "tasks": [{"id": "T", "options": options}]}],
    )


@pytest.mark.parametrize(
    ("trade", "points"),
    [
        (None, [(0, 100), (2.5, 50), (20, 30)]),
        ("cost, makespan", [(10, 100), (12.5, 50), (30, 30)]),
        ("late_orders,cost", [(0, 100), (1, 30)]),
        ("makespan,tardiness", [(10, 0)]),
    ],
)
def test_pareto_trades_any_two_criteria(trade, points, tmp_path):
    shop = three_speeds()
    front = cobotshop.pareto(shop, trade=trade, iterations=2, threads=1, guide="none")
    assert front.points == points
    front.write(tmp_path, report=True)
    rows = rows_of(tmp_path / "pareto.csv")
    assert list(rows[0])[:4] == ["makespan", "cost", "placement", "file"]
    assert [row[front.trade[0]] for row in rows] == [str(first) for first, _ in points]
    assert not any(cobotshop.check(shop, cobotshop.read_plan(tmp_path / row["file"])) for row in rows)


@pytest.mark.parametrize("trade", ["cost", "cost,cost", "cost,speed", "cost,makespan,flow_time", "tardiness,cost"])
def test_a_trade_needs_two_criteria_that_the_shop_has(command, shop_file, trade):
    run = command("pareto", shop_file, "--trade", trade)
    assert run.status == 2 and run.err.startswith("Error: trade: ")
