"""This module warns where format 1 gives another answer than a planner would expect."""

import warnings

import numpy as np

from shopfloor.shop.fit import FitWarning
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import tabulate
from shopfloor.wording import show

NOTABLE_SHIFT = 0.02
"""Rounding is noted where it changes the share of a workstation's time that a cobot saves by more than this."""


def note_ignored_due_dates(objective: str) -> None:
    cure = "Use the objective tardiness to meet them."
    warnings.warn(f"the due dates are ignored, as the objective is {objective}. {cure}", FitWarning, stacklevel=2)


def note_rounding(shop: Shop, cobots: int) -> None:
    """Warn of the workstation at which rounding each piece down shifts a cobot's effect most."""
    table = tabulate(shop)
    candidates = table.cobot_fixed | (table.cobot_allowed & (cobots > 0))
    if shop.format > 1 or not candidates.any():
        return
    plain, helped = (np.bincount(table.option_workstation, times, len(candidates)) for times in table.one_lot_times().T)
    meant, saved = 1 - float(shop.cobot_factor), 1 - helped / np.maximum(plain, 1)
    shift = np.abs(saved - meant) * (candidates & (plain > 0))
    if shift[worst := int(shift.argmax())] > NOTABLE_SHIFT:
        cause = (
            f"format 1 rounds each piece down, so a cobot at {show(table.workstation_ids[worst])} saves "
            f"{saved[worst]:.0%} of its time, not {meant:.0%}"
        )
        warnings.warn(f'{cause}. A shop marked "cobotshop/2" is rounded once for a lot.', FitWarning, stacklevel=2)
