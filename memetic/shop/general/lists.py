"""A lot list takes an individual's genes to the timing kernel, and back."""

import numpy as np

from memetic.shop.general.rules import Rules, with_holding
from memetic.shop.general.timing import LOT, new_clock, time_lots
from memetic.shop.individual import Individual
from memetic.shop.layout import GENE
from memetic.shop.model import Model


def genes_of(lots: np.ndarray, rules: Rules | None = None) -> np.ndarray:
    """Returns the genes with what they hold under these rules. Without rules they hold nothing."""
    genes = np.zeros(len(lots), with_holding(GENE, rules))
    for name in genes.dtype.names or ():
        genes[name] = lots[name]
    return genes


class LotList:
    """One thread's room for a list of lots. Its methods take genes or lots, in an order in which they can run."""

    def __init__(self, model: Model, rules: Rules) -> None:
        self._model, self._rules = model, rules
        self.clock = new_clock(model.layout, rules)
        self.lots = np.zeros(model.layout.most_lots, with_holding(LOT, rules))

    def load(self, cobots: np.ndarray, genes: np.ndarray, lots: np.ndarray) -> None:
        """Gives the clock the cobots, and copies the genes without their times to the head of `lots`."""
        lots = lots[: len(genes)]
        for name in ("pieces", "task", "option", "slot"):
            lots[name] = genes[name]
        if self._rules.resources is not None:
            lots["held"] = genes["held"] if "held" in (genes.dtype.names or ()) else 0
        lots["station"], self.clock.cobots[:] = self._model.table.option_workstation[genes["option"]], cobots

    def time(self, cobots: np.ndarray, genes: np.ndarray) -> float:
        """Copies the genes into `lots` and times them. Returns their loss."""
        self.load(cobots, genes, self.lots)
        return time_lots(self._model.layout, self._rules, self.clock, self.lots, len(genes))

    def individual(self, cobots: np.ndarray, genes: np.ndarray, moves: int = 0, work_weight: float = 1.0) -> Individual:
        self.time(cobots, genes)
        by_start = np.argsort(self.lots["start"][: len(genes)], kind="stable")
        genes = genes_of(self.lots[by_start], self._rules)
        work, misfit = self.lots["work"][by_start], float(self.clock.figures["misfit"][0])
        cost = None if self._rules.resources is None else float(f"{self.clock.figures['cost'][0]:.13g}")
        return self._model.evaluate(
            cobots, genes, moves=moves, work_weight=work_weight, work=work, misfit=misfit, cost=cost
        )
