"""The neighbourhood search draws its changes here: basic or intelligent ones, weighted by a guide."""

from typing import NamedTuple

import numpy as np

from memetic.baselines.thesis.encoding import Code, Decoder, place_cobots
from memetic.guide import FAVOUR, Guide, thesis_operator
from memetic.jit import inline, kernel, step
from memetic.rng import random_below, random_unit
from memetic.shop.advice import Advice
from memetic.shop.layout import Layout
from memetic.shop.model import Model

INTELLIGENT_SHARE = 0.9
EVEN_PARTS = (1.0, 1.0, 1.0)
DICTIONARY_PARTS = (0.4, 0.4, 0.2)
"""These are the chances of changing a workstation, a priority and a cobot."""


class Operator(NamedTuple):
    """An operator holds the chances of all choices in a change, some as running sums of weights."""

    part_cumulative: np.ndarray
    flexible_cumulative: np.ndarray
    task_cumulative: np.ndarray
    workstation: np.ndarray
    follows: np.ndarray  # empty if the guide gave none
    cobot_to: np.ndarray
    cobot_from: np.ndarray
    cobot_favour: float  # multiplies `workstation` where the genome being changed has a cobot
    intelligent_share: float
    option_cost: np.ndarray  # for each option; an intelligent change prefers a low one


class Scratch(NamedTuple):
    rng_state: np.ndarray
    cumulative: np.ndarray
    candidates: np.ndarray
    base_work: np.ndarray  # for each workstation, its working time in the solution whose neighbours are tried


def new_scratch(model: Model, rng_state: np.ndarray) -> Scratch:
    stations = len(model.table.slots)
    return Scratch(rng_state, np.zeros(stations), np.zeros(stations, np.int64), np.zeros(stations))


def new_operator(model: Model, advice: Advice, guide: Guide | None, *, intelligent: bool) -> Operator:
    """Parts of the genome in which there is nothing to choose are never changed."""
    parts = np.array(DICTIONARY_PARTS if thesis_operator(guide) == "PDD" else EVEN_PARTS)
    parts *= [len(model.flexible) > 0, True, 0 < model.cobots < len(model.places)]
    price = model.table.cost_factor[model.table.option_workstation] if model.objective.cost_weight else 1.0
    return Operator(
        part_cumulative=np.cumsum(parts),
        flexible_cumulative=np.cumsum(advice.task[model.flexible]),
        task_cumulative=np.cumsum(advice.task),
        workstation=advice.workstation,
        follows=np.zeros((0, 0)) if advice.follows is None else np.ascontiguousarray(advice.follows),
        cobot_to=advice.cobot_to,
        cobot_from=advice.cobot_from,
        cobot_favour=FAVOUR if thesis_operator(guide) == "G" else 1.0,
        intelligent_share=INTELLIGENT_SHARE if intelligent else 0.0,
        option_cost=model.option_time * price,
    )


@kernel
def draw_change(
    layout: Layout, code: Code, operator: Operator, genome: np.ndarray, decoder: Decoder, scratch: Scratch
) -> tuple[int, float]:
    """Draws a gene and its new value. The decoder must hold the genome's options, or those of a near neighbour."""
    rng_state = scratch.rng_state
    intelligent = random_unit(rng_state) < operator.intelligent_share
    part = _roulette(operator.part_cumulative, len(operator.part_cumulative), rng_state)
    if part == 0:
        gene = _roulette(operator.flexible_cumulative, len(code.flexible), rng_state)
        place_cobots(code, genome, len(decoder.placed), decoder)
        pick = _draw_workstation(layout, operator, code.flexible[gene], decoder, scratch, intelligent)
    elif part == 1:
        gene = code.first_priority + _roulette(operator.task_cumulative, len(layout.tasks), rng_state)
        pick = random_below(rng_state, code.values[gene])
    else:
        gene = code.first_cobot + _draw_cobot(code, operator, genome, decoder, scratch)
        pick = _draw_place(layout, code, operator, decoder, scratch, intelligent)
    return gene, float(pick) if code.integers else (pick + random_unit(rng_state)) / code.values[gene]


@inline
def _draw_workstation(
    layout: Layout, operator: Operator, number: int, decoder: Decoder, scratch: Scratch, intelligent: bool
) -> int:
    task, before = layout.tasks[number], -1
    if len(operator.follows) and task.preds_to > task.preds_from:
        before = layout.options[decoder.choices.option[layout.links[task.preds_from]]].workstation
    count, total = task.options_to - task.options_from, 0.0
    for pick in range(count):
        station = layout.options[task.options_from + pick].workstation
        weight = operator.workstation[station] * (operator.cobot_favour if decoder.choices.cobots[station] else 1.0)
        total += weight * (operator.follows[before, station] if before >= 0 else 1.0)
        scratch.cumulative[pick] = total
    pick = _roulette(scratch.cumulative, count, scratch.rng_state)
    if intelligent:  # the better of two draws is linear rank selection, with no need to sort
        rival = _roulette(scratch.cumulative, count, scratch.rng_state)
        if operator.option_cost[task.options_from + rival] < operator.option_cost[task.options_from + pick]:
            return rival
    return pick


@inline
def _draw_cobot(code: Code, operator: Operator, genome: np.ndarray, decoder: Decoder, scratch: Scratch) -> int:
    """Draws the cobot to move, and leaves those before it placed in the decoder."""
    place_cobots(code, genome, len(decoder.placed), decoder)
    total = 0.0
    for number in range(len(decoder.placed)):
        total += operator.cobot_from[decoder.placed[number]]
        scratch.cumulative[number] = total
    moved = _roulette(scratch.cumulative, len(decoder.placed), scratch.rng_state)
    for number in range(moved, len(decoder.placed)):
        decoder.choices.cobots[decoder.placed[number]] = 0
    return moved


@inline
def _draw_place(
    layout: Layout, code: Code, operator: Operator, decoder: Decoder, scratch: Scratch, intelligent: bool
) -> int:
    count, total = 0, 0.0
    for station in code.places:
        if not decoder.choices.cobots[station]:
            total += operator.cobot_to[station]
            scratch.cumulative[count], scratch.candidates[count] = total, station
            count += 1
    pick = _roulette(scratch.cumulative, count, scratch.rng_state)
    if intelligent:
        rival = _roulette(scratch.cumulative, count, scratch.rng_state)
        one, other = scratch.candidates[pick], scratch.candidates[rival]
        need, rivals_need = scratch.base_work[one], scratch.base_work[other]
        if random_unit(scratch.rng_state) < 0.5:
            need, rivals_need = need * layout.cost_factor[one], rivals_need * layout.cost_factor[other]
        if rivals_need > need:
            return rival
    return pick


@step
def _roulette(cumulative: np.ndarray, count: int, rng_state: np.ndarray) -> int:
    """Draws one of the first `count` entries by weight, or any of them if none has weight."""
    if not cumulative[count - 1] > 0:
        return random_below(rng_state, count)
    drawn, low, high = random_unit(rng_state) * cumulative[count - 1], 0, count - 1
    while low < high:
        middle = (low + high) // 2
        if cumulative[middle] > drawn:
            high = middle
        else:
            low = middle + 1
    return low
