"""The paper's operators act on a genome: the list of tasks, followed by the pieces in each cell of `Machines`."""

import numpy as np

from memetic.baselines.assembly.machines import Machines
from memetic.jit import inline, kernel, step
from memetic.rng import new_rng_state, random_below, random_unit
from memetic.shop.layout import Layout

BATCH_CHANCE = 0.15
"""A mutation moves pieces too with this chance."""
WHOLE_MOVE_CHANCE = 0.5
_OTHER, _ANCESTOR, _SEGMENT = range(3)


def new_rng_states(rng: np.random.Generator, count: int) -> np.ndarray:
    return np.stack([new_rng_state(rng) for _ in range(count)])


@kernel
def randomise(
    layout: Layout, machines: Machines, genomes: np.ndarray, rng_state: np.ndarray, scratch: np.ndarray
) -> None:
    """This is Algorithm 2. Each genome has its row of `rng_state`, and `scratch` holds a number for each task."""
    for row in range(len(genomes)):
        _random_list(layout, genomes[row], rng_state[row], scratch)
        for task in range(len(scratch)):
            _random_batches(machines, task, layout.tasks[task].amount, genomes[row, len(scratch) :], rng_state[row])


@inline
def _random_list(layout: Layout, genome: np.ndarray, rng_state: np.ndarray, unlisted: np.ndarray) -> None:
    """Fills the list from its end. The frontier waits at the front, where there is always room for it."""
    frontier = 0
    for task in range(len(unlisted)):
        unlisted[task] = layout.tasks[task].succs_to - layout.tasks[task].succs_from
        if unlisted[task] == 0:
            genome[frontier] = task
            frontier += 1
    for place in range(len(unlisted) - 1, -1, -1):
        pick = random_below(rng_state, frontier)
        task = genome[pick]
        frontier -= 1
        genome[pick] = genome[frontier]
        genome[place] = task
        for link in range(layout.tasks[task].preds_from, layout.tasks[task].preds_to):
            unlisted[layout.links[link]] -= 1
            if unlisted[layout.links[link]] == 0:
                genome[frontier] = layout.links[link]
                frontier += 1


@inline
def _random_batches(machines: Machines, task: int, amount: int, pieces: np.ndarray, rng_state: np.ndarray) -> None:
    first, end, least = machines.first[task], machines.first[task + 1], machines.least[task]
    begin = first if amount >= 2 * least else first + random_below(rng_state, end - first)
    fits = True
    for cell in range(first, end):
        size = 0 if cell < begin else max(least, random_below(rng_state, amount + 1))
        if size and (cell == end - 1 or amount - size < least):
            size = amount
        pieces[cell] = size
        amount -= size
        fits &= size <= machines.cells[cell].most
    if not fits:
        for cell in range(first, end):
            pieces[cell] = machines.cells[cell].even


@kernel
def mutate(layout: Layout, machines: Machines, genomes: np.ndarray, rng_state: np.ndarray, scratch: np.ndarray) -> None:
    """Moves one task in the list, between its last predecessor and its first successor, and at times its pieces."""
    count = len(scratch)
    for row in range(len(genomes)):
        genome = genomes[row]
        for place in range(count):
            scratch[genome[place]] = place
        place = random_below(rng_state[row], count)
        task = genome[place]
        left, right = 0, count - 1
        for link in range(layout.tasks[task].preds_from, layout.tasks[task].preds_to):
            left = max(left, scratch[layout.links[link]] + 1)
        for link in range(layout.tasks[task].succs_from, layout.tasks[task].succs_to):
            right = min(right, scratch[layout.links[link]] - 1)
        target = left + random_below(rng_state[row], right - left + 1)
        way = 1 if target > place else -1
        for passed in range(place, target, way):
            genome[passed] = genome[passed + way]
        genome[target] = task
        if machines.first[task + 1] - machines.first[task] > 1 and random_unit(rng_state[row]) < BATCH_CHANCE:
            _move_pieces(machines, task, genome[count:], rng_state[row])


@step
def _move_pieces(machines: Machines, task: int, pieces: np.ndarray, rng_state: np.ndarray) -> None:
    first, end, least = machines.first[task], machines.first[task + 1], machines.least[task]
    source, batches = first, 0
    for cell in range(first, end):
        if pieces[cell]:
            batches += 1
            source = cell if random_below(rng_state, batches) == 0 else source
    target = first + random_below(rng_state, end - first - 1)
    target += target >= source
    moved = pieces[source]
    fewest, most = max(1, least - pieces[target]), moved - least
    if fewest <= most and random_unit(rng_state) >= WHOLE_MOVE_CHANCE:
        moved = fewest + random_below(rng_state, most - fewest + 1)
    if pieces[target] + moved <= machines.cells[target].most:
        pieces[source] -= moved
        pieces[target] += moved


@kernel
def cross(
    layout: Layout,
    machines: Machines,
    parents: np.ndarray,
    couples: np.ndarray,
    cuts: np.ndarray,
    children: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """A child takes the mother's list between its two cuts, inclusive, with those tasks' batches.

    The tasks that lead to them go in front and the rest behind, in the father's order and with his batches.
    """
    count = len(scratch)
    for row in range(len(children)):
        mother, father, child = parents[couples[row, 0]], parents[couples[row, 1]], children[row]
        left, right = cuts[row, 0], cuts[row, 1]
        ancestors = _mark(layout, mother, left, right, scratch)
        for place in range(left, right + 1):
            child[ancestors + place - left] = mother[place]
        front, back = 0, ancestors + right - left + 1
        for place in range(count):
            task = father[place]
            if scratch[task] == _ANCESTOR:
                child[front] = task
                front += 1
            elif scratch[task] == _OTHER:
                child[back] = task
                back += 1
            for gene in range(count + machines.first[task], count + machines.first[task + 1]):
                child[gene] = mother[gene] if scratch[task] == _SEGMENT else father[gene]


@inline
def _mark(layout: Layout, mother: np.ndarray, left: int, right: int, roles: np.ndarray) -> int:
    """Gives each task its role, and counts the segment's ancestors."""
    for place in range(len(roles)):
        roles[mother[place]] = _SEGMENT if left <= place <= right else _OTHER
    ancestors = 0
    for place in range(right, -1, -1):
        task = mother[place]
        if roles[task] != _OTHER:
            for link in range(layout.tasks[task].preds_from, layout.tasks[task].preds_to):
                if roles[layout.links[link]] == _OTHER:
                    roles[layout.links[link]] = _ANCESTOR
                    ancestors += 1
    return ancestors
