"""A shop from a production log. pandas is slow to import, so it is loaded on first use."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from cobotshop.planning.logs import reading_of
from cobotshop.solving import sources
from shopfloor.errors import InputError
from shopfloor.shop.shop import Shop
from shopfloor.wording import show, suggest

if TYPE_CHECKING:
    import pandas as pd

    from eventlogs.inference import Rules
    from eventlogs.reading import Reading


@dataclass(frozen=True, kw_only=True)
class InferredShop:
    """What `from_log` made of a log. `left_out` gives, for each reason, the numbers of the rows that were not used."""

    shop: Shop
    assumptions: tuple[str, ...]
    left_out: Mapping[str, tuple[int, ...]] = field(repr=False)


def from_log(
    log: pd.DataFrame | str | PathLike[str],
    *,
    releases: str = "auto",
    alternatives: bool = True,
    by_activity: bool = False,
    side_by_side: bool = False,
    estimate_times: bool = False,
    shifts: bool = False,
    workers: bool = True,
    breakdowns: bool = True,
) -> InferredShop:
    """Infer a format 2 shop from an event log: a file, or a table as `read_log` gives it.

    `releases` is "log" (each order's release date, or else its first start), "zero", or "auto": "log" unless orders
    have no dates and the late ones would set the makespan.
    `alternatives` lets tasks move to workstations that did the same work. `by_activity` merges only reports of the
    same activity. `side_by_side` lets operations that overlapped run at once. `estimate_times` accepts a log of
    single timestamps. `shifts` infers weekly shifts, by the clock of the log's time zone, and makes tasks pausable.
    `workers` turns a column of workers into resources, which the workstations need.
    `breakdowns` takes the rows that are marked as such out of the work, and fits their mean times. The scatter of
    times is fitted wherever the log has enough cases.
    """
    import pandas as pd

    rules = settle_rules(
        releases=releases,
        alternatives=alternatives,
        by_activity=by_activity,
        side_by_side=side_by_side,
        estimate_times=estimate_times,
        shifts=shifts,
        workers=workers,
        breakdowns=breakdowns,
    )
    if isinstance(log, pd.DataFrame):
        return _infer(log, rules)
    reading = reading_of(log)
    inferred = infer_from_file(reading, Path(log), rules)
    assumptions = (*reading.notes, *inferred.assumptions)
    return InferredShop(shop=inferred.shop, assumptions=assumptions, left_out=all_left_out(reading, inferred))


def settle_rules(*, releases: str, **switches: bool) -> Rules:
    from eventlogs.inference import RELEASES, Rules

    if releases not in RELEASES:
        raise InputError(f"{show(releases)} is not a choice", suggest(str(releases), RELEASES), place="--releases")
    return Rules(releases=releases, **switches)


def infer_from_file(reading: Reading, path: Path, rules: Rules) -> InferredShop:
    """The result's assumptions and left-out rows are those of inference alone, without the reader's."""
    import pandas as pd

    log = reading.log
    if rules.breakdowns and reading.breakdowns is not None:
        log = pd.concat([log, reading.breakdowns], ignore_index=True)
        log.attrs = reading.log.attrs
    try:
        inferred = _infer(log, rules)
    except InputError as error:
        error.file = str(path)
        raise
    sources.remember(inferred.shop, path)
    return inferred


def all_left_out(reading: Reading, inferred: InferredShop) -> dict[str, tuple[int, ...]]:
    rows = dict(inferred.left_out)
    for each in reading.left_out:
        rows[each.reason] = tuple(sorted({*rows.get(each.reason, ()), *each.rows}))
    return rows


def _infer(log: pd.DataFrame, rules: Rules) -> InferredShop:
    from eventlogs.inference import infer_shop
    from mining.log_kinds import is_cell

    if is_cell(log):
        raise InputError("this is the log of a robotic cell, which makes no shop", "Use mine, or the cell's own file.")
    shop, findings = infer_shop(log, rules)
    return InferredShop(shop=shop, assumptions=tuple(findings.assumptions), left_out=findings.left_out)
