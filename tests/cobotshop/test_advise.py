import json
import math
from collections import Counter
from threading import Event

import numpy as np
import pytest

import cobotshop
from cobotshop.output import advice as words
from cobotshop.planning.advice.books import days_covered, draw_books, work_of
from cobotshop.planning.advice.choices import NOTHING, Choice, alike_workstations, offered_choices
from cobotshop.planning.advice.prices import Offer, Price, read_prices
from cobotshop.planning.advice.result import estimate, weigh
from cobotshop.planning.money import MONTH_DAYS

QUICK = {"iterations": 2, "threads": 2, "books": 3}
DAYS = [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}]


def shop(*, rates=True, due=100, orders=2, mill=(), **fields):
    """Each order takes 10 h on the mill at 100 EUR, and then 1 h on the drill at 10 EUR."""
    tasks = [
        {"id": group, "group": group, "duration": hours, "pausable": True} for group, hours in (("M", 10), ("D", 1))
    ]
    stations = [
        {"id": "Mill", "group": "M", **({"cost_factor": 100} if rates else {}), **dict(mill)},
        {"id": "Drill", "group": "D", **({"cost_factor": 10} if rates else {})},
    ]
    book = [{"id": f"O{number}", "due": due, "tasks": tasks} for number in range(orders)]
    fields = {"format": 2, "time_unit": "h", "currency": "EUR", "start": "2030-01-07T00:00:00"} | fields
    return cobotshop.Shop(workstations=stations, orders=book, **fields)


def test_the_payback_follows_from_the_rates_and_the_days_of_a_book():
    advice = cobotshop.advise(shop(), price="6000 EUR", book_days=MONTH_DAYS / 2, **QUICK)
    assert (advice.verdict, advice.best.places) == ("buy", ("Mill",))
    assert advice.best.saving == pytest.approx([1200] * 3) and advice.best.payback.mean == pytest.approx(5)
    assert advice.best.net.mean == pytest.approx(36 * 1200 - 6000)
    assert advice.votes[0] == (1, 3, {"Mill": 3})


def test_nothing_pays_at_too_high_a_price():
    advice = cobotshop.advise(shop(), price="9000/month", **QUICK)
    assert advice.verdict == "nothing pays" and words.headline(advice).startswith("Nothing pays")
    assert all(case.payback.mean == math.inf for case in advice.cases)


def test_without_rates_only_late_days_are_money_and_a_machine_can_win():
    """The orders end at 11 and 21 h. A cobot makes that 8 and 15 h, and a second mill 11 and 12 h."""
    advice = cobotshop.advise(
        shop(rates=False, due=11), 1, price=100, late_day="10/h", machine=100, book_days=MONTH_DAYS, **QUICK
    )
    saved = {(case.kind, *case.places): case.saving.mean for case in advice.cases}
    assert (advice.best.kind, saved["machine", "Mill"], saved["cobots", "Mill"]) == ("machine", 90, 60)


def test_a_shop_of_format_1_without_dates_counts_only_the_rates_given(shop_data):
    shop_data["workstations"][0]["cost_factor"] = 2
    advice = cobotshop.advise(
        cobotshop.Shop(workstations=shop_data["workstations"], orders=shop_data["orders"]), price="1 CHF", **QUICK
    )
    assert advice.book_days == pytest.approx(210 / 86400) and advice.prices.currency == "CHF"
    assert advice.best.places == ("Mill1",)
    assert advice.best.saving.mean == pytest.approx(120 * MONTH_DAYS / advice.book_days)


def test_a_cobot_is_judged_at_one_place_on_all_given_books():
    drilling = [{"id": "X", "due": 500, "tasks": [{"id": "T", "group": "D", "duration": 100}]}]
    books = [shop().model_copy(update={"orders": drilling})]
    advice = cobotshop.advise(shop(), 1, price=1, book_days=MONTH_DAYS, **QUICK | {"books": books})
    saved = {case.places: case.saving_by_book for case in advice.cases}
    assert (saved["Mill",], saved["Drill",]) == ((600, 0), (6, 300))
    assert advice.verdict == "tie" and "tie" in words.headline(advice)


def test_variation_makes_orders_late_that_the_plan_has_on_time():
    planned, replayed = (cobotshop.advise(shop(due=21), 1, price=1, variation=v, **QUICK) for v in (None, "0.3"))
    assert planned.today.late_orders == planned.replays == 0
    assert replayed.today.late_orders > replayed.best.late_orders > 0


def test_choices_are_told_apart_by_their_paired_differences():
    prices, books = read_prices(shop(), 0, None, {}), np.array([100.0, 500, 900, 300])
    choices = [NOTHING, *(Choice("cobots", (name,)) for name in "ABC")]
    costs = np.array([0 * books, -books, 20 - books, [90, -60, 50, -40] - books]).T
    cases = weigh(choices, np.dstack([costs, 0 * costs, 0 * costs]), prices, 1)
    assert [(case.places, case.tied) for case in cases[:3]] == [(("A",), False), (("C",), True), (("B",), False)]
    assert estimate(np.array([1.0, 2, 3])) == pytest.approx((2, 2 - 2.4841, 2 + 2.4841), abs=1e-4)


def test_drawn_books_keep_the_load_and_the_dates_and_vary_the_mix():
    own = cobotshop.generate("works", tasks=200)
    books = draw_books(own, 8, np.random.default_rng(0))

    def mix(book):
        return Counter((order.release, order.due, order.weight, order.tasks) for order in book.orders)

    def load(book):
        return sum(work_of(book, order) for order in book.orders)

    assert [load(book) for book in books] == pytest.approx([load(own)] * 8, rel=0.02)
    assert sum(map(mix, books), Counter()) == Counter({order: 8 * count for order, count in mix(own).items()})
    assert mix(books[0]) != mix(books[1])


def test_a_book_in_a_shop_with_shifts_takes_its_weekend_along():
    assert days_covered(shop(due=5 * 24, mill={"shifts": DAYS}), 0) == 7
    assert (days_covered(shop(due=48), 24), days_covered(shop(due=48), 72)) == (2, 3)


def test_added_hours_are_staffed_and_paid_by_the_hour():
    staffed = shop(
        mill={"shifts": DAYS, "needs": [{"resource": "W"}]}, resources=[{"id": "W", "shifts": DAYS}], orders=1
    )
    for kind, hours, done in (("overtime", 10, 17), ("shift", 40, 17), ("worker", 40, 33)):
        (choice,) = offered_choices(staffed, Offer(kind, None, Price(hourly=45)))
        assert choice.monthly == pytest.approx(45 * hours * MONTH_DAYS / 7)
        assert cobotshop.solve(choice.applied(staffed), iterations=1, guide="none").plan.makespan == done
    assert choice.applied(staffed).resources[0].capacity == 2


def test_workstations_are_alike_only_if_their_tasks_are():
    options = [{"workstation": name, "duration": time} for name, time in (("A", 1), ("B", 1), ("C", 2))]
    orders = [{"id": "O", "tasks": [{"id": "T", "options": options}]}]
    alike = alike_workstations([cobotshop.Shop(workstations=[{"id": name} for name in "ABC"], orders=orders)])
    assert alike == {"A": ("A", "B"), "B": ("A", "B"), "C": ("C",)}


@pytest.mark.parametrize(
    ("fields", "given", "said"),
    [
        ({"rates": False}, {}, "--late-day 200"),
        ({"due": None}, {"late_day": 200}, "no order has a due date"),
        ({}, {"price": None}, "no price"),
        ({}, {"price": "35000 USD"}, "Give it in EUR"),
        ({"currency": None}, {"price": "1 USD", "machine": "1 EUR"}, "Give it in USD"),
        ({}, {"price": "9/h"}, "cannot be paid by the hour"),
        ({}, {"overtime": 45}, "Write 45/h, 45/month"),
        ({}, {"overtime": "45/h"}, "with shifts"),
        ({}, {"worker": "4000/month"}, "resources"),
        ({}, {"machine": "Mil=1"}, "Mill"),
        ({}, {"late_day": "5/month"}, "for each day"),
        ({}, {"books": 1}, "from 2"),
        ({}, {"books": [shop(time_unit="min")]}, "Give its times in h"),
        ({}, {"months": 0}, "number of months"),
        ({}, {"cobots": 0}, "nothing to compare"),
    ],
)
def test_bad_input_is_refused_with_the_cure(fields, given, said):
    with pytest.raises(cobotshop.InputError, match=said):
        cobotshop.advise(shop(**fields), **{"price": 1} | given)


def test_progress_rises_and_a_cancel_keeps_the_books_judged():
    cancel, shares = Event(), []

    def progress(now):
        shares.append(now.share_done)
        if now.share_done > 0.4:
            cancel.set()

    advice = cobotshop.advise(shop(), 1, price=1, **QUICK | {"books": 150}, progress=progress, cancel=cancel)
    assert shares == sorted(shares) and 2 <= advice.books <= 150
    assert advice.run["interrupted"] == (advice.books < 150) == (shares[-1] < 1)
    with pytest.raises(cobotshop.NoPlanError):
        cobotshop.advise(shop(), price=1, cancel=cancel)


def test_the_command_writes_the_advice_and_a_page_in_plain_words(command, tmp_path):
    for name, orders in (("shop.json", 2), ("more.json", 3)):
        cobotshop.write(shop(mill={"id": "<b>Mill"}, orders=orders), tmp_path / name)
    run = command("advise", "shop.json", "--price", 500, "--book", "more.json", "--iterations", 1, "--out", "out")
    stored, page = json.loads((tmp_path / "out/advice.json").read_text()), (tmp_path / "out/report.html").read_text()
    assert run.status == 0 and stored["summary"][0] in run.out
    assert (stored["format"], stored["books"], stored["books_drawn"]) == ("cobotshop-advice/1", 2, False)
    assert "&lt;b&gt;Mill" in page and "<b>" not in page
    assert not any(word in page.lower() for word in ("makespan", "tardiness", "objective"))
