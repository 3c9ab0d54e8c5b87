"""This module runs pm4py's own search for local process models, and holds it to a time limit.

The search overruns the limit that it is given, so it runs in a child process that can be ended. It returns nothing
before it ends, so it runs in rounds over more and more of the commonest activities, and the rounds that ended in time
count.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mining.events import Steps, run_starts
from mining.patterns.model import LocalProcessModel
from mining.patterns.quality import Candidate, score_of
from mining.patterns.search import best_distinct
from mining.patterns.shapes import LEAF, LOOP, Tree

_ROUNDS = ((3, 2), (6, 2), (3, 3), (10, 2), (5, 3), (10, 3))
"""Each round gives the number of the commonest activities tried, and the most leaves of a model."""
_MOST_STEPS = 5000
_LEAST_CONFIDENCE = 0.3
"""pm4py's default, 0.7, leaves next to nothing in a job shop, where a workstation serves many routes."""


class Search(NamedTuple):
    models: tuple[LocalProcessModel, ...]
    notes: tuple[str, ...]
    """These sentences tell what was searched, and what was not."""


def search_with_pm4py(steps: Steps, names: list[str], seconds: float, noun: str) -> Search:
    """The search ends within `seconds`, which include the child's start. `noun` is what the `names` name."""
    deadline = time.time() + seconds
    traces = _sample(steps)
    visits = np.bincount(np.concatenate(traces))
    commonest = np.argsort(-visits, kind="stable")[: np.count_nonzero(visits)].tolist()
    rounds = list(dict.fromkeys((tuple(commonest[:count]), leaves) for count, leaves in _ROUNDS))
    least_frequency = min(20, max(2, len(traces) // 10))
    answers = _ask_child(
        {
            "traces": [trace.tolist() for trace in traces],
            "rounds": rounds,
            "thresholds": {"lpm_frequency_threshold": least_frequency, "lpm_confidence_threshold": _LEAST_CONFIDENCE},
            "deadline": deadline,
            "soft_deadline": deadline - min(2.0, 0.15 * seconds),
        }
    )
    measured = [_measured(model, int(visits.sum())) for answer in answers for model in answer["models"]]
    # Every lone visit is an instance of a loop that is never taken, so such models would crowd out all others.
    informative = [
        (model, quality) for model, quality in measured if len(set(model.leaves)) > 1 and model.tree[0] != LOOP
    ]
    models = best_distinct(informative, names)
    whole = [each for each, answer in zip(rounds, answers, strict=False) if answer["whole"]]
    notes = [_outcome(bool(models), len(whole) == len(rounds), seconds), *_scope(whole, len(names), noun)]
    if tried := max((activities for activities, _ in rounds[: len(answers)]), key=len, default=()):
        notes.append(f"The {noun}s that it tried, commonest first: {', '.join(names[each] for each in tried)}.")
    if visits.sum() < len(steps.case):
        notes.append(
            f"The log is too large for it, so its figures count a sample: {visits.sum():,} of {len(steps.case):,} "
            f"steps, from {len(traces):,} of {int(steps.case[-1]) + 1:,} cases."
        )
    return Search(models, tuple(notes))


def _sample(steps: Steps) -> list[np.ndarray]:
    """Take all traces of a small log, and of a large one the same random few every time."""
    bounds = np.append(np.flatnonzero(run_starts(steps.case)), len(steps.case))
    shuffled = np.random.default_rng(0).permutation(len(bounds) - 1)
    count = np.searchsorted(np.cumsum(np.diff(bounds)[shuffled]), _MOST_STEPS, side="right")
    chosen = np.sort(shuffled[: max(1, int(count))])
    return [steps.workstation[bounds[case] : bounds[case + 1]][:_MOST_STEPS] for case in chosen]


def _ask_child(request: dict[str, Any]) -> list[dict[str, Any]]:
    """Start a separate program, as multiprocessing would run the caller's script again. -P hides our folder."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("pm4py_child.py"))]
    environment = os.environ | {"PYTHONHASHSEED": "0"}  # pm4py prunes by the hashes of names.
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment) as child:
        try:
            output, errors = child.communicate(json.dumps(request).encode(), request["deadline"] - time.time())
            failed = child.returncode != 0
        except subprocess.TimeoutExpired:
            child.kill()
            (output, errors), failed = child.communicate(), False
        finally:
            child.kill()
            child.wait()
    if failed:
        last_line = errors.decode(errors="replace").strip().rpartition("\n")[2]
        raise RuntimeError(f"pm4py's search ended with status {child.returncode}: {last_line}")
    return [json.loads(line) for line in output.split(b"\n")[:-1]]  # The last may have been cut short.


def _measured(model: dict[str, Any], steps: int) -> tuple[Candidate, dict[str, Any]]:
    leaves: list[int] = []

    def shape(node: Any) -> Tree:
        if isinstance(node, int):
            leaves.append(node)
            return LEAF
        return (node[0], *map(shape, node[1:]))

    tree, frequency = shape(model["tree"]), int(model["frequency"])
    shares = {name: float(model[name]) for name in ("confidence", "language_fit", "determinism", "coverage")}
    # pm4py does not tell how many steps a model explains; this is exact if its activities are explained alike.
    explained = shares["confidence"] * shares["coverage"] * steps
    quality = {"score": float(score_of(explained, steps, **shares)), "frequency": frequency}
    return Candidate(tree, tuple(leaves)), {**quality, "support": frequency / (frequency + 1), **shares}


def _outcome(found: bool, finished: bool, seconds: float) -> str:
    if finished:
        return f"pm4py's search ran to its end{'' if found else ', and found no pattern'}."
    if found:
        return f"pm4py's search was stopped at its limit of {seconds:g} s. These patterns are the best found by then."
    return f"pm4py's search found no pattern within {seconds:g} s. Give it more time, or use our miner."


def _scope(whole: list[tuple[tuple[int, ...], int]], count: int, noun: str) -> Iterator[str]:
    widest = {leaves: len(activities) for activities, leaves in whole}
    parts = [
        f"{leaves} steps over {f'all {count}' if width == count else f'the {width} commonest of {count:,}'} {noun}s"
        for leaves, width in widest.items()
    ]
    if parts:
        yield f"It went through all patterns of {', and of '.join(parts)}."
