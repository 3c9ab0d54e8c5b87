"""Bounds, ranges and the explanations before a search, for shops with resources, waits, steps and tending cobots."""

import pytest

from shopfloor.errors import InputError
from shopfloor.shop.bounds import cost_bound, flow_time_bound, makespan_bound
from shopfloor.shop.fit import FitWarning, explain_misfits
from shopfloor.shop.goals import choose_objective
from tests.support.staffed import ANN, CREW, OPTIMA, hours, job, staffed

pytestmark = pytest.mark.filterwarnings("error::shopfloor.shop.fit.FitWarning")

EARLY, LATE = hours(6, 14), hours(14, 22)
TENDED = EARLY | {"cobot_tends": True, "cobot_factor": 1, "cobot_shifts": hours(14, 24)["shifts"], "needs": [CREW]}


@pytest.mark.parametrize(("shop", "cobots", "optimum"), OPTIMA.values(), ids=OPTIMA)
def test_the_bound_reaches_optima_worked_out_on_paper(shop, cobots, optimum):
    assert makespan_bound(shop, cobots) == optimum


def test_a_wait_counts_in_the_flow_time():
    assert flow_time_bound(OPTIMA["a wait"][0], 0) == 12


def test_resources_cost_money_for_the_time_in_which_they_are_held():
    crew = {"Ann": {"cost_factor": 2}, "Ben": {"cost_factor": 5}}
    shop = staffed({"A": TENDED}, crew, [job("A", 4, setup=1)])
    assert [cost_bound(shop, cobots) for cobots in (0, 1)] == [15, 7]
    assert choose_objective(shop, "balanced").cost_range == (7, 30)


@pytest.mark.parametrize("case", ["one worker for two machines", "a worker's shifts", "a workstation's steps"])
def test_the_balanced_range_holds_the_optimum(case):
    shop, _, optimum = OPTIMA[case]
    lower, upper = choose_objective(shop, "balanced").makespan_range
    assert lower <= optimum <= upper


@pytest.mark.parametrize(
    ("station", "ann", "task", "cause"),
    [
        ({"needs": [CREW]}, {}, job("A", 1, needs=[ANN]), 'needs "Ann" and "Ann" at once'),
        (EARLY, LATE, job("A", 1, needs=[ANN], pausable=True), "never work at the same time"),
        (EARLY, hours(12, 20), job("A", 3, needs=[CREW]), 'at least 3 h, .* with "Ann" for at most 2 h'),
        (EARLY, hours(12, 20), job("A", 2, setup=1, needs=[ANN | {"during": "setup"}]), "at most 2 h"),
        (TENDED, hours(13, 20), job("A", 2, setup=2), "at most 1 h"),
    ],
)
def test_a_task_that_nobody_can_do_is_refused(station, ann, task, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        explain_misfits(staffed({"A": station}, {"Ann": ann}, [task]), int(station is TENDED))
    assert "J0" in refusal.value.place


@pytest.mark.parametrize(
    ("crew", "task"),
    [
        ({"Ann": LATE, "Ben": EARLY}, job("A", 8, needs=[CREW])),
        ({"Ann": {}, "Ben": {}}, job("A", 1, needs=[CREW, ANN])),
        ({"Ann": hours(12, 20)}, job("A", 3, needs=[ANN], pausable=True)),
        ({"Ann": hours(5, 7)}, job("A", 7, setup=1, needs=[ANN | {"during": "setup"}])),
        ({"Ann": LATE}, job("A", 1, needs=[ANN | {"during": "setup"}])),
    ],
)
def test_what_can_be_done_passes_in_silence(crew, task):
    assert explain_misfits(staffed({"A": EARLY}, crew, [task]), 0) is None


def test_a_useless_option_is_only_noted():
    task = {"duration": 1, "options": [{"workstation": "A", "needs": [ANN]}, {"workstation": "A", "duration": 2}]}
    with pytest.warns(FitWarning, match="one of its options cannot be used"):
        explain_misfits(staffed({"A": EARLY}, {"Ann": LATE}, [task]), 0)


@pytest.mark.parametrize("duration", [5, 15])
def test_a_cobot_that_tends_makes_a_long_lot_possible(duration):
    shop = staffed({"A": TENDED}, {"Ann": hours(6, 8)}, [job("A", duration, setup=1)])
    with pytest.warns(FitWarning, match="needs a cobot"):
        explain_misfits(shop, 1)
    with pytest.raises(InputError, match="takes at least"):
        explain_misfits(shop, 0)
