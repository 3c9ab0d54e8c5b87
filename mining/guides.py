"""A guide turns the elite plans into a log, mines it, and gives the search weights."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from eventlogs import columns
from eventlogs.plans import plans_to_log
from memetic.guide import Guide, Weights
from mining.blocks import order_blocks
from mining.cell_guide import CellGuide
from mining.events import encode
from mining.knowledge import mine
from mining.line_guide import LineGuide
from mining.relief import differs_by_workstation, find_relief
from mining.shifting import WindowGuide
from mining.thesis_guides import DictionaryGuide, DiscoveryGuide, GreedyGuide
from mining.weighting import Evidence, SmoothedGuide, blocks_of, from_bottlenecks, from_congestion, from_patterns
from shopfloor.cell.cell import smallest_cell
from shopfloor.cell.table import tabulate_cell
from shopfloor.errors import InputError
from shopfloor.line.line import Line, LineTask
from shopfloor.line.plan import Assignment, LinePlan
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate

MOST_PLANS = 3
MOST_LOTS = 12_000
"""A round mines fewer plans where they would hold more lots than this, but always the best."""


class MinedGuide(SmoothedGuide):
    """The weights come from the elite's bottlenecks and local process models; either can be switched off."""

    def __init__(self, *, bottlenecks: bool = True, patterns: bool = True) -> None:
        super().__init__()
        self._bottlenecks = bottlenecks
        self._patterns = patterns
        self.for_windows: Guide = WindowGuide() if bottlenecks else self
        self._earlier: list[Plan] = []
        self._blocks: np.ndarray | None = None

    def advise(self, shop: Shop, elite: Sequence[Plan]) -> Weights:
        if shop is not self._problem:
            self._earlier, self._blocks = [], None
        return replace(super().advise(shop, elite), block=self._blocks)

    def _evidence(self, shop: Shop, elite: Sequence[Plan]) -> Evidence:
        if not (self._bottlenecks or self._patterns):
            return {}
        if not shop.permutation:
            return self._evidence_on_plans(shop, elite)
        table = tabulate(shop)
        # Only cobots have a choice of workstations here.
        places_cobots = len(elite[0].cobots) > table.cobot_fixed.sum()
        evidence = self._evidence_on_plans(shop, elite) if places_cobots else {}
        plans = elite[: max(2, MOST_LOTS // len(elite[0].lots))]
        self._blocks = order_blocks(plans_to_log(shop, plans), table) if self._patterns and len(plans) > 1 else None
        return evidence

    def _evidence_on_plans(self, shop: Shop, elite: Sequence[Plan]) -> Evidence:
        goal = elite[0].objective
        if goal.tardiness_weight or goal.late_weight or goal.flow_weight:
            return self._evidence_on_waits(shop, elite[0])
        plans = min(MOST_PLANS, max(1, MOST_LOTS // max(1, len(elite[0].lots))))
        log, table = plans_to_log(shop, elite[:plans]), tabulate(shop)
        knowledge, evidence = mine(log, explain=False), {}
        if self._bottlenecks:
            relief = find_relief(shop, encode(log)) if differs_by_workstation(shop) else None
            evidence = from_bottlenecks(knowledge, table, elite[0], relief)
        if self._patterns:
            for name, values in from_patterns(knowledge, table).items():
                evidence[name] = evidence.get(name, 1.0) * values
        return evidence

    def _evidence_on_waits(self, shop: Shop, best: Plan) -> Evidence:
        """The elite of one round are nearly alike, so a run counts as recurring if the last round's best has it too."""
        plans, table = [best, *self._earlier], tabulate(shop)
        events = encode(plans_to_log(shop, plans))
        if self._patterns and table.families:
            self._earlier, self._blocks = [best], blocks_of(events, table) if len(plans) > 1 else None
        if not self._bottlenecks:
            return {}
        return from_congestion(events, table, best, find_relief(shop, events) if differs_by_workstation(shop) else None)


_GUIDES: dict[str, Callable[[], Guide]] = {
    "greedy": GreedyGuide,
    "pd": DiscoveryGuide,
    "pdd": DictionaryGuide,
    "bottlenecks": partial(MinedGuide, patterns=False),
    "patterns": partial(MinedGuide, bottlenecks=False),
    "mined": MinedGuide,
}


def make_guide(name: str) -> Guide | None:
    """Return the guide for `--guide`, with the kernels compiled to save search time."""
    if name == "none":
        return None
    if name not in _GUIDES:
        raise InputError(f"there is no guide {name!r}", f"Choose {', '.join(_GUIDES)} or none.", place="--guide")
    times = pd.to_datetime([0, 1], unit="s")
    log = pd.DataFrame({columns.CASE: "order", columns.WORKSTATION: ["first", "second"], columns.END: times})
    mine(log)
    mine(log.assign(**{columns.TASK_NUMBER: [1, 2], columns.AFTER: ["", "1"]}))
    return _GUIDES[name]()


def make_line_guide(name: str) -> Guide | None:
    """Return a line's guide after a first round, so that what pandas loads late costs no search time."""
    if not _wants_mined(name, "line"):
        return None
    line = Line(stations=1, tasks=(LineTask(id="task", human=1),))
    LineGuide().advise(line, [LinePlan(cobots=(), tasks=(Assignment("task", 1, "human", 0, 1),), cycle_time=1)])
    return LineGuide()


def make_cell_guide(name: str) -> Guide | None:
    """Return the guide for `--guide` on a cell, after a first round as for a line."""
    if not _wants_mined(name, "cell"):
        return None
    cell = smallest_cell()
    CellGuide().advise(cell, [tabulate_cell(cell).plan([0, 2])])
    return CellGuide()


def _wants_mined(name: str, kind: str) -> bool:
    if name not in ("mined", "none"):
        raise InputError(f"there is no guide {name!r} for a {kind}", "Choose mined or none.", place="--guide")
    return name == "mined"
