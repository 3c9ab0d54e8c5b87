"""This module says how a broken rule is reported."""

from typing import NamedTuple

from shopfloor.shop.plan import Lot
from shopfloor.wording import show, task_place


class Violation(NamedTuple):
    """A violation is a broken rule: its short name, and what is wrong where."""

    rule: str
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


def broken(rule: str, lot: Lot, detail: str) -> Violation:
    return Violation(rule, f"{task_place(lot.order, lot.task)}, slot {lot.slot} of {show(lot.workstation)}: {detail}")
