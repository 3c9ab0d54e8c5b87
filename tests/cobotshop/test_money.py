import pytest

import cobotshop
from cobotshop.planning.money import read_amount

QUICK = {"iterations": 5, "threads": 1, "guide": "none"}


@pytest.mark.parametrize(
    ("given", "read"),
    [
        (35000, (35000, None, None)),
        ("35 000 eur", (35000, "EUR", None)),
        ("€45,50/h", (45.5, "EUR", "hour")),
        ("4000 a month", (4000, None, "month")),
        ("4000 EUR per year", (4000, "EUR", "year")),
        ("500 once", (500, None, "once")),
        ("500 EUR once", (500, "EUR", "once")),
    ],
)
def test_amounts_are_read(given, read):
    assert read_amount(given, "EUR", "price") == read


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ("35000 USD", "Give it in EUR"),
        ("2h", "a time, not money"),
        ("35k", "no known currency"),
        ("35,000", "Write 35000 for thousands"),
        ("45/shift", "Use /h"),
        *((each, "from 0") for each in ("", "-1", -1, float("nan"), True, "1e99")),
    ],
)
def test_an_unusable_amount_is_refused_with_the_cure(given, said):
    with pytest.raises(cobotshop.InputError, match=said):
        read_amount(given, "EUR", "price")


def one_task(due):
    """The task takes 100 min at 2 EUR each, or 70 min with the cobot."""
    return cobotshop.Shop(
        format=2,
        time_unit="min",
        currency="EUR",
        workstations=[{"id": "M", "group": "G", "cost_factor": 2}],
        orders=[{"id": "O", "due": due, "tasks": [{"id": "T", "group": "G", "duration": 100}]}],
    )


@pytest.mark.parametrize(("due", "price", "best"), [(500, 50, 1), (500, "70 EUR", 0), (80, 1e6, 1)])
def test_a_sweep_with_dates_prices_in_cost_and_never_prefers_a_later_count(due, price, best):
    found = cobotshop.sweep(one_task(due), price=price, objective="tardiness then cost", **QUICK)
    assert (found.best.cobots, found.steps[1].net_gain) == (best, 60 - found.price)


def test_a_sweep_of_a_table_with_rates_and_dates_prices_as_balanced_does():
    default, balanced = (cobotshop.sweep(one_task(500), price=50, objective=x, **QUICK) for x in (None, "balanced"))
    assert default.priced_term == "cost" and default.steps[1].net_gain == pytest.approx(balanced.steps[1].net_gain)


def test_a_sweep_converts_a_time():
    assert cobotshop.sweep(one_task(500), price="2h", objective="makespan", **QUICK).price == 120


@pytest.mark.parametrize(
    ("price", "objective", "said"),
    [
        ("2h", "cost", "Give it in EUR"),
        ("500 EUR", "makespan", "Give a number of min of makespan"),
        ("500 USD", "cost", "Give it in EUR"),
        ("500/month", "cost", "advise"),
    ],
)
def test_a_sweep_refuses_a_unit_that_it_cannot_convert(price, objective, said):
    with pytest.raises(cobotshop.InputError, match=said):
        cobotshop.sweep(one_task(500), price=price, objective=objective)


def test_a_sweep_names_the_unit_of_a_bare_price(command, shop_file):
    run = command("sweep", shop_file, "--price", 35000, "--iterations", 1, "--guide", "none", "--no-report")
    assert run.status == 0 and "read as 35,000 s of makespan" in run.err and "cobotshop advise" in run.err
