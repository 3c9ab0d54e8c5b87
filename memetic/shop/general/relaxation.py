"""A plain shop stands in for one with further rules, in dispatching, load balancing and the tabu search."""

from dataclasses import replace

import numpy as np

from memetic.shop.layout import Layout
from shopfloor.objective import Objective
from shopfloor.shop.calendar import FOREVER
from shopfloor.shop.table import ShopTable

LATE_SHARE = 0.3
"""A general delay is taken to make this share of the orders with a date later."""
LATE_SPAN = 3
"""Where late orders are counted, a delay of this many typical tasks is taken to make an order late."""


def relaxed_objective(table: ShopTable, objective: Objective, typical_time: float) -> Objective:
    """The makespan stands in for every figure of time."""
    dated = objective.tardiness_weight * table.weight[table.due < FOREVER].sum()
    dated += objective.shift_weight * np.count_nonzero(table.promised < FOREVER)
    dated += objective.flow_weight * table.weight.sum()
    dated += objective.late_weight * table.weight[table.due < FOREVER].sum() / (LATE_SPAN * typical_time)
    return replace(objective, makespan_weight=objective.makespan_weight + LATE_SHARE * float(dated))


def weeks_per_working_week(table: ShopTable, *, tended: bool = False) -> np.ndarray:
    """Returns each workstation's ratio, which is 1 if it works round the clock and 168 / 40 on one shift."""
    return np.array(
        [
            each.period / (each.closes - each.opens)[each.repeat_from :].sum() if each.period else 1.0
            for each in (table.run_calendars if tended else table.calendars)
        ]
    )


def slowed_by_shifts(table: ShopTable, layout: Layout) -> Layout:
    """A workstation with fewer shifts than the others is a slower one. The others' working time is the clock."""
    stretch = weeks_per_working_week(table)
    least = stretch[table.option_workstation].min()
    options, tasks = layout.options.copy(), layout.tasks.copy()
    options["uneven"] &= (stretch == least)[table.option_workstation]
    for name in ("overhead", "piece"):
        options[name] = np.rint(options[name] * (stretch / least)[table.option_workstation, None])
    tasks["release"] = tasks["release"] / least
    return layout._replace(
        options=options,
        tasks=tasks,
        cost_factor=layout.cost_factor * least / stretch,
        makespan_weight=layout.makespan_weight * least,
        deadline=layout.deadline / least,
    )
