"""The annealer lays a plan out in lanes, and steers the temperature and the charges for overrunning a lane."""

from itertools import product

import numpy as np

from memetic.engine import SearchContext, clamp
from memetic.lanes.dispatching import JOB
from memetic.lanes.model import Individual, Model
from memetic.lanes.moves import (
    BY_DURATION,
    BY_START,
    IN_LANE,
    LONGEST_RUN,
    MOVE,
    NODE,
    NONE,
    TAILS,
    time_lanes,
    try_moves,
)
from memetic.rng import new_rng_state
from shopfloor.shop.calendar import FOREVER

COLD = 0.004
"""An annealing ends at this share of the loss of delaying a typical job by its duration."""
RAISE, RELIEF = 1.2, 0.95
"""After each round, the charge for overrunning a lane changes by the first factor if it is overrun, or the second."""
CLOSING_SHARE = 0.15
"""In this last share of the rounds all charges rise, so that the annealing ends with a feasible plan."""


def lay_out(model: Model, starts: np.ndarray) -> np.ndarray:
    """Returns the nodes of a feasible plan, linked but not timed. A rise after the plan's end opens no lane."""
    count, ends = len(starts), starts + model.jobs["duration"]
    times, units = model.steps["time"], model.steps["units"].copy()
    last = np.searchsorted(times, ends.max(), side="right") - 1
    units[last:] = np.minimum.accumulate(units[last:])
    changes = np.diff(units, prepend=0)
    rises, drops = np.repeat(times, np.maximum(changes, 0)), np.repeat(times, np.maximum(-changes, 0))
    first_head = count + len(rises)
    nodes = np.zeros(first_head + len(rises), NODE)
    for name in JOB.names or ():
        nodes[name][:count] = model.jobs[name]
    feet = np.append(drops, np.full(len(rises) - len(drops), FOREVER))
    nodes["due"][count:first_head], nodes["end"][first_head:] = feet, rises
    nodes["lane"] = np.arange(len(nodes))
    nodes["previous"] = nodes["next"] = NONE
    # A job's end or a rise frees a unit, which a job's start or a drop takes. At one time, the former come first.
    events = np.argsort(np.concatenate([ends, rises, starts, feet]), kind="stable")
    idle = []
    for event in events.tolist():
        if event < first_head:
            idle.append(event if event < count else event + len(rises))
        else:
            node, previous = event - first_head, idle.pop()
            nodes["previous"][node], nodes["next"][previous] = previous, node
    return nodes


def list_moves(jobs: int, busy: float) -> np.ndarray:
    """Lists each move as often as it is to be tried, for a plan in which about `busy` jobs run at once."""
    moves = []
    for reach in (round(busy) + 2, round(3 * busy) + 2):
        moves += 6 * [(BY_START, reach, 1, 1, 0, 0)]
        moves += [(BY_START, reach, 1, 1, *slides) for slides in product((-1, 0, 1), (-1, 1))]
        moves += [(BY_START, reach, *runs, 0, 0) for runs in ((1, 0), (2, 1), (2, 1), (2, 2), (3, 2))]
    moves += 4 * [(BY_START, round(busy / 2) + 2, TAILS, TAILS, 0, 0)]
    moves += 4 * [(BY_DURATION, jobs // 25 + 2, 1, 1, 0, 0)]
    moves += 3 * [(IN_LANE, 2, 0, 0, 0, 0)] + [(IN_LANE, 12, 0, 0, 0, 0)]
    moves += [(BY_START, jobs, *runs, 0, 0) for runs in ((1, 0), (1, 1), (2, 1))]
    return np.array(moves, MOVE)


def anneal(model: Model, starts: np.ndarray, heat: float, context: SearchContext) -> Individual:
    """Returns the best feasible plan between the rounds. `heat` is the first temperature, in the unit of COLD."""
    jobs, nodes = model.jobs, lay_out(model, starts)
    count, first_head = len(jobs), (len(nodes) + len(jobs)) // 2
    feet, rng_state = nodes[count:first_head], new_rng_state(context.rng)
    of_jobs = float((jobs["weight"] + jobs["flow"]).mean())
    unit = max(of_jobs, model.makespan_weight) or 1.0
    feet["weight"], feet["flow"] = 10 * unit, model.makespan_weight
    rounds = clamp(context.moves / max(50 * count, 20_000), min(100, 1 + context.moves // 200), 1000)
    temperatures = unit * model.typical_time * np.geomspace(heat, COLD, rounds)
    closing = round((1 - CLOSING_SHARE) * rounds)
    if 0 < model.makespan_weight < COLD * of_jobs * model.typical_time:
        # So light a makespan is felt only once the jobs' own losses are frozen.
        colder = model.makespan_weight * model.typical_time * np.geomspace(heat, COLD, rounds // 2)
        temperatures, closing = np.append(temperatures[::2], np.minimum(colder, temperatures[-1])), closing // 2
    moves = list_moves(count, jobs["duration"].sum() / ((starts + jobs["duration"]).max() - starts.min()))
    rankings, runs = np.zeros((2, first_head), np.int32), np.zeros((2, LONGEST_RUN), np.int64)
    rankings[BY_DURATION] = np.argsort(nodes["duration"][:first_head], kind="stable")
    best, least, tried, each = starts, model.loss(starts), 0, max(1, context.moves // rounds)
    for number, temperature in enumerate(temperatures.tolist()):
        if context.halt[0] or least <= model.least_loss:
            break
        if model.makespan_weight:  # Every lane that ends near the makespan is charged, or ties would hide all gains.
            margin = max(1.0, min(model.typical_time / 2, 2 * temperature / model.makespan_weight))
            feet["since"] = (starts + jobs["duration"]).max() - margin
        time_lanes(nodes, first_head)
        rankings[BY_START] = np.argsort(nodes["ready"][:first_head], kind="stable")
        tried += try_moves(nodes, rankings, moves, each, temperature, runs, rng_state, context.halt)
        overrun = feet["end"] > feet["due"]
        factors = np.where(overrun, RAISE, RELIEF) if number < closing else np.where(overrun, RAISE**4, RAISE**2)
        feet["weight"] = np.clip(feet["weight"] * factors, 0.1 * unit, 1e4 * unit)
        starts = (nodes["end"][:count] - nodes["duration"][:count]).astype(np.int64)
        if not overrun.any() and (loss := model.loss(starts)) <= least:
            best, least = starts, loss
    return model.evaluate(min(model.retimed(starts), model.retimed(best), key=model.loss), tried)
