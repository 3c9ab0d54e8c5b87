"""How far each method is from the best plan of its block, as time goes by."""

from collections.abc import Sequence

import numpy as np

from cobotshop.studies.analysis.runs import by_block, by_method, final_value, history
from cobotshop.studies.analysis.statistics import improvement
from cobotshop.studies.records import RunRecord


def gap_quartiles(records: Sequence[RunRecord], seconds: np.ndarray) -> dict[str, np.ndarray]:
    """For each method [3, len(seconds)]: lower quartile, median and upper quartile of its runs' gaps, as shares.

    A run's gap is endless until its first plan, and stays as it is after its last.
    """
    gaps: dict[str, list[np.ndarray]] = {method: [] for method in by_method(records)}
    for block in by_block(records):
        values = [value for value in map(final_value, block.values()) if value is not None]
        for method, run in block.items():
            best = (max if run.maximised else min)(values, default=None)
            steps = history(run)
            levels = np.array([np.inf, *(-improvement(value, best, maximised=run.maximised) for _, value in steps)])
            gaps[method].append(levels[np.searchsorted([at for at, _ in steps], seconds, side="right")])
    return {method: _quartiles(np.array(rows)) for method, rows in gaps.items()}


def _quartiles(rows: np.ndarray) -> np.ndarray:
    # numpy's interpolation turns endless values into NaN; the mean of the two neighbours does not.
    lower, higher = (np.quantile(rows, [0.25, 0.5, 0.75], axis=0, method=side) for side in ("lower", "higher"))
    return (lower + higher) / 2
