"""The least and the most that each option's setup can be, whatever lot comes before it."""

from dataclasses import replace

import numpy as np

from shopfloor.shop.table import Ints, ShopTable


def with_least_setups(table: ShopTable) -> ShopTable:
    """A table whose setups no plan undercuts: none if a lot of the same family could come before, else the shortest."""
    if not table.families:
        return table
    setup = _with_changeovers(table, np.minimum)
    keys, count = _keys(table), len(table.families)
    left_set_up = [station * count + family for (station, _), (_, family) in table.openings.items() if family >= 0]
    distinct, tasks = np.unique(np.concatenate([keys, np.array(left_set_up, dtype=np.int64)]), return_counts=True)
    setup[(keys >= 0) & np.isin(keys, distinct[tasks > 1])] = 0
    return replace(table, setup=setup)


def with_most_setups(table: ShopTable) -> ShopTable:
    return replace(table, setup=_with_changeovers(table, np.maximum)) if len(table.changeover_keys) else table


def _keys(table: ShopTable) -> Ints:
    """For each option, a number for its workstation and family, or -1 without a family."""
    family = table.family[table.option_task]
    return np.where(family >= 0, table.option_workstation * len(table.families) + family, -1)


def _with_changeovers(table: ShopTable, extreme: np.ufunc) -> Ints:
    """The extreme of each option's own setup and the changeovers to its family on its workstation."""
    setup, count = table.setup.copy(), len(table.families)
    if len(table.changeover_keys):
        targets = table.changeover_keys // count**2 * count + table.changeover_keys % count
        by_target = np.argsort(targets)
        distinct, first = np.unique(targets[by_target], return_index=True)
        times = extreme.reduceat(table.changeover_times[by_target], first)
        keys = _keys(table)
        listed = np.isin(keys, distinct)
        setup[listed] = extreme(setup[listed], times[np.searchsorted(distinct, keys[listed])])
    return setup
