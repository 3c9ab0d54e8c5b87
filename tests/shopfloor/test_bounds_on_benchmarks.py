import csv

import pytest

from shopfloor.formats import read_problem
from shopfloor.shop.bounds import cost_bound, makespan_bound
from tests.support import shared_data

pytestmark = pytest.mark.filterwarnings("ignore:.*Arrivaltimes")

PROVEN_OPTIMAL = {"jsp/ta71js.txt", "jsp/bel00.txt", "jsp/bel01.txt", "jsp/bel02.txt"}


def test_no_bound_is_above_a_best_known_makespan():
    with (shared_data() / "best-known.csv").open(encoding="utf-8") as file:
        best_known = {row["file"]: int(row["best_known"]) for row in csv.DictReader(file)}
    gaps = {name: best - makespan_bound(read_problem(shared_data() / name), 0) for name, best in best_known.items()}
    assert not {name: gap for name, gap in gaps.items() if gap < 0}
    assert {gaps[name] for name in PROVEN_OPTIMAL} == {0}


@pytest.mark.parametrize(("name", "optima"), [("jsp/ft06.txt", [55, 52, 48, 43]), ("fjsp/mk01.txt", [40, 32])])
def test_no_bound_is_above_an_optimum_with_cobots(name, optima):
    shop = read_problem(shared_data() / name)
    for cobots, optimum in enumerate(optima):
        assert makespan_bound(shop, cobots) <= optimum


def test_both_bounds_are_exact_on_two_stations():
    shop = read_problem(shared_data() / "shops/two-stations.json")
    assert [makespan_bound(shop, cobots) for cobots in range(3)] == [3000, 2100, 2100]
    assert [cost_bound(shop, cobots) for cobots in range(3)] == [7000, 5800, 4900]


def test_the_bound_proves_both_optima_of_the_tubes():
    shop = read_problem(shared_data() / "bom" / "bom_tubes.json")
    assert (makespan_bound(shop, 0), makespan_bound(shop.with_split(), 0)) == (48140, 34540)
