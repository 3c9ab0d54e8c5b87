"""Replanning keeps what has started, and says what changed."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import cobotshop
from cobotshop import InputError, Lot, Shop
from cobotshop.planning.replanning.figures import completions_of, plan_of
from cobotshop.planning.replanning.repair import repaired
from cobotshop.planning.replanning.terms import settle_moment
from shopfloor.shop.goals import choose_objective
from tests.support import general_shops

pytestmark = pytest.mark.filterwarnings("ignore:.*only after the last downtime")

QUICK = {"iterations": 3, "threads": 1, "guide": "none"}
LOTS = [
    Lot("O1", "Mill", "Mill1", 0, 1, 0, 70),
    Lot("O1", "Drill", "Drill1", 0, 1, 70, 80),
    Lot("O2", "Mill", "Mill1", 0, 1, 70, 140),
    Lot("O2", "Drill", "Drill1", 0, 1, 140, 150),
]


def shop_of(data):
    return Shop(**{name: value for name, value in data.items() if name not in ("format", "kind")})


def plan_for(shop, lots, cobots=(), objective="makespan"):
    return plan_of(shop, lots, cobots, choose_objective(shop, objective), {})


def replanned(shop, old, at, **options):
    result = cobotshop.replan(shop, old, at=at, **QUICK | options)
    assert [cobotshop.check(shop, plan) for plan in result.elite] == [[]] * len(result.elite)
    return result


def kinds(result):
    return {(change.kind, change.order) for change in result.changes}


def add_order(data, name, group, duration, **fields):
    data["orders"].append({"id": name, "tasks": [{"id": "T", "group": group, "duration": duration}], **fields})


@pytest.fixture
def old(shop_data):
    return plan_for(shop_of(shop_data), LOTS, ["Mill1"])


@settings(max_examples=25)
@given(general_shops(), st.data())
def test_a_replan_is_feasible_keeps_what_started_and_starts_nothing_else_early(shop, data):
    plan = cobotshop.solve(shop, split=data.draw(st.booleans()), **QUICK).plan
    at = 0
    for turn in range(2):
        at = data.draw(st.integers(at, max(at, plan.makespan + 1)))
        stations, broken = list(shop.workstations), data.draw(st.integers(0, len(shop.workstations) - 1))
        stop = (at, at + data.draw(st.integers(1, 30)))
        stations[broken] = stations[broken].model_copy(update={"downtime": (*stations[broken].downtime, stop)})
        rush = shop.orders[0].model_copy(update={"id": f"Rush {turn}"})
        shop = shop.model_copy(update={"workstations": stations, "orders": (*shop.orders, rush)})
        result = replanned(shop, plan, at, move_cobots=(moving := data.draw(st.booleans())))

        started = {lot for lot in plan.lots if lot.start < at}
        hit = {lot for lot in started if lot.workstation == stations[broken].id and lot.end > at}
        early = {lot for lot in result.plan.lots if lot.start < at}
        assert started - hit <= early
        assert {lot[:6] for lot in early} <= {lot[:6] for lot in started}
        begun = {lot[:2] for lot in early}
        before, after = ({lot[:5] for lot in each.lots if lot[:2] in begun} for each in (plan, result.plan))
        assert before == after
        assert moving or set(result.plan.cobots) == set(plan.cobots)
        plan = result.plan


@settings(max_examples=15)
@given(general_shops(), st.data())
def test_without_news_a_replan_is_never_worse(shop, data):
    lots = repaired(shop, [], fixed := [each.id for each in shop.workstations if each.cobot == "fixed"], at=0)
    assume(lots)
    plan = plan_for(shop, lots, fixed, None)
    assert cobotshop.check(shop, plan) == []
    assert replanned(shop, plan, data.draw(st.integers(0, plan.makespan))).plan.loss <= plan.loss * (1 + 1e-9)


@pytest.mark.parametrize("at", [0, 70, 75, 150, 10_000])
def test_a_best_plan_that_holds_stays(shop_data, old, at):
    result = replanned(shop_of(shop_data), old, at)
    assert (result.plan.lots, result.changes) == (old.lots, ())


@pytest.mark.parametrize(
    ("pausable", "kind", "lot"), [(False, "lot redone", (120, 190)), (True, "lot resumed", (70, 160))]
)
def test_a_running_lot_meets_a_breakdown(shop_data, old, pausable, kind, lot):
    shop_data["workstations"][0]["downtime"] = [[100, 120]]
    shop_data["orders"][1]["tasks"][0]["pausable"] = pausable
    result = replanned(shop_of(shop_data), old, 100)
    assert Lot("O2", "Mill", "Mill1", 0, 1, *lot) in result.plan.lots
    assert kinds(result) == {(kind, "O2"), ("order later", "O2"), ("lot retimed", "O2")}
    assert result.plan.run["replan"]["shift"] == lot[1] - 140


@pytest.mark.parametrize("algorithm", ["memetic", "cp"])
@pytest.mark.parametrize(("weight", "ends"), [(None, {"O2": 220, "Rush": 140}), (5, {"O2": 150, "Rush": 210})])
def test_the_shift_weight_decides_whether_a_rush_order_goes_first(shop_data, old, algorithm, weight, ends):
    add_order(shop_data, "Rush", "Milling", 100, due=140)
    options = {"objective": "tardiness", "shift_weight": weight, "algorithm": algorithm, "iterations": 20}
    assert completions_of(replanned(shop_of(shop_data), old, 10, **options).plan.lots) == {"O1": 80, **ends}


@pytest.mark.parametrize(
    ("options", "cobots", "makespan", "kind"),
    [
        ({}, {"Mill1"}, 1150, None),
        ({"move_cobots": True}, {"Drill1"}, 847, "cobot moved"),
        ({"cobots": 2}, {"Mill1", "Drill1"}, 847, "cobot added"),
        ({"cobots": 0, "move_cobots": True}, set(), 1150, "cobot removed"),
    ],
)
def test_cobots_stay_unless_allowed_to_move(shop_data, old, options, cobots, makespan, kind):
    add_order(shop_data, "Big", "Drilling", 1000, release=140)
    result = replanned(shop_of(shop_data), old, 100, **options)
    assert (set(result.plan.cobots), result.plan.makespan) == (cobots, makespan)
    assert [change.kind for change in result.changes if "cobot" in change.kind] == ([kind] if kind else [])
    assert result.plan.earlier_cobots == (((100, ("Mill1",)),) if kind else ())


def test_orders_that_have_not_started_may_change_or_go(shop_data, old):
    shop_data["orders"][1]["tasks"].insert(0, {"id": "Mark", "group": "Drilling", "duration": 5})
    shop_data["orders"][1]["tasks"][1]["amount"] = 2
    assert {("task added", "O2"), ("order later", "O2")} <= kinds(replanned(shop_of(shop_data), old, 70))
    del shop_data["orders"][1]
    assert kinds(replanned(shop_of(shop_data), old, 70)) == {("order removed", "O2")}


def test_the_old_objective_holds_with_its_ranges(shop_data):
    plan = plan_for(shop_of(shop_data), LOTS, ["Mill1"], "balanced")
    add_order(shop_data, "Rush", "Milling", 100)
    new = replanned(shop_of(shop_data), plan, 75).plan
    assert replace(new.objective, shift_weight=0) == plan.objective
    assert new.objective.shift_weight == pytest.approx(0.1 * plan.objective.makespan_weight)
    assert new.run["progress"][-1][1] == pytest.approx(new.value)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda data: data["orders"].pop(0), "started at 0, but is no longer in the shop"),
        (lambda data: data["orders"][0]["tasks"][0].update(amount=2), "amount of 1, but now has 2"),
        (lambda data: data["orders"][1]["tasks"][0].update(duration=10), "its work now takes 7"),
        (lambda data: data["orders"][0]["tasks"][0].update(group="Drilling"), "can no longer do it"),
        (lambda data: data["orders"][1]["tasks"].reverse(), 'now follows "Drill"'),
        (lambda data: data["orders"][0].update(release=5), "before the release at 5"),
        (lambda data: data["workstations"][0].update(downtime=[[10, 20]]), "is finished, but .* downtime"),
    ],
)
def test_a_shop_that_contradicts_the_past_is_refused(shop_data, old, edit, cause):
    edit(shop_data)
    with pytest.raises(InputError, match=cause):
        cobotshop.replan(shop_of(shop_data), old, at=100)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"at": -1}, "negative"),
        ({"at": "1.5"}, "not a whole number"),
        ({"at": "noon"}, "not a time"),
        ({"at": "2030-01-01T08:00"}, "does not say at what date"),
        ({"at": 1, "shift_weight": float("nan")}, "not a usable weight"),
        ({"at": 1, "cobots": 0}, "fewer than the 1 that stand"),
    ],
)
def test_wrong_terms_are_refused(shop_data, old, options, cause):
    with pytest.raises(InputError, match=cause):
        cobotshop.replan(shop_of(shop_data), old, **options)


@pytest.mark.parametrize(
    ("at", "minutes"), [("2030-01-01 08:00", 120), ("2030-01-01T08:00Z", 180), ("2030-01-01T06:00:01", 1), (" 45 ", 45)]
)
def test_a_moment_may_be_a_date_and_time(shop_data, at, minutes):
    assert settle_moment(at, shop_of(shop_data | {"start": "2030-01-01T06:00+01:00", "time_unit": "min"})) == minutes


def test_the_command_writes_and_lists_the_changes(command, shop_file, shop_data):
    search = ["--iterations", 3, "--threads", 1]
    assert command("solve", shop_file, *search, "--split", "--out", "old", "--no-report").status == 0
    add_order(shop_data, "=<b>Big", "Drilling", 1000, release=140)
    shop_file.write_text(json.dumps(shop_data))
    replan = ["replan", shop_file, "old/plan.json", "--at", 100, "--move-cobots", *search]
    assert "is the input" in command(*replan, "--out", "old").err

    run = command(*replan, "--out", "new")
    assert run.status == 0, run.err
    for text in ("1 order added", "from Mill1 to Drill1", "0.1: each s of shift counts as 0.1 s of makespan"):
        assert text in run.out
    assert command("check", shop_file, "new/plan.json").status == 0
    rows = csv.DictReader(Path("new/changes.csv").read_text().splitlines())
    first = next(row for row in rows if row["kind"] == "order added")
    assert (first["kind"], first["order"], first["new_time"]) == ("order added", "'=<b>Big", "847")
    page = Path("new/report.html").read_text(encoding="utf-8")
    assert page.index('id="changes"') < page.index('id="answer"')
    assert "<b>Big" not in page
    assert "--at 100 --shift-weight 0.1 --move-cobots" in page

    assert (
        command("replan", shop_file, "new/plan.json", "--at", 200, *search, "--out", "last", "--no-report").status == 0
    )
    assert command("check", shop_file, "last/plan.json").status == 0
