"""A study's runs are arranged for pairing."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

from cobotshop.studies.records import RunRecord
from shopfloor.errors import InputError

Key = TypeVar("Key", bound=Hashable)
_MOST_SIZES_TO_SPLIT_BY = 6


def grouped(records: Iterable[RunRecord], key: Callable[[RunRecord], Key]) -> dict[Key, list[RunRecord]]:
    """The groups come in the order first seen, which is the spec's."""
    groups: dict[Key, list[RunRecord]] = {}
    for run in records:
        groups.setdefault(key(run), []).append(run)
    return groups


def by_method(records: Iterable[RunRecord]) -> dict[str, list[RunRecord]]:
    return grouped(records, lambda run: run.method)


def by_block(records: Iterable[RunRecord]) -> list[dict[str, RunRecord]]:
    """A block holds the run of each method for one problem, count of cobots, objective and seed."""
    blocks = grouped(records, lambda run: (run.problem, run.cobots, run.objective, run.seed))
    return [{run.method: run for run in runs} for runs in blocks.values()]


def final_value(run: RunRecord) -> float | None:
    """A run that failed or found no plan has no value."""
    return run.value if run.status == "done" else None


def history(run: RunRecord) -> list[tuple[float, float]]:
    """List (seconds, value) for each new best plan, ending in the final value. Without a plan the list is empty."""
    value = final_value(run)
    if value is None:
        return []
    return [*run.progress, (max([run.seconds, *(seconds for seconds, _ in run.progress)]), value)]


def choose_baseline(records: Sequence[RunRecord], baseline: str | None) -> str:
    methods = list(by_method(records))
    if not methods:
        raise InputError("there are no runs to analyse", "Run the study first.")
    if baseline is not None and baseline not in methods:
        raise InputError(f"the baseline {baseline!r} has no runs", f"Choose one of {', '.join(map(repr, methods))}.")
    return methods[0] if baseline is None else baseline


def scopes(records: Sequence[RunRecord]) -> Iterator[tuple[str, Sequence[RunRecord]]]:
    """Yield all runs, and then their named parts by objective, cobots and size, where these differ."""
    yield "all", records
    objectives = grouped(records, lambda run: f"objective {run.objective}")
    splits = [objectives, grouped(records, lambda run: f"cobots {run.cobots}")]
    sizes = grouped(records, lambda run: f"{run.tasks} tasks")
    if 1 < len(sizes) <= _MOST_SIZES_TO_SPLIT_BY:
        splits.append(sizes)
        if len(objectives) > 1:
            splits.append(grouped(records, lambda run: f"objective {run.objective}, {run.tasks} tasks"))
    for parts in splits:
        if len(parts) > 1:
            yield from parts.items()
