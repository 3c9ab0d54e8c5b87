"""Drafts for the annealing. What is left of a feasible plan when whole jobs are taken out is feasible too."""

import numpy as np

from memetic.cell.layout import Layout
from memetic.cell.workspace import Draft


def copy_of(starts: np.ndarray) -> Draft:
    return Draft(np.argsort(starts, kind="stable"), np.zeros(0, np.int64))


def keeping(layout: Layout, starts: np.ndarray, kept: np.ndarray, ranks: np.ndarray) -> Draft:
    """The kept jobs' moves in order of their starts. The others go in by rank, parts in the cell first."""
    order, missing = np.argsort(starts, kind="stable"), np.lexsort((ranks, -layout.jobs["in_cell"]))
    return Draft(order[kept[layout.moves["job"][order]]], missing[~kept[missing]])


def newcomer(layout: Layout, starts: np.ndarray, rng: np.random.Generator) -> Draft:
    """Only the parts in the cell stay as they are. Long jobs tend to go in first."""
    lengths = layout.moves["rest"][layout.jobs["first"]]
    return keeping(layout, starts, layout.jobs["in_cell"] > 0, -lengths * rng.uniform(0.5, 1.5, len(lengths)))


def splice(layout: Layout, mother: np.ndarray, father: np.ndarray, rng: np.random.Generator) -> Draft:
    """The mother's plan up to a cut and the father's for the rest, or vice versa. Those at the seam go in anew."""
    first, in_cell = layout.jobs["first"], layout.jobs["in_cell"] > 0
    cut = rng.choice(mother[first])
    if rng.random() < 0.5:
        front, back, ahead = mother, father, in_cell | (mother[first] <= cut)
    else:
        front, back, ahead = father, mother, in_cell | (mother[first] < cut)
    starts = np.where(ahead[layout.moves["job"]], front, back + front.max() + 1)
    ranks = np.argsort(np.argsort(starts[first]))
    return keeping(layout, starts, in_cell | (np.abs(ranks - ahead.sum() + 0.5) > 1), rng.random(len(first)))
