"""Writes the files of each kind of result. Plans are checked first, and reports are imported only when asked for."""

import json
import shutil
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from cobotshop.output.advice import document
from cobotshop.output.folders import make_folder, note_stale, require_destination
from cobotshop.output.large import cut_down_note, is_cut_down
from cobotshop.output.lists.lots import write_lots
from cobotshop.output.risk_json import write_risk_json
from cobotshop.planning import comparison, fronts, sweeps
from cobotshop.planning import risk as risks
from cobotshop.planning.advice import result as advices
from cobotshop.planning.replanning import result as replans
from cobotshop.solving.kinds import AnyPlan, Problem, kind_of
from cobotshop.solving.result import Result, require_feasible
from cobotshop.solving.saving import write_plan
from cobotshop.solving.sources import source_of
from shopfloor import formats
from shopfloor.files import atomic_write, write_text
from shopfloor.formats.plan_csv import write_csv
from shopfloor.lazy import collector_paused
from shopfloor.shop.shop import Shop

LOG_NAMES = ("elite.xes", "best.xes")
RESULT_NAMES = ("plan.json", "plan.csv", *LOG_NAMES, "knowledge.json")
REPLAN_NAMES = (*RESULT_NAMES, replans.TABLE)
WORKBOOK, SPARE_WORKBOOK = "plan.xlsx", "plan-lists.xlsx"
REPORT_NAMES = ("report.html", "process.bpmn")


def write_result(
    result: Result, folder: Path, report: bool, title: str | None, gain: Callable[[], Any], lifecycle: bool
) -> list[Path]:
    """`gain` measures what the cobots gain. It takes a search, so it is called only once the plan is safe on disk."""
    require_destination(result.shop, folder, RESULT_NAMES + (REPORT_NAMES if report else ()))
    paths = _write_plans_and_logs(result, folder, lifecycle)
    paths += _write_workbook(result, folder, title)
    if report:
        measured = None if is_cut_down(result.shop) else gain()
        paths += _REPORTS[kind_of(result.shop).NOUN](result, folder, _title(result.shop, title), measured)
    note_stale(_optional_files(result.shop, folder), paths)
    return paths


def write_replan(result: replans.Replan, folder: Path, report: bool, title: str | None, lifecycle: bool) -> list[Path]:
    from cobotshop.output.changes import csv_rows

    require_destination(result.shop, folder, REPLAN_NAMES + (REPORT_NAMES if report else ()))
    paths = [*_write_plans_and_logs(result, folder, lifecycle), folder / replans.TABLE]
    write_csv(csv_rows(result), paths[-1])
    paths += _write_workbook(result, folder, title)
    if report:
        paths += _REPLAN_REPORTS[kind_of(result.shop).NOUN](result, folder, _title(result.shop, title))
    note_stale(_optional_files(result.shop, folder), paths)
    return paths


def write_sweep(sweep: sweeps.Sweep, folder: Path, report: bool, title: str | None) -> list[Path]:
    plans = {step.file: result.plan for step, result in zip(sweep.steps, sweep.results, strict=True)}
    paths = _write_series(sweep.shop, folder, sweeps.TABLE, [sweeps.Step._fields, *sweep.steps], plans)
    if report:
        from cobotshop.output.report import write_sweep_report

        paths += write_sweep_report(sweep, folder, title=_title(sweep.shop, title))
    note_stale([*(folder / "plans").glob("*.json"), folder / "report.html"], paths)
    return paths


def write_advice(advice: advices.Advice, folder: Path, report: bool, title: str | None) -> list[Path]:
    require_destination(advice.shop, folder, [advices.FILE, "report.html"] if report else [advices.FILE])
    make_folder(folder)
    paths = [folder / advices.FILE]
    write_text(paths[0], json.dumps(document(advice), indent=2, ensure_ascii=False, allow_nan=False) + "\n")
    if report:
        from cobotshop.output.report.advice import write_advice_report

        paths.append(write_advice_report(advice, folder, title=_title(advice.shop, title)))
    note_stale([folder / "report.html"], paths)
    return paths


def write_front(front: fronts.Front, folder: Path, report: bool, title: str | None) -> list[Path]:
    plans = dict(zip(front.files, front.plans, strict=True))
    paths = _write_series(front.shop, folder, fronts.TABLE, [front.columns, *front.rows()], plans)
    if report:
        from cobotshop.output.report import write_pareto_report

        paths += write_pareto_report(front, folder, title=_title(front.shop, title))
    note_stale([*(folder / "plans").glob("*.json"), folder / "report.html"], paths)
    return paths


def write_comparison(found: comparison.Comparison, folder: Path, report: bool, title: str | None) -> list[Path]:
    names = [comparison.TABLE, "report.html"] if report else [comparison.TABLE]
    require_destination(found.shop, folder, names, *([found.log_file] if found.log_file else []))
    make_folder(folder)
    paths = [folder / comparison.TABLE]
    write_csv([comparison.COLUMNS, *found.rows()], paths[0])
    if report:
        from cobotshop.output.report.deviations import write_deviations_report

        paths.append(write_deviations_report(found, folder, title=_title(found.shop, title)))
    return paths


def write_risk(risk: risks.Risk, folder: Path, report: bool, title: str | None) -> list[Path]:
    require_destination(risk.shop, folder, [risks.FILE, "report.html"] if report else [risks.FILE])
    make_folder(folder)
    paths = [folder / risks.FILE]
    write_risk_json(risk, paths[0])
    paths += _write_workbook(risk, folder, title)
    if report:
        from cobotshop.output.report.risk import write_risk_report

        paths.append(write_risk_report(risk, folder, title=_title(risk.shop, title)))
    note_stale([folder / "report.html"], paths)
    return paths


def _optional_files(problem: Problem, folder: Path) -> list[Path]:
    return [folder / name for name in (*REPORT_NAMES, *((*LOG_NAMES, WORKBOOK) if is_cut_down(problem) else ()))]


def _write_plans_and_logs(result: Result, folder: Path, lifecycle: bool) -> list[Path]:
    require_feasible(result.shop, result.elite)
    make_folder(folder)
    paths = [folder / name for name in RESULT_NAMES]
    plan_json, plan_csv, elite_xes, best_xes, knowledge_json = paths

    # The plan goes first, so that a failure in the logs does not lose it.
    write_plan(result.shop, result.plan, plan_json)
    if isinstance(result.shop, Shop):
        write_lots(result.shop, result.plan, plan_csv)
    else:
        formats.write_plan_csv(result.plan, plan_csv)

    from eventlogs.xes import write_xes
    from mining.knowledge import write_knowledge

    if is_cut_down(result.shop):
        warnings.warn(cut_down_note(), stacklevel=4)
        paths = [plan_json, plan_csv, knowledge_json]
    else:
        write_xes(result.log, elite_xes, lifecycle=lifecycle)
        if len(result.elite) > 1:
            write_xes(kind_of(result.shop).log(result.shop, [result.plan]), best_xes, lifecycle=lifecycle)
        else:
            with atomic_write(best_xes) as copy, elite_xes.open("rb") as log:
                shutil.copyfileobj(log, copy)
    write_knowledge(result.knowledge, knowledge_json)
    return paths


def _write_workbook(result: Result | risks.Risk, folder: Path, title: str | None) -> list[Path]:
    """Only a shop has one. A planner may well have called the shop's own workbook plan.xlsx, and that must stay."""
    if not isinstance(result.shop, Shop) or (isinstance(result, Result) and is_cut_down(result.shop)):
        return []
    from cobotshop.output.lists.workbook import write_plan_workbook  # openpyxl is slow to import.

    path, source = folder / WORKBOOK, source_of(result.shop)
    if source and source.absolute.exists() and path.exists() and path.samefile(source.absolute):
        warnings.warn(f"{path} is the input, so the dispatch lists are in {SPARE_WORKBOOK}.", stacklevel=4)
        path = folder / SPARE_WORKBOOK
    risk = result if isinstance(result, risks.Risk) else risks.risk_of(result)
    with collector_paused():
        write_plan_workbook(result.shop, result.plan, path, title=_title(result.shop, title), risk=risk)
    return [path]


def _write_series(
    problem: Problem, folder: Path, table: str, rows: Iterable[Sequence[object]], plans: Mapping[str, AnyPlan]
) -> list[Path]:
    """`plans` are keyed by their paths within `folder`. A tuple of names goes into one cell of the table."""
    require_destination(problem, folder, [table, *plans])
    require_feasible(problem, plans.values())
    for name, plan in plans.items():
        make_folder((folder / name).parent)
        write_plan(problem, plan, folder / name)
    write_csv((["; ".join(cell) if isinstance(cell, tuple) else cell for cell in row] for row in rows), folder / table)
    return [folder / name for name in (table, *plans)]


def _title(problem: Problem, title: str | None) -> str:
    return title or problem.name or kind_of(problem).NOUN.capitalize()


def _shop_report(result: Result, folder: Path, title: str, gain: Any) -> list[Path]:
    from cobotshop.output.report import write_plan_report

    return write_plan_report(result, folder, title=title, gain=gain)


def _line_report(result: Result, folder: Path, title: str, gain: Any) -> list[Path]:
    from cobotshop.output.report import write_line_report

    plain, method = gain
    return write_line_report(result, folder, title=title, plain=plain, method=method)


def _cell_report(result: Result, folder: Path, title: str, gain: Any) -> list[Path]:
    from cobotshop.output.report import write_cell_report

    return write_cell_report(result, folder, title=title)


def _shop_replan_report(result: replans.Replan, folder: Path, title: str) -> list[Path]:
    from cobotshop.output.report.changes import write_replan_report

    return write_replan_report(result, folder, title=title)


def _cell_replan_report(result: replans.Replan, folder: Path, title: str) -> list[Path]:
    from cobotshop.output.report import write_cell_report
    from cobotshop.output.report.changes import what_changed
    from cobotshop.output.report.page import Section

    changes = Section("changes", "What changed", what_changed(result))
    return write_cell_report(result, folder, title=title, changes=changes)


_REPORTS = {"shop": _shop_report, "line": _line_report, "cell": _cell_report}
_REPLAN_REPORTS = {"shop": _shop_replan_report, "cell": _cell_replan_report}
