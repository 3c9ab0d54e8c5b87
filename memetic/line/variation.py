"""These operators construct and recombine balances, and move cobots."""

from typing import NamedTuple

import numpy as np

from memetic.line.layout import Layout
from memetic.line.workspace import Individual, Workspace
from memetic.rng import draw


class Advice(NamedTuple):
    cobot_to: np.ndarray
    cobot_from: np.ndarray


def middle_places(layout: Layout) -> np.ndarray:
    """Returns for each task the longest chain of work before it, as a share of that before and after it."""
    times, tasks = layout.tasks["time"].min(axis=1) + 1e-9, layout.tasks
    before, after = times / 2, times / 2
    for task in range(len(tasks)):
        preds = layout.links[tasks["preds_from"][task] : tasks["preds_to"][task]]
        before[task] += (before[preds] + times[preds] / 2).max(initial=0)
    for task in reversed(range(len(tasks))):
        succs = layout.links[tasks["succs_from"][task] : tasks["succs_to"][task]]
        after[task] += (after[succs] + times[succs] / 2).max(initial=0)
    return before / (before + after)


def with_count(cobots: np.ndarray, count: int, advice: Advice, rng: np.random.Generator) -> np.ndarray:
    cobots = cobots.copy()
    while np.count_nonzero(cobots) > count:
        cobots[draw(np.flatnonzero(cobots), advice.cobot_from, rng)] = 0
    while np.count_nonzero(cobots) < count:
        cobots[draw(np.flatnonzero(cobots == 0), advice.cobot_to, rng)] = 1
    return cobots


def move_cobot(cobots: np.ndarray, advice: Advice, rng: np.random.Generator) -> np.ndarray:
    moved = cobots.copy()
    moved[draw(np.flatnonzero(cobots), advice.cobot_from, rng)] = 0
    moved[draw(np.flatnonzero(cobots == 0), advice.cobot_to, rng)] = 1
    return moved


def one_point_crossover(mother: Individual, father: Individual, advice: Advice, rng: np.random.Generator) -> Individual:
    """The child has the mother's stations from one end of the line up to a cut, and the father's beyond it."""
    cut, stations = rng.integers(len(mother.cobots)), np.arange(len(mother.cobots))
    if rng.random() < 0.5:
        kept, own, others = mother.station_of < cut, stations < cut, np.maximum(father.station_of, cut)
    else:
        kept, own, others = mother.station_of > cut, stations > cut, np.minimum(father.station_of, cut)
    cobots = with_count(np.where(own, mother.cobots, father.cobots), int(mother.cobots.sum()), advice, rng)
    return Individual(np.where(kept, mother.station_of, others), cobots, mother.loss)


def blend(workspace: Workspace, mother: Individual, father: Individual, rng: np.random.Generator) -> Individual:
    """Fills the stations anew, with each task somewhere between its places in the parents."""
    share = rng.uniform(0, rng.random(), len(mother.station_of))
    keys = (1 - share) * mother.station_of + share * father.station_of + rng.random(len(share))
    return workspace.fill(keys, mother.cobots, mother.loss)


def best_of_cobot_moves(
    workspace: Workspace, parent: Individual, tries: int, advice: Advice, rng: np.random.Generator
) -> Individual:
    """The stations are filled anew after each move, in the parent's order."""
    keys = parent.station_of + rng.random(len(parent.station_of))
    candidates = (workspace.fill(keys, move_cobot(parent.cobots, advice, rng), parent.loss) for _ in range(tries))
    return min(candidates, key=lambda candidate: candidate.loss)
