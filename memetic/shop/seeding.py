"""The first individuals come from load balancing and dispatching rules, or from a given plan."""

from itertools import repeat

import numpy as np

from memetic.engine import SearchContext
from memetic.shop.dispatch import Choices
from memetic.shop.general.lists import genes_of
from memetic.shop.general.resources import options_and_holds
from memetic.shop.general.rules import with_holding
from memetic.shop.individual import Individual
from memetic.shop.layout import GENE, MOST_LOTS
from memetic.shop.model import Model
from memetic.shop.placement import draw_sharpness, improve_placement, place_greedily
from memetic.shop.variation import rebalanced
from memetic.shop.workspace import Candidate, Workspace
from shopfloor.shop.plan import Plan, in_sequence
from shopfloor.shop.table import ShopTable


def construct_candidate(workspace: Workspace, number: int, context: SearchContext) -> Candidate:
    """The first seed follows the dispatching rules exactly, and later ones add noise."""
    model, rng, fitter = workspace.model, context.rng, workspace.fitter
    if fitter is not None and (number == 0 or rng.random() < model.tuning.fitted_seed_rate):
        cobots = fitter.place_by_load()
        tries = model.tuning.seed_tries * (number > 0)
        fitted = fitter.fit(
            fitter.first_numbers(cobots), cobots, context, tries=tries, bias_rate=model.tuning.bias_try_rate
        )
        return Candidate(fitted.cobots, genes_of(fitted.lots, model.rules), model.tuning.work_weight)
    noise = 0.0 if number == 0 else rng.random()
    sharpness = draw_sharpness(model, rng) if number else 20.0
    option = model.table.option_start[:-1] + rng.integers(np.diff(model.table.option_start))
    cobots = place_greedily(workspace, model.table.cobot_fixed, option, sharpness, noise, rng)
    if number and rng.random() < model.tuning.screening_rate:
        cobots = improve_placement(workspace, cobots, option, sharpness, model.uniform, rng)
    workspace.balance(cobots, option, rng.permutation(model.flexible), np.full(3, sharpness))
    priority = _priority(model, model.option_time[option], number, noise, rng)
    choices = Choices(cobots, option, priority, _lot_counts(model, option, rng))
    genes = workspace.dispatch_forward_backward(choices, model.tuning.justification_rounds)
    work_weight = model.tuning.work_weight * float(np.exp(rng.normal(0, model.tuning.work_weight_spread)))
    return Candidate(cobots, genes, work_weight)


def _priority(model: Model, times: np.ndarray, number: int, noise: float, rng: np.random.Generator) -> np.ndarray:
    """Four rules take turns: short orders first and last, most work after the task, most tasks left, and random.

    Where dates count, the least slack and the least work for an order's weight take the place of the first three.
    """
    if number % 2 == 0 and (model.objective.tardiness_weight or model.objective.shift_weight):
        return _latest_starts(model, times, noise, rng)
    if model.objective.tardiness_weight and number % 4 == 1:
        return (np.bincount(model.table.order_of, times) / (model.table.weight + 1e-9))[model.table.order_of]
    match number % 4:
        case 0:
            return _short_orders_outside(model, times, rng)
        case 1:
            urgency = model.work_after(times)
        case 2:
            urgency = model.work_after(np.ones(len(times))) + 1
        case _:
            urgency = rng.random(len(times))
    return -urgency * np.exp(rng.normal(0, 0.2 * noise, len(times)))


def _latest_starts(model: Model, times: np.ndarray, noise: float, rng: np.random.Generator) -> np.ndarray:
    table = model.table
    dates = np.minimum(table.due if model.objective.tardiness_weight else table.promised, table.promised)
    allowance = model.stretch * np.exp(rng.normal(0, noise)) * (model.work_after(times) + times)
    return dates[table.order_of] - allowance


def _short_orders_outside(model: Model, times: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Short orders reach every workstation soon after the start, and leave none idle for long before the end."""
    work = np.bincount(model.table.order_of, times)
    size = (np.argsort(np.argsort(work, kind="stable")) + 1) / len(work)
    return np.where(rng.random(len(work)) < 0.5, size, 2 - size)[model.table.order_of]


def _lot_counts(model: Model, option: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each task gets one lot, or as many as keep each lot's work a random multiple of its setup and teardown."""
    if rng.random() < model.tuning.whole_lot_rate:
        return np.ones(len(option), np.int64)
    chosen = model.layout.options[option]
    least_work = np.exp(rng.uniform(0, 4)) * chosen["overhead"][:, 0]
    counts = model.table.amount * chosen["piece"][:, 0] / np.maximum(least_work, 1)
    return np.clip(counts, 1, MOST_LOTS).astype(np.int64)


def from_plan(model: Model, plan: Plan) -> Individual:
    """Encodes a feasible plan of the model's shop, with its times as they stand.

    Where a task has more lots than the search allows, the last ones join the first, so the times are only a guide.
    """
    table, layout = model.table, model.layout
    stations = {name: number for number, name in enumerate(table.workstation_ids)}
    tasks = table.task_numbers()
    rows: list[list[int]] = []
    rows_of: dict[int, list[list[int]]] = {}
    choices = options_and_holds(model.shop, plan) if model.staffed else repeat((None, 0))
    for lot, (known, held) in zip(in_sequence(plan.lots) if model.staffed else plan.lots, choices, strict=False):
        task = tasks[lot.order, lot.task]
        own = rows_of.setdefault(task, [])
        station = stations[lot.workstation]
        option = table.option_of(task, station) if known is None else known
        shared = layout.shared_slots[station]
        slot = lot.slot % shared if shared else sum(row[4] == option for row in own)
        slot += layout.options[option]["first_slot"]
        if len(own) == layout.lots_per_task or any(row[5] == slot for row in own):
            own[0][2] += lot.pieces
            continue
        own.append([table.grid.ticks(lot.start), table.grid.ticks(lot.end), lot.pieces, task, option, slot])
        own[-1] += [held, 0, table.grid.ticks(lot.setup_end or lot.start)] * model.staffed
        rows.append(own[-1])
    genes = np.array([tuple(row) for row in rows], with_holding(GENE, model.rules))
    genes = genes[np.lexsort((genes["end"], genes["start"]))]
    if not _predecessors_come_first(table, genes["task"]):  # Only lots that take no time can be listed so.
        genes = genes[np.lexsort((np.argsort(table.topological)[genes["task"]], genes["end"], genes["start"]))]
    cobots = np.isin(table.workstation_ids, plan.cobots).astype(np.uint8)
    return model.evaluate(cobots, genes, work_weight=model.tuning.work_weight)


def _predecessors_come_first(table: ShopTable, tasks: np.ndarray) -> bool:
    first, last, places = (
        np.zeros(len(table.amount), np.int64),
        np.zeros(len(table.amount), np.int64),
        np.arange(len(tasks)),
    )
    first[tasks[::-1]], last[tasks] = places[::-1], places
    return bool((last[table.preds] < np.repeat(first, np.diff(table.pred_start))).all())


def resume_from(workspace: Workspace, start: Individual, *, intact: bool, rng: np.random.Generator) -> Candidate:
    """Gives the start as many cobots as this search places. If left intact, it loses nothing by a further cobot."""
    model, cobots = workspace.model, start.cobots.copy()
    placed = model.places[cobots[model.places] == 1]
    cobots[rng.permutation(placed)[model.cobots :]] = 0
    noise = 0.0 if intact else rng.random()
    cobots = place_greedily(workspace, cobots, start.option.copy(), draw_sharpness(model, rng), noise, rng)
    if intact:
        return Candidate(cobots, start.genes, start.work_weight)
    return Candidate(cobots, rebalanced(workspace, start, cobots, model.flexible, rng), start.work_weight)
