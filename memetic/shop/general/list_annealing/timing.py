"""The list is timed from its first changed place, by the general kernel's own step."""

import numpy as np

from memetic.jit import step
from memetic.shop.general import timing
from memetic.shop.general.rules import Rules
from memetic.shop.general.timing import Clock, append_lot, book_lot, judge, ready_time, reset_clock
from memetic.shop.layout import Layout

LOT = np.dtype([*timing.LOT.descr, ("misfit", "f4"), ("cause", "i4"), ("critical", "?")], align=True)


@step
def time_from(
    layout: Layout, rules: Rules, clock: Clock, lots: np.ndarray, first: int, count: int
) -> tuple[int, float]:
    """Leaves the figures of all `count` lots in the clock. Returns their work, and the sum of the tasks' ends."""
    reset_clock(rules, clock)
    work, ends = 0, 0.0
    for place in range(count):
        lot = lots[place]
        ends -= clock.task_ends[lot.task]
        if place < first:
            book_lot(rules, clock, lots, place, lot.misfit)
        else:
            lot.misfit = append_lot(rules, clock, lots, place, ready_time(layout, rules, clock, lot.task))
        work, ends = work + lot.work, ends + clock.task_ends[lot.task]
    judge(rules, clock)
    return work, ends
