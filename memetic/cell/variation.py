"""These operators make candidates for the annealing. A feasible plan stays so when whole jobs are removed."""

import numpy as np

from memetic.cell.layout import Layout
from memetic.cell.workspace import Candidate


def copy_of(starts: np.ndarray) -> Candidate:
    return Candidate(np.argsort(starts, kind="stable"), np.zeros(0, np.int64))


def keep_jobs(layout: Layout, starts: np.ndarray, kept: np.ndarray, ranks: np.ndarray) -> Candidate:
    """The kept jobs' moves stay in order of their starts. The others go in by rank, parts in the cell first."""
    order, missing = np.argsort(starts, kind="stable"), np.lexsort((ranks, -layout.jobs["in_cell"]))
    return Candidate(order[kept[layout.moves["job"][order]]], missing[~kept[missing]])


def construct(layout: Layout, starts: np.ndarray, rng: np.random.Generator) -> Candidate:
    """Only the parts in the cell stay as they are. Long jobs tend to go in first."""
    lengths = layout.moves["rest"][layout.jobs["first"]]
    return keep_jobs(layout, starts, layout.jobs["in_cell"] > 0, -lengths * rng.uniform(0.5, 1.5, len(lengths)))


def one_point_crossover(layout: Layout, mother: np.ndarray, father: np.ndarray, rng: np.random.Generator) -> Candidate:
    """The child has one parent's plan up to a cut and the other's beyond it. The jobs at the cut are reinserted."""
    first, in_cell = layout.jobs["first"], layout.jobs["in_cell"] > 0
    cut = rng.choice(mother[first])
    if rng.random() < 0.5:
        front, back, ahead = mother, father, in_cell | (mother[first] <= cut)
    else:
        front, back, ahead = father, mother, in_cell | (mother[first] < cut)
    starts = np.where(ahead[layout.moves["job"]], front, back + front.max() + 1)
    ranks = np.argsort(np.argsort(starts[first]))
    return keep_jobs(layout, starts, in_cell | (np.abs(ranks - ahead.sum() + 0.5) > 1), rng.random(len(first)))
