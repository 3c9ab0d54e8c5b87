"""Downtime, shifts, changeovers and the other fields of the further rules: reading, refusing and storing them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shopfloor.errors import InputError
from shopfloor.formats import read_problem, write_problem
from shopfloor.shop.calendar import calendars_of
from shopfloor.shop.checker.hours import Hours
from shopfloor.shop.fit import FitWarning, explain_misfits
from shopfloor.shop.shop import Shop
from shopfloor.shop.working_hours import DAYS
from tests.support import tiny_general_shops

pytestmark = pytest.mark.filterwarnings("error::shopfloor.shop.fit.FitWarning")
EARLY = {"days": "Mon-Fri", "from": "06:00", "to": "14:00"}


def shop_of(station=(), order=(), task=(), stations=1, **top):
    return Shop(
        **{"start": "2030-01-07T06:00", "time_unit": "h"} | top,
        workstations=[{"id": f"M{n + 1}", "group": "G", **dict(station)} for n in range(stations)],
        orders=[{"id": "J", "tasks": [{"id": "T", "group": "G", "duration": 1, **dict(task)}], **dict(order)}],
    )


def shifts(**changes):
    return {"station": {"shifts": [EARLY | changes]}}


def test_null_means_left_out():
    station, order = dict.fromkeys(["downtime", "shifts", "changeovers"]), dict.fromkeys(["due", "weight"])
    task = dict.fromkeys(["split", "min_lot", "pausable", "family"])
    assert shop_of(station, order, task).model_dump() == shop_of().model_dump()


SPELLINGS = {
    "downtime": ([[1, 6], [8, 9]], [[8, 9], [3, 6], [1, 4], [7, 7]], [{"from": 1, "to": 5}, [5, 6], [8.0, 9]]),
    "shifts": (
        [EARLY | {"days": ["Mon", "Sat", "Sun"]}],
        [EARLY | {"days": "sat-Monday", "from": "6:00:00"}],
        [EARLY | {"days": "Su, Mo, Sa"}],
    ),
    "changeovers": ({"A": {"B": 3, "C": None}}, [["A", "B", 3]] * 2, [{"from": "A", "to": "B", "setup": 3}]),
}


@pytest.mark.parametrize("field", SPELLINGS)
def test_spellings_give_one_shop(field):
    first, *others = (shop_of({field: value}) for value in SPELLINGS[field])
    assert getattr(first.workstations[0], field)
    assert others == [first, first]


REFUSALS = {
    'field "downtime", entry 1: 3 is not a pair': {"station": {"downtime": [3, 5]}},
    "entry 2: it ends at 2, before it begins at 9": {"station": {"downtime": [[0, 1], [9, 2]]}},
    "has no end": {"station": {"downtime": [[9, None]]}},
    "its ends are text": {"station": {"downtime": [["2030-01-08", "2030-01-09"]]}},
    "-1 is negative": {"station": {"downtime": [[-1, 2]]}},
    "shifts need the date": shifts() | {"start": None},
    '14:30 is not a whole number of the time_unit "h"': shifts(to="14:30"),
    "after the start at 06:00:30": shifts() | {"start": "2030-01-07T06:00:30"},
    '"25:00" is not a time of day': shifts(to="25:00"),
    "14 is not a time of day": shifts(to=14),
    '"Fry" is not a day': shifts(days="Mon-Fry"),
    "1 is not a day": shifts(days=[1]),
    "has no days": shifts(days=[]),
    'unknown field "until"': shifts(until="14:00"),
    "an object is not a list": {"station": {"shifts": EARLY}},
    "shifts before the last downtime": {"station": {"shifts": [EARLY], "downtime": [[10**12, 10**12 + 1]]}},
    "reach the limit": shifts() | {"task": {"duration": 10**15, "amount": 3, "pausable": True}},
    'from "A" to "A": it takes 3': {"station": {"changeovers": {"A": {"A": 3}}}},
    "both 3 and 4": {"station": {"changeovers": [["A", "B", 3], ["A", "B", 4]]}},
    'from "A": 3 is not an object': {"station": {"changeovers": {"A": 3}}},
    'from "A" to "B": 0.5 is not a whole': {"station": {"changeovers": {"A": {"B": 0.5}}}},
    "any waiting": {"station": {"changeovers": [["A", "B", 10**15]], "time_factor": 10**6}, "task": {"family": "B"}},
    'field "split": "yes" is neither': {"task": {"split": "yes"}},
    'field "min_lot": 0 is below 1': {"task": {"min_lot": 0}},
    'field "weight": -1 is out of range': {"order": {"weight": -1}},
}


@pytest.mark.parametrize("words", REFUSALS)
def test_mistakes_are_explained(words):
    with pytest.raises(InputError) as error:
        shop_of(**REFUSALS[words])
    assert words in str(error.value)
    assert error.value.cure


def test_a_downtime_without_an_end_in_sight_takes_no_memory():
    shop = shop_of({"shifts": [EARLY], "downtime": [[4, 168 * 10**12]]})
    assert calendars_of(shop)[0].place(0, 5, True) == (0, 168 * 10**12 + 1)


@settings(max_examples=20)
@given(shop=tiny_general_shops())
def test_a_shop_survives_its_file(tmp_path_factory, shop):
    path = tmp_path_factory.mktemp("shop") / "shop.json"
    write_problem(shop, path)
    assert read_problem(path) == shop


HOURS = st.integers(0, 23)


@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.sets(st.integers(0, 6), min_size=1), HOURS, HOURS), max_size=3),
    st.lists(st.tuples(st.integers(0, 300), st.integers(1, 40)), max_size=3),
    st.tuples(st.integers(0, 6), HOURS),
    st.lists(st.tuples(st.integers(0, 600), st.integers(1, 12)), min_size=4, max_size=4),
)
def test_calendar_and_checker_agree_with_counting_hours(weekly, stops, start, lots):
    listed = [{"days": [DAYS[d] for d in days], "from": f"{a}:00", "to": f"{b}:00"} for days, a, b in weekly]
    station = {"shifts": listed, "downtime": [[at, at + length] for at, length in stops]}
    shop = shop_of(station, start=f"2030-01-{7 + start[0]:02}T{start[1]:02}:00")
    on = {(24 * d + a + h) % 168 for days, a, b in weekly for d in days for h in range((b - a) % 24 or 24)}
    down = {at + hour for at, length in stops for hour in range(length)}
    works = [(not weekly or (t + 24 * start[0] + start[1]) % 168 in on) and t not in down for t in range(3000)]
    calendar, hours = calendars_of(shop)[0], Hours(shop, shop.workstations[0])
    gaps = {t for begin, end in calendar.downtime(700) for t in range(begin, min(end, 700))}
    assert gaps == {t for t in range(700) if not works[t]}
    for at, work in lots:
        assert (
            calendar.working(at, at + 20 * work) == hours.working(at, at + 20 * work) == sum(works[at : at + 20 * work])
        )
        worked = [t for t in range(at, 3000) if works[t]]
        assert calendar.place(at, work, True) == (worked[0], worked[work - 1] + 1)
        unbroken = ((t, t + work) for t in worked if t < 1000 and all(works[t : t + work]))
        assert calendar.place(at, work, False) == next(unbroken, None)
        assert calendar.place(at, 0, False)[0] == next(t for t in range(at, 3000) if not t or works[t] or works[t - 1])


def test_a_lot_too_long_for_any_shift_is_explained():
    with pytest.raises(InputError) as error:
        explain_misfits(shop_of(**shifts(), task={"amount": 10, "setup": 2}, stations=2), 0)
    for words in ('order "J", task "T"', "at least 12 h", "gap there is 8 h", '"pausable"', '"split"'):
        assert words in str(error.value)


@pytest.mark.parametrize(("station", "task"), [({}, {"pausable": True}), ({}, {"split": True}), ({"capacity": 2}, {})])
def test_each_cure_lets_it_fit_unless_lots_must_be_large(station, task):
    station, task = station | {"shifts": [EARLY]}, task | {"amount": 12, "setup": 2}
    explain_misfits(shop_of(station, task=task, stations=2), 0)
    with pytest.raises(InputError, match="min_lot"):
        explain_misfits(shop_of(station, task=task | {"min_lot": 7, "pausable": False}, stations=2), 0)


def test_a_lot_that_needs_a_cobot_to_fit_is_pointed_out():
    shop = shop_of(**shifts(), task={"duration": 10})
    with pytest.warns(FitWarning, match="needs a cobot"):
        explain_misfits(shop, 1)
    with pytest.raises(InputError, match="fits into no shift"):
        explain_misfits(shop, 0)


def test_a_lot_that_fits_only_after_the_last_downtime_is_pointed_out():
    station = {"downtime": [[5, 6], [13, 20]]}
    with pytest.warns(FitWarning, match="only after the last downtime.* 8 h.* 7 h"):
        explain_misfits(shop_of(station, task={"duration": 8}), 0)
    explain_misfits(shop_of(station, task={"duration": 7}), 0)
    explain_misfits(shop_of(station, {"release": 20}, {"duration": 8}), 0)


def test_a_changeover_for_an_unknown_family_is_pointed_out():
    with pytest.warns(FitWarning, match='no task has.*"red".*Did you mean "Red"'):
        explain_misfits(shop_of({"changeovers": {"red": {"Red": 1}}}, task={"family": "Red"}), 0)
