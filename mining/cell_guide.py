"""The guide for cells mines the elite plans' log for the chances that each job is removed and inserted again."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from eventlogs import columns
from eventlogs.cells import cell_log
from mining.bottlenecks import relative
from mining.cells import previous_in_place, with_empty_moves
from mining.events import encode, run_starts
from mining.load import utilisation
from mining.weighting import LOAD_POWER, Evidence, SmoothedGuide
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan

MOST_PLANS = 5
MOST_MOVES = 3_000
"""A round mines fewer plans where they would hold more moves than this, but always the best."""
HOLDING_WEIGHT = 0.5
"""The longest hold of the buffers counts this much, against 1 for keeping the bottlenecks idle longest."""
BASE = 1.0
"""Every job gets this much on that scale, since making room for a misplaced job takes moving others too."""


class CellGuide(SmoothedGuide):
    """The guide picks the jobs that the busiest robots and workstations wait for, and those that block a buffer."""

    def _evidence(self, cell: Cell, elite: Sequence[CellPlan]) -> Evidence:
        plans = min(MOST_PLANS, max(1, MOST_MOVES // len(elite[0].moves)))
        idle, held = job_evidence(cell_log(cell, elite[:plans]), [job.id for job in cell.jobs])
        return {"job": BASE + relative(idle) + HOLDING_WEIGHT * relative(held)}


def job_evidence(log: pd.DataFrame, jobs: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """Return how long the bottlenecks are idle before each job comes, and how long it overstays on buffers.

    Only ratios matter. A resource's idle time counts by its load, and a buffer's not at all.
    """
    events = with_empty_moves(encode(log))
    job = pd.Index(jobs).get_indexer(log[columns.ORDER])[events.row]
    works = (log[columns.GROUP] != columns.BUFFER).to_numpy()[events.row]
    previous = previous_in_place(events)
    idle = events.start - np.where(previous < 0, events.start.min(), events.end[previous])
    urgency = relative(utilisation(events)[events.workstation] * works) ** LOAD_POWER
    overstay = log[columns.WAITING].to_numpy()[events.row] * ~run_starts(events.case)
    return np.bincount(job, idle * urgency, len(jobs)), np.bincount(job, overstay, len(jobs))
