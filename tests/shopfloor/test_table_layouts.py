"""A shop that is written in many layouts always reads back as the same shop."""

import csv
import random
from datetime import date, datetime, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings

from shopfloor.sheets.shop_writing import write_workbook
from shopfloor.shop.clock import date_at
from tests.shopfloor.test_planner_tables import CASES, minutes, noted
from tests.shopfloor.test_routing_tables import meaning, workbook
from tests.support.general_strategies import decimal_shops

HEADERS = {
    "order": ["order", "Work Order", "Auftrags-Nr.", "Job #", "AUFNR", "manufacturing_order"],
    "product": ["Part No", "Artikelnummer", "Item Code", "MATNR", "product"],
    "step": ["Op No", "Seq", "VORNR", "Sequence ID", "Arbeitsfolge"],
    "task": ["Operation", "task", "Arbeitsgang", "Operation short text"],
    "workstation": ["Machine", "Work Center", "Arbeitsplatz", "workcenter", "ARBPL"],
    "amount": ["Qty", "Menge", "Qty To Manufacture", "Order quantity"],
    "release": ["Release Date", "Freigabe"],
    "due": ["Due", "Liefertermin", "Delivery Date"],
}
RUNS = {"Run (min/pc)": 1, "te [min]": 1, "cycle_time_sec": 60, "Minutes per 100": 100, "Run h/600 pcs": 10}
SETUPS = {"Setup (min)": 1, "Rüstzeit in s": 60, "SetupMinutes": 1}
DATES = ["%Y-%m-%d", "%d.%m.%Y", "%d-%b-%Y", "%Y%m%d", "%Y-%m-%d 00:00:00", "%B %d, %Y"]
START = date(2030, 3, 4)


def some_orders(rng):
    """Return each order's product, pieces, days to release and due date, and steps of task, machine, setup and run."""
    routings = {
        f"P-{number}": [
            (
                rng.choice(["Saw", "Mill", "Turn"]),
                f"M{rng.randrange(3)}",
                rng.randrange(60),
                Decimal(rng.randrange(1, 900)) / 100,
            )
            for _ in range(rng.randint(1, 4))
        ]
        for number in range(2)
    }
    products = rng.choices(list(routings), k=3)
    return {
        f"WO-{at}": (product, rng.choice([1, 40, 1200]), at, rng.randint(5, 30), routings[product])
        for at, product in enumerate(products)
    }


def some_tables(orders, rng):
    names = {role: rng.choice(choices) for role, choices in HEADERS.items()}
    names |= {"run": rng.choice(list(RUNS)), "setup": rng.choice(list(SETUPS))}
    heads, steps, shape = [], {}, rng.choice(["by product", "by order", "flat", "first row"])
    for order, (product, amount, release, due, routing) in orders.items():
        days = {"release": START + timedelta(release), "due": START + timedelta(due)}
        heads.append({"order": order, "product": product, "amount": amount, **days})
        for at, (task, machine, setup, run) in enumerate(routing):
            row = {"step": 10 * at + 90, "task": task, "workstation": machine}
            row |= {"setup": setup * SETUPS[names["setup"]], "run": run * RUNS[names["run"]]}
            key = {"product": product} if shape == "by product" else {"order": order}
            steps[*key.values(), at] = (
                row | key | (heads[-1] if shape == "flat" or (shape == "first row" and not at) else {})
            )
    tables = {"Routing": rng.sample(list(steps.values()), len(steps))}
    if shape.startswith("by"):
        tables["Orders"] = heads
    for name, rows in tables.items():
        roles = sorted({role for row in rows for role in row})
        rng.shuffle(roles)
        title = [[f"{name} of week 10"], []] * rng.randrange(2)
        total = [["Total" if role in ("order", "product") else 7 if role == "run" else None for role in roles]]
        has_total = name == "Routing" and shape.startswith("by") and rng.randrange(2)
        tables[name] = [
            *title,
            [names[role] for role in roles],
            *([row.get(role) for role in roles] for row in rows),
            *total * has_total,
        ]
    return tables


def saved(tables, folder, rng):
    if not rng.randrange(4):
        (folder / "shop.xlsx").write_bytes(workbook(**tables))
        return folder / "shop.xlsx"
    delimiter, mark = rng.choice([(",", "."), (";", ","), ("\t", "."), (";", ".")])
    form, grouped = rng.choice(DATES), rng.randrange(2)

    def text(cell):
        if isinstance(cell, date):
            return cell.strftime(form)
        if isinstance(cell, Decimal) or (cell == 1200 and grouped):
            written = f"{cell:,.2f}" if isinstance(cell, Decimal) else f"{cell:,}"
            return written if mark == "." else written.translate(str.maketrans(".,", ",."))
        return cell

    for name, rows in tables.items():
        with (folder / f"{rng.choice([name, str(len(name))])}.csv").open("w", encoding="utf-8-sig", newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows([map(text, row) for row in rows])
    return folder


@pytest.mark.parametrize("seed", range(60))
def test_the_layout_changes_nothing(tmp_path, seed):
    rng = random.Random(seed)
    orders = some_orders(rng)
    shop, _ = noted(saved(some_tables(orders, rng), tmp_path, rng))
    assert sorted(order.id for order in shop.orders) == list(orders)
    for order in shop.orders:
        product, amount, release, due, routing = orders[order.id]
        alone = shop.model_copy(update={"orders": [order]})
        assert minutes(alone) == [float(setup + amount * run) for _, _, setup, run in routing]
        assert [task.options[0].workstation for task in order.tasks] == [machine for _, machine, _, _ in routing]
        days = [date_at(shop, time) - datetime(2030, 3, 4) for time in (order.release, order.due)]
        assert (order.product, days) == (product, [timedelta(release), timedelta(due + 1)])


def batches(shop):
    tasks = [(order, task) for order in shop.orders for task in order.tasks]
    return [(order.product, task.batch_on(option)) for order, task in tasks for option in task.options or [None]]


@given(shop=decimal_shops())
@settings(max_examples=20, derandomize=True, deadline=None)
def test_any_shop_of_format_2_survives_a_workbook(tmp_path_factory, shop):
    orders = [order.model_copy(update={"product": "P"}) for order in shop.orders]
    orders.append(orders[0].model_copy(update={"id": "again"}))
    shop = shop.model_copy(update={"orders": orders, "currency": "CHF", "objective": "makespan"})
    path = tmp_path_factory.mktemp("book") / "shop.xlsx"
    write_workbook(shop, path)
    again, _ = noted(path)
    assert (meaning(again), batches(again)) == (meaning(shop), batches(shop))


@pytest.mark.parametrize("name", ["planner.xlsx", "whole-lot-times.csv", "holiday.xlsx", "steps-unsorted.csv"])
def test_a_table_that_is_converted_reads_back_equal(tmp_path, name):
    shop, _ = noted(CASES / name)
    write_workbook(shop, tmp_path / "shop.xlsx")
    assert noted(tmp_path / "shop.xlsx")[0] == shop
