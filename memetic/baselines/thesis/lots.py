"""How far tasks spread over a workstation's slots, for which the thesis has no gene."""

import numpy as np

from memetic.baselines.thesis.encoding import Code, Decoder, evaluate
from memetic.shop.layout import MOST_LOTS
from memetic.shop.model import Model

WORK_FOR_A_SETUP = (16, 4, 1, 0)
"""The least working time of a lot's pieces, as multiples of its setup and teardown."""


def with_best_lots(model: Model, code: Code, samples: np.ndarray, decoder: Decoder) -> tuple[Code, int]:
    """The code with the rule for lots that suits the sample genomes best, and the evaluations that it took."""
    options, amount = model.layout.options, model.table.amount[model.table.option_task]
    most = np.minimum(np.minimum(amount, options["slots"]), MOST_LOTS)
    if most.max() == 1:
        return code, 0
    work, overhead = amount * options["piece"][:, 0], options["overhead"][:, 0]
    counts = [np.clip(work // np.maximum(ratio * overhead, 1), 1, most) for ratio in WORK_FOR_A_SETUP]
    codes = [code, *(code._replace(lots=lots.astype(np.int64)) for lots in counts)]
    best = min(codes, key=lambda each: sum(evaluate(model.layout, each, genome, decoder)[0] for genome in samples))
    return best, len(codes) * len(samples)
