"""The columns of an event log are named as pm4py names them: `case:` marks an attribute of the trace."""

from typing import NamedTuple

from shopfloor import limits

CASE = "case:concept:name"
PLAN = "case:plan"
ORDER = "case:order"
TIME_SCALE = "case:time_scale"
LATE = "case:late_by"
"""The order ends this many seconds past its due date, or 0. The column is absent where no order has one."""
RELEASE = "case:release"
DUE = "case:due"
"""RELEASE and DUE are timestamps. An order without a due date has none."""
WEIGHT = "case:weight"
CYCLE_TIME = "case:cycle_time"
"""Only a line has it, in the unit of PLAN_START and PLAN_END, which then count from the start of the cycle."""

TASK = "concept:name"
WORKSTATION = "org:resource"
GROUP = "org:group"
ROLE = "org:role"
START = "start_timestamp"
END = "time:timestamp"
TRANSITION = "lifecycle:transition"
INSTANCE = "concept:instance"
"""The start and the complete event of one piece of work share this name."""
COST = "cost:total"
WORKING = "working_time"
"""These are the seconds from start to end, less the pauses. The column is absent where no downtime is known."""
AVAILABLE = "available_time"
"""These are the seconds between the plan's first start and last end in which the workstation is not down.

Where its capacity varies, they are the mean over its slots. A cobot that tends adds its own shifts.
"""
OPEN_CLOCK = "open_clock"
"""The workstation has been open for this many seconds, from the plan's time 0, when the lot starts.

In a shop with needs, steps or a cobot's shifts, they are the slot's: those in which its next lot could have worked.
"""
OPEN_WAITING = "open_waiting"
"""These are the seconds of WAITING in which the workstation is open. It comes with OPEN_CLOCK and WORKING."""
FAMILY = "family"
SETUP = "setup_time"
"""The lot begins with this many working seconds of setup. The column is absent where no lot has any."""
TASK_NUMBER = "task_number"
AFTER = "after"
"""These are the TASK_NUMBERs of the direct predecessors, parted by spaces. A log of chains lacks the column."""
PIECES = "pieces"
WAITING = "waiting"
WAIT = "wait"
"""The task has to wait for so many seconds after its predecessors. Only then is it ready, and WAITING begins."""
WORKER = "worker"
"""A factory's log names who did the work. A plan's has HOLDS."""
VARIES = "capacity_varies"
"""It is 1 where the workstation's capacity has steps, of which CAPACITY is the highest."""
SLOT = "slot"
CAPACITY = "capacity"
PLAN_START = "plan_start"
PLAN_END = "plan_end"
STATION = "station"
MODE = "mode"
COBOT_SAVING = "cobot_saving"
"""This is the worker's time that a cobot saves on a line's task, or could save, in the unit of PLAN_START."""
EMPTY = "empty_time"
"""In a cell, a robot travels empty for this many seconds to pick the part up. A stay has 0."""
PRODUCT = "product"
"""In XES it is an attribute of the trace, unless it changes within one."""
QUANTITY = "quantity"
"""These are the pieces ordered, where PIECES are those that one event completed."""
REPORT_TYPE = "report_type"
"""A factory's log may say what a row reports, such as a setup, production or a breakdown."""
RUNNING = "running"
"""It is true where the work had not ended with this row. Only a log that is read for a replan has it."""
ROW = "row"
"""This is where the event stands in its file: the line or row of a table, or the number of an XES event."""


class Hold(NamedTuple):
    """These columns tell how a lot's need is met. They are empty for a lot with fewer needs."""

    resource: str
    group: str
    """The need asks for this group. It is empty if the need names the resource."""
    length: str
    """The resource is held for so many seconds from the lot's start, rests included."""
    work: str
    """The lot works for so many of them."""
    capacity: str
    available: str
    """These are the resource's open seconds in the plan's span, summed over its units."""
    varies: str


HOLDS = tuple(
    Hold(f"holds_{need}", *(f"holds_{need}_{part}" for part in Hold._fields[1:])) for need in range(1, limits.NEEDS + 1)
)

CASE_PREFIX = "case:"
HUMAN = "human"
COBOT = "cobot"
HUMAN_AND_COBOT = "human and cobot"
OUTSIDE = "outside"
"""This is the ROLE of a step that a supplier does. It takes time, but is no work of the shop's."""
ROBOT, MACHINE, BUFFER = "robot", "workstation", "buffer"
"""These are the GROUPs of a cell's log."""
LOADED, NO_WAIT = "loaded", "no-wait"
"""In a cell's log, these are the MODE of a move, and of a stay that cannot be stretched."""
