"""`progress` and `cancel`, for every algorithm of every kind."""

from threading import Event, Thread, current_thread

import pytest

import cobotshop
from cobotshop.solving.kinds import KINDS, kind_of

# These sizes are too large for a search to prove its plan optimal, and so to end, before it is cancelled.
SIZES = {"shop": {}, "line": {"tasks": 100, "workstations": 20, "cobots": 5}, "cell": {"jobs": 10}}
LONG = {"time": 60, "threads": 1, "guide": "none"}


def problem_of(noun):
    return cobotshop.generate(noun, seed=1, **SIZES[noun])


@pytest.mark.parametrize(("noun", "algorithm"), [(kind.NOUN, name) for kind in KINDS for name in kind.ALGORITHMS])
def test_another_thread_cancels_a_search_and_gets_the_best_plan_so_far(noun, algorithm):
    problem, cancel, reports, caller = problem_of(noun), Event(), [], current_thread()
    if kind_of(problem).ALGORITHMS[algorithm].only_permutation:
        problem = cobotshop.generate("flow", seed=1)

    def progress(report):
        assert current_thread() is caller
        reports.append(report)
        if report.best_value is not None:
            other = Thread(target=cancel.set)
            other.start()
            other.join()

    plan = cobotshop.solve(problem, algorithm=algorithm, progress=progress, cancel=cancel, **LONG).plan

    assert cobotshop.check(problem, plan) == []
    assert plan.run["stopped_by"] == "interrupt" or algorithm in ("letsa", "dispatch")  # These end after one pass.
    assert isinstance(reports[-1], cobotshop.Progress)
    assert reports[-1].best_value == plan.value
    assert [each.seconds for each in reports] == sorted(each.seconds for each in reports)
    assert all(0 <= each.share_done <= 1 for each in reports)


@pytest.mark.parametrize("noun", SIZES)
def test_a_search_cancelled_before_any_plan_raises_or_gives_its_start(noun):
    problem, cancel = problem_of(noun), Event()
    cancel.set()
    with pytest.raises(cobotshop.NoPlanError, match="before a plan was found"):
        cobotshop.solve(problem, cancel=cancel, **LONG)
    start = cobotshop.solve(problem, iterations=1, guide="none").plan
    plan = cobotshop.solve(problem, start=start, cancel=cancel, **LONG).plan
    assert (plan.value, plan.run["stopped_by"]) == (start.value, "interrupt")


def test_following_a_search_changes_no_plan_and_ends_with_all_done():
    shop, reports, options = cobotshop.example(), [], {"iterations": 4, "threads": 2, "guide": "none"}
    followed = cobotshop.solve(shop, progress=reports.append, cancel=Event(), **options).plan
    assert followed.lots == cobotshop.solve(shop, **options).plan.lots
    assert (reports[-1].share_done, reports[-1].best_value) == (1, followed.value)


def test_an_error_in_the_callback_ends_the_search_and_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        cobotshop.solve(cobotshop.example(), progress=lambda report: 1 / 0, **LONG)
