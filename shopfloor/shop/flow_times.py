"""This module states a permutation shop, with its cobots in place and an objective, as arrays of times and prices."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from shopfloor.errors import InputError
from shopfloor.objective import Objective
from shopfloor.shop.flow import flow_of
from shopfloor.shop.shop import Shop
from shopfloor.shop.table import NO_FAMILY, Floats, Ints, ShopTable, tabulate

MOST_SETUPS = 50_000_000


class FlowTimes(NamedTuple):
    """Times are in ticks, and prices are what a tick, or a late order, adds to the loss.

    After the order `previous`, a lot works for `work[row[previous, stage], order, stage]`, with its setup. The last
    row of `row` is for an order that follows none, so `previous` may be -1. `due` is infinite without a date.
    """

    work: Floats
    row: Ints
    release: Floats
    due: Floats
    weight: Floats
    work_price: Floats
    makespan_price: float
    tardiness_price: float
    late_price: float
    flow_price: float
    offset: float
    """This part of the loss is the same for every sequence. It makes the flow time count from the releases."""

    def after(self, previous: int) -> Floats:
        """Return the working times as [order, stage] for each order that comes next."""
        return self.work[self.row[previous], :, np.arange(self.row.shape[1])].T


def flow_times(shop: Shop, cobots: Collection[int], objective: Objective) -> FlowTimes:
    """`cobots` has the numbers of the workstations with a cobot. Fixed ones are added."""
    table, (route, options), prices = tabulate(shop), flow_of(shop), objective.per_tick(shop.grid)
    helped = (table.cobot_fixed[route] | np.isin(route, list(cobots))).astype(int)
    family = table.family[table.option_task[options]]
    present = [np.union1d(column, [NO_FAMILY]) for column in family.T]
    if (rows := max(map(len, present))) * options.size > MOST_SETUPS:
        cause = f"{rows - 1:,} families on one workstation are too many for {options.size:,} tasks"
        raise InputError(cause, "Join families, or plan the shop in parts.", place="permutation")
    work = np.repeat(table.one_lot_times()[options, helped][None], rows, axis=0).astype(np.float64)
    row = np.zeros((len(options) + 1, len(route)), np.int64)
    for stage, before in enumerate(present):
        row[:-1, stage] = np.searchsorted(before, family[:, stage])
        work[: len(before), :, stage] += _setup_changes(table, options[:, stage], before[:, None], helped[stage])
    step, releases = float(shop.grid.step), np.array([order.release for order in shop.orders], np.float64)
    # The table rounds a due date down, which would overstate the tardiness of one between two ticks.
    due = np.array([np.inf if order.due is None else order.due / step for order in shop.orders])
    return FlowTimes(
        work=work,
        row=row,
        release=table.release[table.order_start[:-1]].astype(np.float64),
        due=np.maximum(due, table.due),
        weight=table.weight.copy(),
        work_price=prices.cost_weight * table.cost_factor[route],
        makespan_price=prices.makespan_weight,
        tardiness_price=prices.tardiness_weight,
        late_price=float(prices.late_weight),
        flow_price=prices.flow_weight,
        offset=-objective.flow_weight * float(table.weight @ releases),
    )


def cobots_by_load(shop: Shop, count: int) -> list[int]:
    """Return the most loaded workstations among those where a cobot may stand and saves time."""
    table, (route, options) = tabulate(shop), flow_of(shop)
    without, with_cobot = table.one_lot_times()[options].sum(axis=0).T
    ranked = np.argsort(-without, kind="stable")
    return route[ranked[(table.cobot_allowed[route] & (with_cobot < without))[ranked]]][:count].tolist()


def _setup_changes(table: ShopTable, options: Ints, before: Ints, cobot: int) -> Ints:
    """Return, as [family before, option], by how much the setup differs from the option's own."""
    own, family, count = table.setup[options, cobot], table.family[table.option_task[options]], len(table.families)
    setup = np.where(before == family, 0, own)
    if len(table.changeover_keys):
        keys = (table.option_workstation[options] * count + before) * count + family
        at = np.searchsorted(table.changeover_keys[:-1], keys)
        setup = np.where(table.changeover_keys[at] == keys, table.changeover_times[at, cobot], setup)
    return np.where((before == NO_FAMILY) | (family == NO_FAMILY), 0, setup - own)
