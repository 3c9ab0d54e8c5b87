"""A study's tables are computed from its records."""

import math
from collections.abc import Callable, Iterable, Sequence
from statistics import fmean, median

from cobotshop.studies.analysis.comparisons import Comparison, baseline_matches, compare, times_to_target, wider_matches
from cobotshop.studies.analysis.markup import Table
from cobotshop.studies.analysis.runs import by_method, final_value, grouped, history, scopes
from cobotshop.studies.analysis.statistics import improvement
from cobotshop.studies.records import RunRecord

_UNKNOWN = "-"
_CASE = ("problem", "cobots", "objective", "method")
_PAIRS = (
    "A pair is two runs with the same problem, cobots, objective and seed. A run that failed or found no plan loses "
    "to any plan, with the highest rank, and ties with its like. Mean and median are relative improvements (positive "
    "is better) over the pairs with two plans. p is from the two-sided Wilcoxon signed-rank test, Holm's correction "
    "is over the rows of one scope, and r is the rank-biserial correlation."
)


def all_tables(records: Sequence[RunRecord], baseline: str) -> list[Table]:
    """Return every table that has a row, the overviews first."""
    direct, wider = baseline_matches(records, baseline), wider_matches(records, baseline)
    tables = [
        summary(records, baseline),
        _comparisons("Against the baseline", records, direct),
        _comparisons("Between methods", records, [] if set(wider) <= set(direct) else wider),
        _time_to_target(records, baseline),
        _gaps(records),
        _new_records(records),
        _resources(records),
        _values(records, baseline),
        _cells(records),
        _planless(records),
    ]
    return [table for table in tables if table.rows]


def summary(records: Sequence[RunRecord], baseline: str) -> Table:
    against = {found.method: found for found in compare(records, baseline_matches(records, baseline))}
    times = times_to_target(records, baseline)
    rows = []
    for method, runs in by_method(records).items():
        found = against.get(method)
        paired = [_score(found), _percent(found.mean, "+.2"), _p(found.p_holm)] if found else [_UNKNOWN] * 3
        reached = _seconds(_of(median, times.get(method, ())))
        rows.append([method, _plans(runs), *paired, reached, _percent(_of(fmean, map(_gap, runs)))])
    return Table(
        title=f"Summary against {baseline}",
        note="W/T/L: wins, ties, losses. Better: mean. To target: median. Gap: mean, to best known.",
        header=("method", "plans", "W/T/L", "better", "Holm p", "to target", "gap"),
        rows=rows,
        labels=1,
    )


def _comparisons(title: str, records: Sequence[RunRecord], matches: Sequence[tuple[str, str]]) -> Table:
    rows = [
        [
            *(scope, found.method, found.rival, str(found.pairs), _score(found)),
            _percent((found.wins + found.ties) / found.pairs, ".1"),
            *(_percent(found.mean, "+.2"), _percent(found.median, "+.2")),
            *(_p(found.p), _p(found.p_holm), f"{found.effect:+.2f}"),
            *("{}/{}".format(*found.planless), str(found.unpaired)),
        ]
        for scope, runs in scopes(records)
        for found in compare(runs, matches)
    ]
    header = ("scope", "method", "against", "pairs", "W/T/L", "no worse", "mean", "median", "p", "Holm p", "r")
    return Table(title=title, note=_PAIRS, header=(*header, "no plan", "unpaired"), rows=rows, labels=3)


def _time_to_target(records: Sequence[RunRecord], baseline: str) -> Table:
    return Table(
        title="Time to target",
        note=f"The target is the final value of {baseline} with the same problem, cobots, objective and seed. "
        "Times include mining. A run that never gets there counts as endless.",
        header=("scope", "method", "runs", "reached", "median"),
        rows=[
            [scope, method, str(len(times)), _percent(fmean(map(math.isfinite, times)), ".1"), _seconds(median(times))]
            for scope, runs in scopes(records)
            for method, times in times_to_target(runs, baseline).items()
        ],
        labels=2,
    )


def _gaps(records: Sequence[RunRecord]) -> Table:
    rows = []
    for method, runs in by_method(run for run in records if run.best_known is not None).items():
        gaps = [gap for gap in map(_gap, runs) if gap is not None]
        worst = max(runs, key=lambda run: math.inf if (gap := _gap(run)) is None else gap)
        counts = [str(sum(gap == 0 for gap in gaps)), str(sum(gap < 0 for gap in gaps))]
        worst_gap = "no plan" if _gap(worst) is None else _percent(_gap(worst))
        rows.append([method, _plans(runs), _percent(_of(fmean, gaps)), worst_gap, worst.problem, *counts])
    return Table(
        title="Gaps to best-known values",
        note="Over the runs on problems with a best-known value; the mean is over those with a plan. "
        "A negative gap is better than the best known.",
        header=("method", "plans", "mean", "worst", "worst on", "equal", "better"),
        rows=rows,
        labels=1,
    )


def _new_records(records: Sequence[RunRecord]) -> Table:
    return Table(
        title="Runs that beat a best-known value",
        note="One row a run.",
        header=("problem", "method", "seed", "value", "best known", "gap"),
        rows=[
            [run.problem, run.method, str(run.seed), _value(run.value), _value(run.best_known), _percent(gap)]
            for run in records
            if (gap := _gap(run)) is not None and gap < 0
        ],
        labels=2,
    )


def _resources(records: Sequence[RunRecord]) -> Table:
    rows = []
    for scope, part in scopes(records):
        for method, runs in by_method(run for run in part if run.status != "failed").items():
            seconds = sum(run.seconds for run in runs)
            mining = sum(run.mining_seconds for run in runs)
            moves = sum(run.moves for run in runs)
            first_plan = max(steps[0][0] if (steps := history(run)) else math.inf for run in runs)
            memory = _of(max, (run.peak_mb for run in runs))
            rows.append(
                [
                    *(scope, method, _seconds(first_plan), _seconds(_of(max, (run.seconds for run in runs)))),
                    _percent(mining / seconds if seconds else None, ".1"),
                    f"{moves / seconds:,.0f}" if moves else _UNKNOWN,
                    f"{memory:,.0f}" if memory else _UNKNOWN,
                ]
            )
    return Table(
        title="Time and memory",
        note="Mining share and moves a second are totals over total seconds. Failed runs are left out.",
        header=("scope", "method", "latest first plan", "longest run", "mining share", "moves/s", "peak MB"),
        rows=rows,
        labels=2,
    )


def _values(records: Sequence[RunRecord], baseline: str) -> Table:
    rows = []
    for case, part in grouped(records, lambda run: (run.problem, run.cobots, run.objective)).items():
        for method, runs in by_method(part).items():
            values = [final_value(run) for run in runs]
            best = _of(max if runs[0].maximised else min, values)
            found = compare(part, [(method, baseline)] if method != baseline else [])
            rows.append(
                [
                    *(*case, method, _plans(runs), _value(_of(fmean, values)), _value(best)),
                    *(_percent(_of(fmean, map(_gap, runs))), _score(found[0]) if found else _UNKNOWN),
                ]
            )
    return Table(
        title="Values by problem",
        note="Over the seeds that gave a plan. Gap is the mean gap to the best-known value; W/T/L is against "
        f"{baseline}. Higher values are better for the balanced objective, lower ones otherwise.",
        header=(*_CASE, "plans", "mean", "best", "gap", "W/T/L"),
        rows=rows,
        labels=4,
    )


def _cells(records: Sequence[RunRecord]) -> Table:
    figures = ("value", "makespan", "deviation", "objective_bound")
    plans = grouped((run for run in records if run.deviation is not None), lambda run: (run.problem, run.method))
    return Table(
        title="Cells by problem",
        note="Means over the seeds that gave a plan. A replan's value is makespan + gamma x deviation. No plan has a "
        "value below the bound, and a proven one is at it.",
        header=("problem", "method", "value", "makespan", "deviation", "bound", "proven", "time"),
        rows=[
            [
                *case,
                *(_value(_of(fmean, (getattr(run, name) for run in runs))) for name in figures),
                f"{sum(run.value == run.objective_bound for run in runs)}/{len(runs)}",
                _seconds(fmean(run.seconds for run in runs)),
            ]
            for case, runs in plans.items()
        ],
        labels=2,
    )


def _planless(records: Sequence[RunRecord]) -> Table:
    return Table(
        title="Runs without a plan",
        note="The errors are in runs.csv.",
        header=(*_CASE, "status", "seed"),
        rows=[
            [run.problem, run.cobots, run.objective, run.method, run.status, str(run.seed)]
            for run in records
            if final_value(run) is None
        ],
        labels=5,
    )


def _gap(run: RunRecord) -> float | None:
    if run.best_known is None or final_value(run) is None:
        return None
    return -improvement(run.value, run.best_known, maximised=run.maximised) or 0.0  # never -0.0


def _of(statistic: Callable[[list[float]], float], figures: Iterable[float | None]) -> float | None:
    known = [figure for figure in figures if figure is not None]
    return statistic(known) if known else None


def _plans(runs: Sequence[RunRecord]) -> str:
    return f"{sum(final_value(run) is not None for run in runs)}/{len(runs)}"


def _score(found: Comparison) -> str:
    return f"{found.wins}/{found.ties}/{found.losses}"


def _percent(share: float | None, digits: str = ".2") -> str:
    return _UNKNOWN if share is None else f"{share:{digits}%}"


def _p(p: float) -> str:
    return f"{p:.4f}" if p >= 0.0001 else "<0.0001"


def _seconds(seconds: float | None) -> str:
    if seconds is None:
        return _UNKNOWN
    return f"{seconds:.2f} s" if math.isfinite(seconds) else "never"


def _value(value: float | None) -> str:
    return _UNKNOWN if value is None else f"{value:.{4 if abs(value) < 100 else 2}f}".rstrip("0").rstrip(".")
