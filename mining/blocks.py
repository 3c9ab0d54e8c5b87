"""This module mines the blocks of orders that follow each other directly in all the plans of a flow shop's log."""

from dataclasses import replace

import numpy as np
import pandas as pd

from eventlogs import columns
from mining.events import encode
from mining.weighting import blocks_of
from shopfloor.shop.table import ShopTable


def order_blocks(log: pd.DataFrame, table: ShopTable) -> np.ndarray:
    """Return for each task the number of its order's block, or 0.

    All workstations have the same sequence, so one of them tells it. A block is a run whatever its families.
    """
    events = encode(log[log[columns.WORKSTATION] == log[columns.WORKSTATION].iloc[0]])
    blocks = blocks_of(replace(events, family=np.zeros_like(events.order), families=[""]), table)
    return np.maximum.reduceat(blocks, table.order_start[:-1])[table.order_of]
