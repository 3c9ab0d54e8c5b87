"""A line's genome holds each task's priority, its mode if it has several, each cobot's place and a cycle time."""

from typing import NamedTuple

import numpy as np

from memetic.baselines.line.balance import Balance
from memetic.jit import inline, kernel
from shopfloor.line.table import HUMAN, LACKING, ROBOT, LineTable

SCORE = np.dtype([("loss", "f8")], align=True)
LEAST_LIMIT, LIMIT_RANGE = 0.8, 0.4
"""The last gene sets the stations' limit between 80 % and 120 % of `Code.base`."""
_TASK = np.dtype([(name, "i8") for name in ("mode", "unmet", "ready_station", "ready_time")], align=True)


class Code(NamedTuple):
    """Genomes are keys in [0, 1). Task t's priority is gene t."""

    integers: bool  # never; breeding asks
    values: np.ndarray  # for each gene, how many things it chooses from; 0 where the key itself counts
    first_cobot: int
    cobots: int
    stations: int
    base: float
    mode_gene: np.ndarray  # for each task; -1 if it has no choice
    modes: np.ndarray  # [task, pick]: its usable modes first
    needs_cobot: np.ndarray  # for each task: it, or one that follows it, has no human time
    times: np.ndarray
    pred_start: np.ndarray
    succ_start: np.ndarray
    succs: np.ndarray


class Decoder(NamedTuple):
    """In a thread's working arrays, `balance` is that of the genome decoded last."""

    balance: Balance
    tasks: np.ndarray
    ready: np.ndarray


def new_code(table: LineTable, stations: int, cobots: int) -> Code:
    times, count = table.times, len(table.times)
    usable = (times != LACKING) & [True, cobots > 0, cobots > 0]
    choices = usable.sum(axis=1)
    flexible = np.flatnonzero(choices > 1)
    mode_gene = np.full(count, -1)
    mode_gene[flexible] = count + np.arange(len(flexible))
    needs_cobot = ~usable[:, HUMAN]
    for task in reversed(range(count)):
        needs_cobot[task] |= needs_cobot[table.succs[table.succ_start[task] : table.succ_start[task + 1]]].any()
    human = np.where(usable[:, HUMAN], times[:, HUMAN], times.max(axis=1))
    return Code(
        integers=False,
        values=np.concatenate([np.zeros(count, np.int64), choices[flexible], stations - np.arange(cobots), [0]]),
        first_cobot=count + len(flexible),
        cobots=cobots,
        stations=stations,
        base=float(max(human.sum() / stations, human.max())),
        mode_gene=mode_gene,
        modes=np.argsort(~usable, axis=1, kind="stable"),
        needs_cobot=needs_cobot,
        times=times,
        pred_start=table.pred_start,
        succ_start=table.succ_start,
        succs=table.succs,
    )


def new_decoder(code: Code) -> Decoder:
    station, mode, start, ready = np.zeros((4, len(code.times)), np.int64)
    return Decoder(Balance(np.zeros(code.stations, np.bool_), station, mode, start), np.zeros(len(ready), _TASK), ready)


def decode(code: Code, genome: np.ndarray) -> Balance:
    decoder = new_decoder(code)
    evaluate_all(code, genome[None], np.zeros(1, SCORE), decoder)
    return decoder.balance


@inline
def evaluate(code: Code, genome: np.ndarray, decoder: Decoder) -> int:
    """Decodes the genome, and gives its cycle time."""
    return fill_stations(code, genome, int(code.base * (LEAST_LIMIT + LIMIT_RANGE * genome[-1])), decoder)


@kernel
def evaluate_all(code: Code, genomes: np.ndarray, scores: np.ndarray, decoder: Decoder) -> None:
    for number in range(len(genomes)):
        scores[number].loss = evaluate(code, genomes[number], decoder)


@kernel
def fill_stations(code: Code, genome: np.ndarray, limit: int, decoder: Decoder) -> int:
    """Fills one station after another up to `limit`, and gives the cycle time, which is longer if tasks were left."""
    balance, tasks, ready = decoder.balance, decoder.tasks, decoder.ready
    last_cobot, waiting, cycle_time = _place_cobots(code, genome, balance.cobots), _reset(code, genome, decoder), 0
    for station in range(code.stations):
        worker_free = cobot_free = 0
        while True:
            best, best_place, best_fits = -1, 0, False
            for place in range(waiting):
                task = ready[place]
                mode = tasks[task].mode if balance.cobots[station] else HUMAN
                if code.times[task, mode] == LACKING or (best_fits and genome[task] <= genome[best]):
                    continue
                start = tasks[task].ready_time if tasks[task].ready_station == station else 0
                start = max(start, worker_free if mode != ROBOT else 0, cobot_free if mode != HUMAN else 0)
                fits = start + code.times[task, mode] <= limit
                last_chance = station == (last_cobot if code.needs_cobot[task] else code.stations - 1)
                if fits or (last_chance and not best_fits and (best < 0 or genome[task] > genome[best])):
                    best, best_place, best_fits = task, place, fits
                    balance.station[task], balance.mode[task], balance.start[task] = station, mode, start
            if best < 0:
                break
            end = balance.start[best] + code.times[best, balance.mode[best]]
            worker_free = end if balance.mode[best] != ROBOT else worker_free
            cobot_free = end if balance.mode[best] != HUMAN else cobot_free
            cycle_time = max(cycle_time, end)
            waiting -= 1
            ready[best_place] = ready[waiting]
            for link in range(code.succ_start[best], code.succ_start[best + 1]):
                later = tasks[code.succs[link]]
                later.ready_time = max(end, later.ready_time if later.ready_station == station else 0)
                later.ready_station = station
                later.unmet -= 1
                if later.unmet == 0:
                    ready[waiting] = code.succs[link]
                    waiting += 1
    return cycle_time


@inline
def _pick(code: Code, genome: np.ndarray, gene: int) -> int:
    return min(int(genome[gene] * code.values[gene]), code.values[gene] - 1)


@inline
def _place_cobots(code: Code, genome: np.ndarray, cobots: np.ndarray) -> int:
    """Each gene counts along the stations that have none yet. The result is the last station that gets one."""
    last = -1
    for station in range(code.stations):
        cobots[station] = False
    for gene in range(code.first_cobot, code.first_cobot + code.cobots):
        skip, station = _pick(code, genome, gene), -1
        while skip >= 0:
            station += 1
            skip -= not cobots[station]
        cobots[station], last = True, max(last, station)
    return last


@inline
def _reset(code: Code, genome: np.ndarray, decoder: Decoder) -> int:
    """Reads the modes, lists the tasks without predecessors, and returns their number."""
    waiting = 0
    for number in range(len(decoder.tasks)):
        task, gene = decoder.tasks[number], code.mode_gene[number]
        task.mode = code.modes[number, _pick(code, genome, gene) if gene >= 0 else 0]
        task.unmet, task.ready_station = code.pred_start[number + 1] - code.pred_start[number], -1
        if task.unmet == 0:
            decoder.ready[waiting] = number
            waiting += 1
    return waiting
