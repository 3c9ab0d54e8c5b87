"""A genome holds a workstation for each flexible task, a priority for each task and a place for each cobot."""

from typing import NamedTuple

import numpy as np

from memetic.jit import inline, kernel
from memetic.shop.dispatch import Choices, Dispatcher, dispatch, new_dispatcher
from memetic.shop.layout import MOST_LOTS, Layout
from memetic.shop.model import Model

PRIORITIES = 2**31 - 1
"""The integer encoding has this many priorities."""
SCORE = np.dtype([("loss", "f8"), ("cost", "f8"), ("makespan", "i8")], align=True)
WORK_FOR_A_SETUP = (16, 4, 1, 0)
"""A rule for lots demands that a lot's pieces take at least this multiple of its setup and teardown."""


class Code(NamedTuple):
    """Genomes are float64 in both encodings: keys in [0, 1), or whole numbers below the gene's `values`."""

    integers: bool
    values: np.ndarray  # for each gene, how many things it chooses from
    flexible: np.ndarray  # the tasks that have a workstation gene
    first_priority: int
    first_cobot: int
    places: np.ndarray  # the workstations that may get a cobot
    fixed: np.ndarray  # for each workstation, 1 if it has a cobot already
    lots: np.ndarray  # for each option, over how many free slots a task may spread


class Decoder(NamedTuple):
    """A thread's working arrays describe the genome that it evaluated last."""

    choices: Choices
    dispatcher: Dispatcher
    placed: np.ndarray  # for each cobot gene, its workstation
    work: np.ndarray  # for each workstation, its working time


def new_code(model: Model, *, integers: bool) -> Code:
    table = model.table
    options, tasks = np.diff(table.option_start)[model.flexible], len(table.amount)
    return Code(
        integers=integers,
        values=np.concatenate([options, np.full(tasks, PRIORITIES), len(model.places) - np.arange(model.cobots)]),
        flexible=model.flexible,
        first_priority=len(options),
        first_cobot=len(options) + tasks,
        places=model.places,
        fixed=table.cobot_fixed.astype(np.uint8),
        lots=np.ones(len(table.option_task), np.int64),
    )


def new_decoder(model: Model) -> Decoder:
    tasks, stations = len(model.table.amount), len(model.table.slots)
    choices = Choices(
        np.zeros(stations, np.uint8), model.table.option_start[:-1].copy(), np.zeros(tasks), np.ones(tasks, np.int64)
    )
    return Decoder(choices, new_dispatcher(model.layout), np.zeros(model.cobots, np.int64), np.zeros(stations))


def random_genomes(code: Code, count: int, rng: np.random.Generator) -> np.ndarray:
    keys = rng.random((count, len(code.values)))
    return np.floor(keys * code.values) if code.integers else keys


def encode(model: Model, code: Code, option: np.ndarray, sequence: np.ndarray, stations: np.ndarray) -> np.ndarray:
    """Makes the genome with these options, priorities that fall along the sequence, and cobots on the stations."""
    priority = np.empty(len(sequence), np.int64)
    priority[sequence] = np.arange(len(sequence))[::-1] * (PRIORITIES // len(sequence))
    places = np.searchsorted(code.places, stations)
    among_free = [place - np.count_nonzero(places[:number] < place) for number, place in enumerate(places)]
    picks = np.concatenate([(option - model.table.option_start[:-1])[code.flexible], priority, among_free])
    return picks.astype(np.float64) if code.integers else (picks + 0.5) / code.values


@inline
def pick_of(code: Code, genome: np.ndarray, gene: int) -> int:
    """Tells which of its values a gene stands for, from 0."""
    return min(int(genome[gene] if code.integers else genome[gene] * code.values[gene]), code.values[gene] - 1)


@inline
def place_cobots(code: Code, genome: np.ndarray, count: int, decoder: Decoder) -> None:
    """Places the first `count` cobots. Each gene counts along the workstations that have none yet."""
    cobots = decoder.choices.cobots
    for station in range(len(cobots)):
        cobots[station] = code.fixed[station]
    for number in range(count):
        skip = pick_of(code, genome, code.first_cobot + number)
        for station in code.places:
            skip -= cobots[station] == 0
            if skip < 0:
                cobots[station], decoder.placed[number] = 1, station
                break


@kernel
def evaluate(layout: Layout, code: Code, genome: np.ndarray, decoder: Decoder) -> tuple[float, float, int, int]:
    """Decodes and dispatches a genome, and returns the loss, the cost, the makespan and the number of lots."""
    choices, work = decoder.choices, decoder.work
    place_cobots(code, genome, len(decoder.placed), decoder)
    for gene in range(code.first_priority):
        task = code.flexible[gene]
        choices.option[task] = layout.tasks[task].options_from + pick_of(code, genome, gene)
    for task in range(len(layout.tasks)):
        choices.priority[task] = -genome[code.first_priority + task]
        choices.lots[task] = code.lots[choices.option[task]]
    lots = dispatch(layout, choices, decoder.dispatcher)

    makespan, cost = 0, 0.0
    for station in range(len(work)):
        work[station] = 0
    for number in range(lots):
        lot = decoder.dispatcher.genes[number]
        makespan = max(makespan, lot.end)
        work[layout.options[lot.option].workstation] += lot.end - lot.start
    for station in range(len(work)):
        cost += work[station] * layout.cost_factor[station]
    return layout.makespan_weight * makespan + layout.cost_weight * cost, cost, makespan, lots


@kernel
def evaluate_all(layout: Layout, code: Code, genomes: np.ndarray, scores: np.ndarray, decoder: Decoder) -> None:
    for number in range(len(genomes)):
        score = scores[number]
        score.loss, score.cost, score.makespan, _ = evaluate(layout, code, genomes[number], decoder)


def with_best_lots(model: Model, code: Code, samples: np.ndarray, decoder: Decoder) -> tuple[Code, int]:
    """Returns the code with the rule for lots that suits the samples best, and the evaluations that the choice took.

    The thesis has no gene for how far a task spreads over the slots of a workstation.
    """
    options, amount = model.layout.options, model.table.amount[model.table.option_task]
    most = np.minimum(np.minimum(amount, options["slots"]), MOST_LOTS)
    if most.max() == 1:
        return code, 0
    work, overhead = amount * options["piece"][:, 0], options["overhead"][:, 0]
    counts = [np.clip(work // np.maximum(ratio * overhead, 1), 1, most) for ratio in WORK_FOR_A_SETUP]
    codes = [code, *(code._replace(lots=lots.astype(np.int64)) for lots in counts)]
    best = min(codes, key=lambda each: sum(evaluate(model.layout, each, genome, decoder)[0] for genome in samples))
    return best, len(codes) * len(samples)
