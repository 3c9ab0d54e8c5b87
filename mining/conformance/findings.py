"""This module defines the findings that a comparison lists."""

from typing import NamedTuple

SKIPPED, UNPLANNED, REPEATED, OUT_OF_ORDER = "skipped", "unplanned", "repeated", "out of order"
OTHER_WORKSTATION, OTHER_WORKER = "other workstation", "other worker"
LONGER, SHORTER = "longer", "shorter"
UNFINISHED, NOT_IN_LOG, NOT_IN_PLAN = "unfinished", "not in the log", "not in the plan"

ROUTING, WORKSTATION, DURATION, ORDER = "routing", "workstation", "duration", "order"
KINDS = {
    ROUTING: (SKIPPED, UNPLANNED, REPEATED, OUT_OF_ORDER),
    WORKSTATION: (OTHER_WORKSTATION, OTHER_WORKER),
    DURATION: (LONGER, SHORTER),
    ORDER: (UNFINISHED, NOT_IN_LOG, NOT_IN_PLAN),
}
_ASPECTS = {kind: aspect for aspect, kinds in KINDS.items() for kind in kinds}


class Finding(NamedTuple):
    """`task` is empty for a whole order. Times are in the shop's unit, and None where they do not apply."""

    order: str
    task: str
    kind: str
    detail: str
    planned_workstations: tuple[str, ...] = ()
    actual_workstations: tuple[str, ...] = ()
    planned_time: float | None = None
    actual_time: float | None = None

    @property
    def aspect(self) -> str:
        """The aspect is one of "routing", "workstation", "duration" and "order"."""
        return _ASPECTS[self.kind]
