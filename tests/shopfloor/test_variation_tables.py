"""Tables carry variation and breakdowns, or are refused with a cure."""

import openpyxl
import pytest

from shopfloor.errors import InputError
from shopfloor.sheets.shop_writing import write_workbook
from shopfloor.shop.builder import ShopBuilder
from tests.shopfloor.test_planner_tables import noted


def read(folder, station=("", ""), step=("", "")):
    (folder / "routing.csv").write_text(f"order;task;machine;run (min);{step[0]}\nA;Cut;Saw;5;{step[1]}\n")
    (folder / "machines.csv").write_text(f"machine;capacity;{station[0]}\nSaw;1;{station[1]}\n")
    return noted(folder)[0]


@pytest.mark.parametrize(
    ("header", "cell", "distribution"),
    [
        ("cv", "0,3", "lognormal"),
        ("Variation", "30 %", "lognormal"),
        ("CV (%)", "30", "lognormal"),
        ("CV %", "0.3", "lognormal"),
        ("variation", "uniform:0.3", "uniform"),
        ("Streuung;Verteilung", "30%;Normalverteilung", "normal"),
    ],
)
def test_a_variation_belongs_to_the_workstation_or_the_step_of_its_row(tmp_path, header, cell, distribution):
    meant = {"distribution": distribution, "cv": 0.3}
    shop = read(tmp_path, station=(header, cell))
    assert (dict(shop.workstations[0].variation), shop.orders[0].tasks[0].variation) == (meant, None)
    shop = read(tmp_path, step=(header, cell))
    assert (shop.workstations[0].variation, dict(shop.orders[0].tasks[0].variation)) == (None, meant)


@pytest.mark.parametrize("where", ["station", "step"])
def test_breakdowns_are_in_the_unit_of_the_shop(tmp_path, where):
    shop = read(tmp_path, **{where: ("MTBF (h);MTTR", "40;90 min")})
    assert dict(shop.workstations[0].breakdowns) == {"mtbf": 2400, "mttr": 90}


def test_a_variation_of_the_product_stays_unread(tmp_path):
    assert read(tmp_path, step=("Variation;Distribution", "Size 4;Export")).orders[0].tasks[0].variation is None


@pytest.mark.parametrize(
    ("header", "cell", "cause", "cure"),
    [
        ("MTBF (h)", "40", "no MTTR", "MTTR (h)"),
        ("MTBF (h);MTTR (h)", ";2", "no MTBF", "MTBF (h)"),
        ("MTBF;MTTR (h)", "40;2", "no unit", "MTBF (h)"),
        ("MTBF (cycles);MTTR (h)", "40;2", "not a known unit", "Use s, min"),
        ("MTBF (h);MTTR (h)", "0;2", "is 0", "mean working time"),
        ("cv", "30", "out of range", "0.3 for 30%"),
        ("cv", "high", "not a variation", "30%"),
        ("cv;distribution", "0.9;uniform", "negative", "lognormal"),
        ("cv;distribution", "0.3;weibull", "not a known distribution", "lognormal"),
        ("distribution", "normal", "no variation", "30%"),
    ],
)
def test_what_cannot_be_used_is_refused_with_its_place(tmp_path, header, cell, cause, cure):
    with pytest.raises(InputError) as caught:
        read(tmp_path, station=(header, cell))
    assert cause in caught.value.cause
    assert cure in caught.value.cure
    assert "column" in caught.value.place


@pytest.mark.parametrize(("unit", "mtbf", "mttr"), [("min", 2400, 100), ("s", 1.234, 12.34), ("d", 1 / 3, 0)])
def test_a_workbook_reads_back_equal(tmp_path, unit, mtbf, mttr):
    builder = ShopBuilder(format=2, time_unit=unit, variation={"distribution": "normal", "cv": 0.125})
    builder.add_workstation("Saw", variation={"cv": 0}, breakdowns={"mtbf": mtbf, "mttr": mttr}).add_order("A")
    builder.add_task("A", "Cut", options={"Saw": 5}, variation={"distribution": "uniform", "cv": 1 / 3})
    shop, path = builder.build(), tmp_path / "shop.xlsx"
    write_workbook(shop, path)
    back = noted(path)[0]
    assert (back.variation, back.workstations) == (shop.variation, shop.workstations)
    assert back.orders[0].tasks[0].variation == shop.orders[0].tasks[0].variation
    headers = {cell.value for cell in openpyxl.load_workbook(path)["Workstations"][1]}
    assert headers >= {"variation", "distribution", "MTBF (h)", "MTTR (h)"}
