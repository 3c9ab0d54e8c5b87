"""This module mines the order in which families, products and particular tasks follow each other on a workstation."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mining.events import Events, Steps, run_starts
from mining.patterns.model import LocalProcessModel
from mining.patterns.search import find_models
from mining.patterns.shapes import has_parallel

_MODELS = 6
"""This many models are kept of families, and as many of products."""


@dataclass(frozen=True)
class Changeover:
    """A run of `following` comes directly after one of `previous` this often in the log."""

    previous: str
    following: str
    frequency: int
    mean_setup: float | None
    """The later run begins with this many seconds of setup. It is None if the log has no setups."""


@dataclass(frozen=True, kw_only=True)
class SequenceModel:
    """A local process model whose leaves are runs: lots of one family, or product, one after another in a slot."""

    of: str
    """It is "family" or "product"."""
    model: LocalProcessModel
    run_lengths: tuple[float, ...]
    """Each leaf has the mean number of lots in its runs on `workstations`."""
    links: tuple[Changeover, ...]
    workstations: tuple[str, ...]
    """The links occur on these workstations, most often on the first."""

    def __str__(self) -> str:
        return str(self.model)


class RecurringRun(NamedTuple):
    """These tasks, each an order's id and a task's, follow each other directly in the share `support` of the plans."""

    tasks: tuple[tuple[str, str], ...]
    family: str
    workstation: str
    """The run begins here in the best plan that has it."""
    support: float


def find_sequences(events: Events) -> tuple[SequenceModel, ...]:
    """Return the best models of families, and then of products. A trace is one slot of one plan."""
    found: list[SequenceModel] = []
    for of, label, names in (("family", events.family, events.families), ("product", events.product, events.products)):
        if label is not None:
            found += _models(events, of, label, names)
    return tuple(found)


def _slot_sequences(events: Events) -> tuple[np.ndarray, np.ndarray]:
    """Return the events by slot and time, and their slots. An unlimited workstation has no sequence."""
    lane = events.lane
    order = np.lexsort((events.end, events.start, lane))
    order = order[~events.unlimited[order]]
    return order, lane[order]


def _models(events: Events, of: str, label: np.ndarray, names: list[str]) -> list[SequenceModel]:
    order, lane = _slot_sequences(events)
    begins = np.flatnonzero(run_starts(lane, label[order]))
    lots = np.diff(begins, append=len(order))
    named = label[order[begins]] >= 0
    # A lot without a label ends the trace, as the runs on either side of it do not follow each other.
    trace = np.cumsum(run_starts(lane[begins], named))[named] - 1
    first, lots = order[begins[named]], lots[named]
    run, place = label[first], events.workstation[first]
    later = np.flatnonzero(~run_starts(trace))
    # Given as arcs, the runs of an instance must follow each other directly, as a changeover needs.
    arcs = np.stack([later - 1, later])
    steps = Steps(first, trace, run, events.start[first], events.end[first], np.arange(len(first)), arcs)
    number = {name: code for code, name in enumerate(names)}

    def describe(model: LocalProcessModel) -> SequenceModel:
        seen = {(a, b): later[(run[later - 1] == number[a]) & (run[later] == number[b])] for a, b in model.links}
        uses = np.bincount(place[np.concatenate(list(seen.values()))], minlength=len(events.workstations))
        there = uses[place] > 0
        return SequenceModel(
            of=of,
            model=model,
            run_lengths=tuple(float(lots[there & (run == number[leaf])].mean()) for leaf in model.workstations),
            links=tuple(
                Changeover(*link, len(runs), None if events.setup is None else float(events.setup[first[runs]].mean()))
                for link, runs in seen.items()
                if len(runs)
            ),
            workstations=tuple(events.workstations[each] for each in np.argsort(-uses, kind="stable") if uses[each]),
        )

    # What each plan shows only once is no pattern, however many plans the log has.
    models = find_models(steps, names, plans=0)
    recurring = [model for model in models if model.frequency > events.plans and not has_parallel(model.shape)]
    return list(map(describe, recurring[:_MODELS]))


def recurring_runs(events: Events, *, above: float = 0.5, longest: int | None = None) -> list[RecurringRun]:
    """Return chains of tasks of one family that follow each other directly in more than the share `above` of the plans.

    No task is in two chains. A chain ends where the whole of it would be too rare, or at `longest` tasks. The best
    supported come first, and of those the longest.
    """
    if events.family is None or not events.tasks:
        return []
    order, lane = _slot_sequences(events)
    width = len(events.tasks) + 1
    task, family = (events.order * width + events.task)[order], events.family[order]
    named = (family >= 0) & (events.task[order] < len(events.tasks))
    at = np.flatnonzero(~run_starts(lane, family, named)[1:] & named[1:] & (task[1:] != task[:-1]))
    size = len(events.orders) * width
    pairs, link = np.unique(task[at] * size + task[at + 1], return_inverse=True)
    seen = np.full((len(pairs), events.plans), -1)  # Each link has its first event in each plan that holds it.
    seen[link, events.plan[order[at]]] = order[at]
    counts, least = (seen >= 0).sum(axis=1), above * events.plans
    common = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts > least)]
    masks = np.packbits(seen[common] >= 0, axis=1, bitorder="little")
    following: dict[int, tuple[int, int, int]] = {}
    preceded: set[int] = set()
    for number, pair, mask in zip(common.tolist(), pairs[common].tolist(), masks, strict=True):
        source, target = divmod(pair, size)
        if source not in following and target not in preceded:
            following[source] = target, int.from_bytes(mask, "little"), number
            preceded.add(target)

    runs = []
    used: set[int] = set()
    pending = sorted(following, key=lambda each: each not in preceded)  # The heads of chains are taken first.
    while pending:
        if (head := pending.pop()) in used:
            continue
        chain, plans = [head], (1 << events.plans) - 1
        while (step := following.get(chain[-1])) and step[0] not in used and step[0] != head:
            if (plans & step[1]).bit_count() <= least or len(chain) == longest:
                pending.append(step[0])
                break
            chain.append(step[0])
            plans &= step[1]
        used.update(chain)
        if len(chain) > 1:
            event = seen[following[head][2], (plans & -plans).bit_length() - 1]
            tasks = tuple((events.orders[each // width], events.tasks[each % width]) for each in chain)
            names = events.families[events.family[event]], events.workstations[events.workstation[event]]
            runs.append(RecurringRun(tasks, *names, plans.bit_count() / events.plans))
    return sorted(runs, key=lambda run: (-run.support, -len(run.tasks)))
