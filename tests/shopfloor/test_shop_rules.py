"""The checker on calendars, families, split lots and due dates, with one plan worked out on paper."""

import csv
import json
from dataclasses import replace

import pytest

from shopfloor.formats import read_plan, write_plan, write_plan_csv
from shopfloor.shop.builder import ShopBuilder
from shopfloor.shop.checker import check
from shopfloor.shop.goals import choose_objective
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.remainder import Opening, RemainingShop
from shopfloor.shop.work import completions, lot_work, tardiness

# Time 0 is a Friday at 06:00. The oven works from 0 to 8, from 72 to 74, from 75 to 80, from 96 to 104, ...
SHOP = (
    ShopBuilder(start="2030-01-11T06:00", time_unit="h", cobots=1, cobot_factor=0.5)
    .add_workstation("Booth", group="Paint", downtime=[[30, 40]], changeovers={"Red": {"White": 7}})
    .add_workstation("Spare", group="Paint", capacity="unlimited")
    .add_workstation("Oven", shifts=[{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}], downtime=[[74, 75]])
    .add_order("A", due=70, weight=0.5)
    .add_task("A", "Red", group="Paint", duration=1, amount=5, setup=2, family="Red", split=True, min_lot=2)
    .add_task("A", "Bake", options={"Oven": 6}, pausable=True)
    .add_order("B", due=30)
    .add_task("B", "Red", group="Paint", duration=1, amount=2, setup=2, family="Red")
    .add_task("B", "White", group="Paint", duration=4, setup=2, family="White")
    .add_task("B", "Red again", group="Paint", duration=1, setup=2, family="Red", min_lot=9)
    .add_order("C")
    .add_task("C", "Look", options={"Oven": 0})
    .add_task("C", "Dry", options={"Oven": 2})
    .build()
)
LOTS = {
    "red": Lot("A", "Red", "Booth", 0, 3, 0, 5),
    "red elsewhere": Lot("A", "Red", "Spare", 0, 2, 0, 4),
    "bake": Lot("A", "Bake", "Oven", 0, 1, 5, 76),  # 3 + 2 + 1
    "same family": Lot("B", "Red", "Booth", 0, 2, 5, 7),
    "changeover": Lot("B", "White", "Booth", 0, 1, 7, 18),
    "own setup": Lot("B", "Red again", "Booth", 0, 1, 27, 30),
    "look": Lot("C", "Look", "Oven", 0, 1, 80, 80),
    "dry": Lot("C", "Dry", "Oven", 0, 1, 102, 104),
}
PLAN = Plan(
    cobots=(),
    lots=tuple(LOTS.values()),
    objective=choose_objective(SHOP, "tardiness"),
    value=3,
    makespan=104,
    cost=33,
    tardiness=3,
)
CLAIMS = {"makespan", "cost", "tardiness", "objective"}


def changed(**changes):
    lots = LOTS | {
        name.replace("_", " "): LOTS[name.replace("_", " ")]._replace(**new) for name, new in changes.items()
    }
    return replace(PLAN, lots=tuple(lots.values()))


def rules(plan, shop=SHOP, **options):
    return {violation.rule for violation in check(shop, plan, **options)}


def test_the_plan_is_feasible_in_any_listing_and_its_work_adds_up():
    assert check(SHOP, PLAN) == check(SHOP, replace(PLAN, lots=PLAN.lots[::-1])) == []
    work = lot_work(SHOP, PLAN)
    assert work.setup.tolist() == [2, 2, 0, 0, 7, 2, 0, 0]
    assert work.run.tolist() == [3, 2, 6, 2, 4, 1, 0, 2]
    assert completions(SHOP, PLAN) == {"A": 76, "B": 30, "C": 104}
    assert tardiness(SHOP, PLAN) == 3


BROKEN = {
    "into downtime": (changed(own_setup={"start": 28, "end": 31}), "downtime", "does not work at 30"),
    "out of downtime": (changed(own_setup={"start": 39, "end": 42}), "downtime", "does not work at 39"),
    "past a shift's end": (changed(dry={"start": 103, "end": 105}), "downtime", "does not work at 104"),
    "on a Saturday": (changed(dry={"start": 192, "end": 194}), "downtime", "does not work at 192"),
    "no length, off shift": (changed(look={"start": 81, "end": 81}), "downtime", "stands at 81"),
    "no rest": (changed(bake={"end": 11}), "working time", "3 outside downtime"),
    "no rest for maintenance": (changed(bake={"end": 75}), "working time", "5 outside downtime"),
    "works too long": (changed(bake={"end": 77}), "working time", "7 outside downtime"),
    "in a resting lot's slot": (changed(look={"start": 8, "end": 8}), "overlap", "holds the slot"),
    "setup in its own family": (
        changed(same_family={"end": 9}, changeover={"start": 9, "end": 20}),
        "working time",
        "own family",
    ),
    "own setup for a changeover": (changed(changeover={"end": 13}), "working time", 'from "Red" to "White"'),
    "changeover backwards": (changed(own_setup={"start": 22}), "working time", "takes 3"),
    "family from two lots back": (changed(own_setup={"start": 29}), "working time", "takes 3"),
    "family from another slot": (changed(same_family={"workstation": "Spare", "slot": 1}), "working time", "takes 4"),
    "small lot": (
        changed(red={"pieces": 1, "end": 3}, red_elsewhere={"pieces": 4, "end": 6}, bake={"start": 6, "end": 77}),
        "min_lot",
        "needs 2",
    ),
    "before the last split lot": (changed(bake={"start": 4, "end": 74}), "precedence", "ends at 5"),
}


@pytest.mark.parametrize(("plan", "rule", "words"), BROKEN.values(), ids=BROKEN)
def test_each_way_to_break_a_rule_is_named(plan, rule, words):
    [violation] = [violation for violation in check(SHOP, plan) if violation.rule not in CLAIMS]
    assert violation.rule == rule
    assert words in violation.message


def test_a_family_saves_the_setup_on_unlimited_workstations_too():
    assert rules(changed(same_family={"workstation": "Spare"})) == set()


def test_lots_of_no_length_follow_each_other_as_listed():
    builder = ShopBuilder().add_workstation("M", group="G").add_order("J")
    for name, family, duration in (("a", "A", 0), ("b", "B", 0), ("c", "B", 1)):
        builder.add_task("J", name, group="G", duration=duration, setup=duration, family=family, after=[])
    lots = [Lot("J", name, "M", 0, 1, 0, end) for name, end in (("a", 0), ("b", 0), ("c", 1))]
    plan = replace(PLAN, lots=tuple(lots), makespan=1, cost=1, value=0, tardiness=0)
    assert rules(plan, builder.build()) == set()
    assert rules(replace(plan, lots=tuple(lots[::-1])), builder.build()) == {"working time"}


def test_a_task_spreads_only_if_it_or_the_run_may_split():
    fields = SHOP.model_dump(exclude_unset=True)
    fields["orders"][0]["tasks"][0]["split"] = False
    whole = type(SHOP)(**fields)
    assert rules(PLAN, whole) == rules(replace(PLAN, run={"split": "no", "options": 1}), whole) == {"one workstation"}
    assert rules(PLAN, whole, split=True) == rules(PLAN, whole.with_split()) == set()
    for run in ({"split": True}, {"options": {"split": True}}):
        assert rules(replace(PLAN, run=run), whole) == set()


def test_claims_count_working_time_and_weigh_lateness():
    assert rules(replace(PLAN, cost=33 + 65)) == {"cost"}
    assert rules(replace(PLAN, tardiness=6)) == {"tardiness"}
    assert rules(replace(PLAN, value=6)) == {"objective"}
    weighted = PLAN.judged_by(replace(choose_objective(SHOP, "tardiness=2,makespan=0.5"), shift_weight=10))
    assert (weighted.value, replace(weighted, shift=1).loss, rules(weighted)) == (58, 68, set())
    assert rules(replace(weighted, value=52)) == {"objective"}


def test_openings_hold_a_slot_and_leave_it_set_up():
    def left(*opening):
        return RemainingShop(**SHOP.model_dump(exclude_unset=True), openings=[Opening("Booth", 0, *opening)])

    assert rules(PLAN, left(0, "White")) == set()
    assert rules(PLAN, left(1)) == {"overlap"}
    assert rules(PLAN, left(0, "Red")) == {"working time"}
    assert lot_work(left(0, "Red"), PLAN).setup[0] == 0


def test_a_task_keeps_the_cobots_that_stood_when_it_began(tmp_path):
    plan = changed(red={"end": 4}, changeover={"end": 12})  # the changeover of 7 is halved like any setup
    plan = replace(plan, cost=26, earlier_cobots=((8, ("Booth",)),))
    assert rules(plan) == set()
    assert rules(replace(plan, earlier_cobots=((7, ("Booth",)),))) == {"working time"}
    assert rules(plan, cobots=0) == {"cobot count"}
    assert rules(replace(plan, run={"replan": {"at": 8}}), cobots=0) == set()
    assert rules(replace(plan, earlier_cobots=((8, ("Booth", "Gone")),))) == {"cobot unknown"}
    assert lot_work(SHOP, plan).saved.tolist() == [1, 0, 0, 0, 6, 0, 0, 0]
    write_plan(plan, tmp_path / "plan.json")
    assert read_plan(tmp_path / "plan.json") == plan
    write_plan_csv(plan, tmp_path / "plan.csv")
    rows = csv.DictReader((tmp_path / "plan.csv").read_text().splitlines())
    assert [row["task"] for row in rows if row["cobot"] == "yes"] == ["Red", "Red", "White"]


@pytest.mark.parametrize("objective", ["tardiness", "makespan", "tardiness=1,cost=2"])
def test_tardiness_is_stored_but_another_tool_may_leave_it_out(tmp_path, objective):
    path, plan = tmp_path / "plan.json", PLAN.judged_by(choose_objective(SHOP, objective))
    write_plan(plan, path)
    assert read_plan(path) == plan
    document = json.loads(path.read_text())
    assert document.pop("tardiness") == 3
    path.write_text(json.dumps(document))
    assert rules(read_plan(path)) == set()


def test_no_tardiness_is_stored_only_for_a_shop_with_due_dates(tmp_path):
    path, plan = tmp_path / "plan.json", replace(PLAN, tardiness=0).judged_by(choose_objective(SHOP, "cost"))
    for due_dates in (True, False):
        write_plan(plan, path, due_dates=due_dates)
        assert ("tardiness" in json.loads(path.read_text())) == due_dates
