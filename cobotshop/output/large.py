"""A large shop's bulkiest files take minutes and gigabytes, so they are left out unless the user asks for them."""

import os

from cobotshop.solving.kinds import Problem, kind_of
from shopfloor import limits
from shopfloor.shop.shop import Shop

SWITCH = "COBOTSHOP_ALL_FILES"


def is_cut_down(problem: Problem) -> bool:
    large = isinstance(problem, Shop) and kind_of(problem).sizes(problem)["task"] > limits.LARGE
    return large and os.environ.get(SWITCH) != "1"


def cut_down_note() -> str:
    return (
        f"The shop has more than {limits.LARGE:,} tasks, so plan.xlsx and the XES logs are left out, and a report has "
        f"no schedule, pictures or comparison without cobots. To get them, set the environment variable {SWITCH}=1."
    )
