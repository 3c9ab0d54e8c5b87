"""Tables of operators and tools become resources and needs, or are refused with a cure."""

import re
from decimal import Decimal

import pytest
from hypothesis import given, settings

from shopfloor.errors import InputError
from shopfloor.sheets.shop_writing import write_workbook
from shopfloor.shop.builder import ShopBuilder
from tests.shopfloor.test_planner_tables import CASES, minutes, noted
from tests.shopfloor.test_routing_tables import meaning
from tests.support.general_strategies import staffed_shops

DAY = 1440
HEAD = "order,task,work center,run (min)"
TABLES = {
    "routing": f"{HEAD}\nA,Cut,SAW,5\nA,Turn,TURN,7\n",
    "machines": "machine,work center\nS1,SAW\nL1,TURN\nL2,TURN\n",
    "operators": 'operator,shift,skills\nP1,1,"SAW, TURN"\nP2,2,TURN\n',
}


@pytest.fixture
def read(tmp_path):
    """Read the tables above, with some replaced. Time 0 is a Monday's midnight."""

    def read(columns=None, **changes):
        for name, text in (TABLES | changes).items():
            if text:
                (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return noted(tmp_path, columns, start_date="2030-01-07")

    return read


def words(needs):
    return [f"{need.group or need.resource}{' (setup)' * (need.during == 'setup')}" for need in needs]


def station_needs(shop):
    return [words(station.needs) for station in shop.workstations]


def task_needs(shop):
    return [words(task.needs) for task in shop.orders[0].tasks]


def staff(shop):
    return [(each.groups, [shift.begin // 3600 for shift in each.shifts]) for each in shop.resources]


def test_the_planners_operators_are_read():
    shop, notes = noted(CASES / "planner-operators.xlsx")
    assert minutes(shop) == minutes(noted(CASES / "planner.xlsx")[0])
    assert (len(shop.resources), staff(shop)[0], staff(shop)[7]) == (
        9,
        (("SAW", "TURN"), [6]),
        (("TURN", "DEBURR"), [14]),
    )
    assert station_needs(shop) == [[] if each.outside else [each.group] for each in shop.workstations]
    assert '"CMM-1" (QC)' in notes and "unattended" not in notes


SAME_STAFF = {
    "german": {
        "operators": "",
        "Mitarbeiter": "Name;Schicht;Qualifikationen\nP1;Frühschicht;SAW, TURN\nP2;Spät;TURN\n",
    },
    "matrix": {"operators": "Employee,Shift,SAW,TURN\nP1,1st,x,✓\nP2,2nd shift,,X\nTotal,,1,2\n"},
    "levels": {"operators": "Worker,Shifts,SAW,TURN\nP1,1.0,3,1\nP2,2.0,0,2\n"},
    "a row for each skill": {"operators": "operator,shift,skill\nP1,1,SAW\nP1,1,TURN\nP2,2,TURN\n"},
    "numbered columns": {"operators": "operator,shift,Skill 1,Skill 2\nP1,1,SAW,TURN\nP2,2,TURN,\n"},
    "two tables": {"operators": "operator,shift\nP1,1\nP2,2\n", "skills": "name,SAW,TURN\nP1,x,x\nP2,,x\n"},
    "named shifts": {"shifts": "shift,from,to\nEarly,06:00,14:00\nLate,14:00,22:00\n"},
    "own hours": {"operators": "operator,from,to,skills\nP1,06:00,14:00,SAW; TURN\nP2,14:00,22:00,TURN\n"},
    "hours among the shifts": {
        "operators": "operator,skills\nP1,SAW; TURN\nP2,TURN\n",
        "shifts": "operator,from,to\nP1,06:00,14:00\nP2,14:00,22:00\n",
    },
    "crews": {"operators": "skills,shift,count\nSAW; TURN,1,1\nTURN,2,1\nSAW,2,0\n"},
    "any name": {"operators": "", "export": TABLES["operators"]},
}


@pytest.mark.parametrize("changes", SAME_STAFF.values(), ids=SAME_STAFF)
def test_the_layout_of_the_operators_changes_nothing(read, changes):
    shop, _ = read(**changes)
    assert staff(shop) == [(("SAW", "TURN"), [6]), (("TURN",), [14])]
    assert station_needs(shop) == [["SAW"], ["TURN"], ["TURN"]]
    assert all(task.pausable for task in shop.orders[0].tasks)


def test_a_skill_may_name_a_workstation_or_all_and_an_unknown_one_is_noted(read):
    shop, notes = read(operators="operator,skills\nP1,L1\nP2,turn\nP3,Forklift\n")
    assert station_needs(shop) == [[], ["L1"], ["turn"]]
    assert [each.groups for each in shop.resources] == [("L1",), ("turn", "L1"), ("Forklift",)]
    assert 'unattended: "S1"' in notes and 'skills: "Forklift"' in notes and 'operators or tools: "P3"' in notes
    shop, _ = read(operators="operator,skills\nP1,SAW\nP2,all\n")
    assert station_needs(shop) == [["SAW"], ["all"], ["all"]] and "SAW" in shop.resources[1].groups


def test_operators_without_skills_work_everything(read):
    assert station_needs(read(operators="operator,shift\nP1,1\n")[0]) == [["Operator"]] * 3


def test_counts_rates_and_absences(read):
    shop, _ = read(
        operators='operator,skills,count,wage (EUR/h),absent\nP1,SAW,3,30,"2030-01-08, 2030-01-10"\nP2,TURN,,,\n',
        absences="name,from,to\np2,2030-01-08,2030-01-09\n",
        holidays="date,employee\n2030-01-14,P2\n",
        downtime="operator,from,to\nP2,2030-01-16 06:00,2030-01-16 07:00\n",
    )
    one, two = shop.resources
    assert (one.capacity, one.cost_factor, one.downtime) == (3, Decimal("0.5"), ((DAY, 2 * DAY), (3 * DAY, 4 * DAY)))
    assert two.downtime == ((DAY, 3 * DAY), (7 * DAY, 8 * DAY), (9 * DAY + 360, 9 * DAY + 420))
    assert not shop.holidays and not any(each.downtime or each.cost_factor for each in shop.workstations)


@pytest.mark.parametrize("day", ["2030-01-15", "15.01.2030", "15 Jan 2030", "47498"])
def test_an_absence_may_be_one_day(read, day):
    shop, _ = read(operators=f"operator,absent\nP1,{day}\n")
    assert shop.resources[0].downtime == ((8 * DAY, 9 * DAY),)


def test_workstations_state_their_needs_and_their_cobots(read):
    shop, _ = read(
        machines="machine,work center,operators,setter,tool,cobot factor,cobot setup factor,cobot shifts\n"
        "S1,SAW,0,,,,,\nL1,TURN,2,,Jig,0.9,1,always\nL2,TURN,,yes,2 x Chuck,,,\n",
        tools="tool,type,quantity\nJig,,\nC1,Chuck,2\n",
    )
    assert station_needs(shop) == [[], ["TURN", "TURN", "Jig"], ["TURN (setup)", "Chuck", "Chuck"]]
    lathe = shop.workstations[1]
    assert shop.cobot_factors(lathe) == (1, Decimal("0.9")) and lathe.cobot_tends
    assert [(len(shift.days), shift.seconds) for shift in lathe.cobot_shifts] == [(7, 86_400)]


def test_a_step_that_names_its_workstations_skill_needs_no_second_operator(read):
    shop, _ = read(routing=f"{HEAD},skill,setter\nA,Cut,SAW,5,,P2\nA,Turn,TURN,7,TURN,\n")
    assert (station_needs(shop), task_needs(shop)) == ([["SAW"], ["TURN"], ["TURN"]], [["P2 (setup)"], []])


def test_a_step_that_names_another_operator_needs_only_that_one(read):
    shop, _ = read(
        routing=f'{HEAD},operator\nA,Cut,SAW,5,"P1, P2"\nA,Trim,SAW,1,\nA,Turn,L1,7,P1 + P2\nA,Face,TURN,2,\n'
    )
    assert station_needs(shop) == [[], [], ["TURN"]]
    assert task_needs(shop) == [["P1 or P2"], ["SAW"], ["P1", "P2"], []]
    assert [(each.workstation, words(each.needs)) for each in shop.orders[0].tasks[3].options] == [
        ("L1", ["TURN"]),
        ("L2", []),
    ]
    assert all("P1 or P2" in each.groups for each in shop.resources)


def test_rows_may_give_each_operator_a_time(read):
    task = read(routing=f"{HEAD},operator\nA,Turn,L1,7,P1\nA,Turn,L1,9,P2\n")[0].orders[0].tasks[0]
    assert [(option.duration, words(option.needs)) for option in task.options] == [(7, ["P1"]), (9, ["P2"])]


def test_a_column_of_operators_without_their_table_is_reported(read):
    shop, notes = read(routing=f"{HEAD},Operator\nA,Cut,SAW,5,P1\n", operators="")
    assert not shop.resources and 'THE COLUMN "Operator" IS NOT PLANNED' in notes
    with pytest.raises(InputError, match='"P1" is no listed operator'):
        read({"operator": "Operator"}, routing=f"{HEAD},Operator\nA,Cut,SAW,5,P1\n", operators="")


def test_waits_come_before_or_after_their_step(read):
    shop, _ = read(
        {"wait_after": "Cooling (h)"}, routing=f"{HEAD},wait (min),Cooling (h)\nA,Cut,S1,5,,2\nA,Turn,L1,7,10,\n"
    )
    assert [task.wait for task in shop.orders[0].tasks] == [0, 130]


def test_capacity_changes(read):
    shop, _ = read(capacity="machine,from,to,capacity\nS1,2030-01-08,2030-01-09,3\nP1,2030-01-09,,2\n")
    assert shop.workstations[0].capacity == ((0, 1), (DAY, 3), (3 * DAY, 1))
    assert shop.resources[0].capacity == ((0, 1), (2 * DAY, 2))


REFUSED = {
    "nobody would be needed": {"operators": "operator,skills\nP1,Welding\n"},
    '"4" is no entry of shifts': {"operators": "operator,shift,skills\nP1,4,SAW\n"},
    '"trainee" is neither yes nor no': {"operators": "operator,SAW\nP1,trainee\n"},
    'ignore=Hours per week"': {"operators": "operator,skills,Hours per week\nP1,SAW,20\n"},
    'ignore=Mon"': {"operators": "operator,skills,Mon\nP1,SAW,x\n"},
    "spells this operator differently": {"skills": "name,SAW\np 1,x\n"},
    '"P9" is no listed operator or skill': {"routing": f"{HEAD},operator\nA,Cut,SAW,5,P9\n"},
    '"P9" is no listed operator or tool': {"absences": "operator,from\nP9,2030-01-08\n"},
    '"0.5" is neither a listed name': {"machines": "machine,work center,operators\nS1,SAW,0.5\nL1,TURN,1\n"},
    "only for a cobot that tends": {
        "machines": "machine,work center,cobot tends,cobot shifts\nS1,SAW,no,3\nL1,TURN,,\n"
    },
    "is already in": {"routing": f"{HEAD},operator\nA,Turn,TURN,7,P1\nA,Turn,TURN,9,P2\n"},
    "is also an operator": {"tools": "tool\nP1\n"},
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_planned_is_refused_with_its_place(read, cause):
    with pytest.raises(InputError, match=re.escape(cause)) as caught:
        read(**REFUSED[cause])
    assert ".csv" in caught.value.place


def with_resources(shop):
    """The order of a lot's needs has no meaning, nor whether its task or its option states them."""

    def needs(own):
        return sorted((str(need), need.during) for need in own)

    fields, *rest = meaning(shop)
    for station, own in zip(fields["workstations"], shop.workstations, strict=True):
        station["needs"] = needs(own.needs)
    tasks = [task for order in shop.orders for task in order.tasks]
    ways = [(t.wait, t.batch_on(way), needs(t.needs_on(way))) for t in tasks for way in t.options or [None]]
    return fields, rest, ways


@given(shop=staffed_shops())
@settings(max_examples=25, derandomize=True, deadline=None)
def test_any_shop_with_resources_survives_a_workbook(tmp_path_factory, shop):
    path = tmp_path_factory.mktemp("book") / "shop.xlsx"
    write_workbook(shop, path)
    assert with_resources(noted(path)[0]) == with_resources(shop)


def test_awkward_names_survive_a_workbook(tmp_path):
    names = ["none", "A + B", "A", "B", "2", "x, y", " pad ", "A or B", "2 x A", "Saw", "[1]", "Total", "-"]
    builder = ShopBuilder(format=2).add_workstation("Saw").add_workstation("Mill", needs=[{"resource": "Saw"}])
    builder.add_order("O").add_task("O", "Both", options={"Saw": 1}, needs=[{"resource": "A"}, {"resource": "B"}])
    for name in names:
        builder.add_resource(name, groups=["Saw"]).add_task("O", name, options={"Saw": 1}, needs=[{"resource": name}])
    write_workbook(shop := builder.build(), tmp_path / "shop.xlsx")
    assert with_resources(noted(tmp_path / "shop.xlsx")[0]) == with_resources(shop)
