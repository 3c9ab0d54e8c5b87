"""A list and its batches are decoded to a plan (Algorithm 3). The timing itself is that of the default search."""

import numpy as np

from memetic.baselines.assembly.machines import Machines, list_machines
from memetic.baselines.thesis.rules import cobot_rules
from memetic.jit import inline, kernel
from memetic.shop.general.rules import Rules, prices_of, write_rules
from memetic.shop.general.timing import LOT, Clock, new_clock, time_lots
from memetic.shop.layout import GENE, Layout
from memetic.shop.model import Model
from shopfloor.objective import Objective
from shopfloor.shop.bounds import cost_bound, tardiness_bound
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop


class Instance:
    """An instance is the shop with its cobots in place, on the workstations that could take the most work."""

    def __init__(self, shop: Shop, objective: Objective, cobots: int) -> None:
        self.model = model = Model(shop, objective, cobots)
        _, by_work = cobot_rules(model)
        self.cobots = model.table.cobot_fixed.astype(np.uint8)
        self.cobots[by_work] = 1
        self.machines = list_machines(model.table, model.layout, self.cobots)
        self.rules = write_rules(model.table, model.layout, prices_of(model.objective))
        cost, tardiness = objective.cost_weight, objective.tardiness_weight
        bounds = (
            shop.grid.time(model.bound),
            cost and cost_bound(shop, cobots),
            tardiness and tardiness_bound(shop, cobots),
        )
        self.least_loss = objective.loss(*bounds) * (1 + 1e-15)  # costs are sums of floats

    def new_genomes(self, count: int) -> np.ndarray:
        return np.zeros((count, len(self.machines.least) + len(self.machines.cells)), np.int64)

    def plan(self, lots: np.ndarray) -> Plan:
        lots = lots[np.argsort(lots["start"], kind="stable")]
        genes = np.zeros(len(lots), GENE)
        for name in GENE.names or ():
            genes[name] = lots[name]
        return self.model.plan(self.model.evaluate(self.cobots, genes, work=lots["work"]))


class Decoder:
    """A decoder holds one thread's working arrays. `loss` and `value` are those of the lots that it timed last."""

    def __init__(self, instance: Instance) -> None:
        self._model, self._machines = instance.model, instance.machines
        self._clock = new_clock(instance.model.layout, instance.rules)
        self._clock.cobots[:] = instance.cobots
        self._lots = np.zeros(len(instance.machines.cells), LOT)
        self._arrays = instance.model.layout, instance.rules, self._clock, instance.machines, self._lots
        self.scratch = np.zeros(len(instance.machines.least), np.int64)

    @property
    def loss(self) -> float:
        return float(self._clock.figures["loss"][0])

    @property
    def value(self) -> float:
        makespan, cost, tardiness = self._clock.figures[["makespan", "cost", "tardiness"]][0].tolist()
        return self._model.value(makespan, cost, tardiness)

    def evaluate(self, genomes: np.ndarray, losses: np.ndarray) -> None:
        _decode(*self._arrays, genomes, losses, 0)

    def lots_of(self, genome: np.ndarray) -> np.ndarray:
        return self._lots[: _decode(*self._arrays, genome.reshape(1, -1), np.zeros(1), 0)].copy()

    def lots_in_turn(self, cells: np.ndarray, pieces: np.ndarray) -> np.ndarray:
        """Times batches that come in an order of their own, not task by task."""
        lots = self._lots[: len(cells)]
        lots["pieces"] = pieces
        for name in ("task", "option", "slot", "station"):
            lots[name] = self._machines.cells[name][cells]
        _decode(*self._arrays, np.zeros((1, 0), np.int64), np.zeros(1), len(lots))
        return lots.copy()


@kernel
def _decode(
    layout: Layout,
    rules: Rules,
    clock: Clock,
    machines: Machines,
    lots: np.ndarray,
    genomes: np.ndarray,
    losses: np.ndarray,
    given: int,
) -> int:
    """Times each genome's lots, or else the `given` number that stand ready: a second kernel would compile as long."""
    count = given
    for row in range(len(genomes)):
        if not given:
            count = _list_lots(machines, genomes[row], lots)
        time_lots(layout, rules, clock, lots, count)
        losses[row] = clock.figures[0].loss
    return count


@inline
def _list_lots(machines: Machines, genome: np.ndarray, lots: np.ndarray) -> int:
    tasks, count = len(machines.least), 0
    for task in genome[:tasks]:
        for number in range(machines.first[task], machines.first[task + 1]):
            if genome[tasks + number]:
                cell, lot = machines.cells[number], lots[count]
                lot.task, lot.option, lot.slot, lot.station = task, cell.option, cell.slot, cell.station
                lot.pieces = genome[tasks + number]
                count += 1
    return count
