"""One replan of a cell, from the checked request to the result."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from cobotshop.planning.replanning.cell.dead_ends import no_way_out, parts_inside
from cobotshop.planning.replanning.cell.request import CellRequest
from cobotshop.planning.replanning.cell.state import switch_over
from cobotshop.planning.replanning.cell.undisturbed import undisturbed
from cobotshop.planning.replanning.changes import completion_changes, in_order
from cobotshop.planning.replanning.result import NO_SEARCH, Replan, Runner
from cobotshop.solving.result import result_of
from cobotshop.solving.searches import prepare_search
from cobotshop.solving.sources import naming_file
from memetic.outcome import Outcome
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan, completions_of
from shopfloor.cell.table import CellTable, tabulate_cell


def run_cell_replan(request: CellRequest, run: Runner, on_compile: Callable[[], None]) -> Replan[Cell, CellPlan]:
    cell, options = request.cell, request.options
    table = tabulate_cell(cell, request.state)
    if table.job_ids:
        options = replace(options, start=(start := _start(request, table, on_compile)))
        outcome = _start_wins_ties(run(prepare_search(cell, options, on_compile), options), start)
    else:
        kept = table.plan([])
        kept = replace(kept, makespan_bound=kept.makespan, objective_bound=kept.value)
        outcome = replace(NO_SEARCH, elite=[kept], progress=[(0.0, kept.value)])
    result = result_of(cell, options, outcome)
    record, before, after = _record(request), completions_of(request.old.moves), completions_of(result.plan.moves)
    return Replan(
        shop=cell,
        elite=tuple(replace(plan, run={**plan.run, "replan": record}) for plan in result.elite),
        weights=result.weights,
        changes=in_order(completion_changes("job", before, after)),
    )


def _start(request: CellRequest, table: CellTable, on_compile: Callable[[], None]) -> CellPlan:
    """The old plan, if it still holds as it is. Otherwise the better of two ways to take the news in."""
    appended = undisturbed(request.cell, table, request.old)
    if appended and set(appended.moves) == set(request.old.moves):
        return appended
    from memetic.cell.continuing import continuation

    plans = [appended, continuation(request.cell, table, request.old, on_compile)]
    with naming_file(request.cell):
        if not any(plans):
            raise no_way_out(request.state)
    return min(filter(None, plans), key=lambda plan: plan.value)


def _start_wins_ties(outcome: Outcome[CellPlan], start: CellPlan) -> Outcome[CellPlan]:
    """Nothing changes for no gain. The search's bounds hold for the start as well."""
    if not outcome.elite or (best := outcome.elite[0]).value < start.value:
        return outcome
    start = replace(start, makespan_bound=best.makespan_bound, objective_bound=best.objective_bound)
    others = [plan for plan in outcome.elite if plan.moves != start.moves]
    progress = outcome.progress if best.value == start.value else [(0.0, start.value)]
    return replace(outcome, elite=[start, *others][: len(outcome.elite)], progress=progress)


def _record(request: CellRequest) -> dict[str, Any]:
    state = request.state
    return {
        "at": state.at,
        "switch_over": switch_over(state),
        "gamma": state.gamma,
        "kept_moves": len(state.kept),
        "parts": {job: {"place": move.destination, "since": move.end} for job, move in parts_inside(state).items()},
        "robots": {robot: stand._asdict() for robot, stand in state.robots.items()},
        "old": {"makespan": request.old.makespan},
    }
