"""One replan of a cell, from the checked request to the result."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from cobotshop.planning.replanning.cell.dead_ends import no_way_out, parts_inside, refuse_dead_ends
from cobotshop.planning.replanning.cell.state import misfit, state_at, switch_over
from cobotshop.planning.replanning.changes import completion_changes, in_order
from cobotshop.planning.replanning.result import Replan
from cobotshop.planning.replanning.terms import Terms, settle_gamma, settle_moment
from cobotshop.solving.kinds import require_kind
from cobotshop.solving.monitor import Monitor
from cobotshop.solving.options import Options, recorded_overrides
from cobotshop.solving.result import result_of
from cobotshop.solving.searches import NO_SEARCH, run_search
from cobotshop.solving.settling import settle
from cobotshop.solving.sources import naming_file
from memetic.outcome import Outcome
from shopfloor.cell.cell import Cell
from shopfloor.cell.checker import check_cell
from shopfloor.cell.plan import CellPlan, completions_of, grouped
from shopfloor.cell.routes import CellLayout
from shopfloor.cell.state import CellState
from shopfloor.cell.table import CellTable, tabulate_cell
from shopfloor.errors import InputError


@dataclass(frozen=True, kw_only=True)
class CellRequest:
    cell: Cell
    """It has the overrides of the options."""
    old: CellPlan
    state: CellState
    options: Options

    def run(self, monitor: Monitor) -> Replan[Cell, CellPlan]:
        cell, options = self.cell, self.options
        table = tabulate_cell(cell, self.state)
        if table.job_ids:
            options = replace(options, start=(start := _start(self, table, monitor.compiling)))

            def result(outcome: Outcome) -> Replan[Cell, CellPlan]:
                return self._result(options, _start_wins_ties(outcome, start), monitor)

            return result(run_search(cell, options, monitor, result))
        kept = table.plan([])
        kept = replace(kept, makespan_bound=kept.makespan, objective_bound=kept.value)
        return self._result(options, replace(NO_SEARCH, elite=[kept], progress=[(0.0, kept.value)]), monitor)

    def _result(self, options: Options, outcome: Outcome, monitor: Monitor) -> Replan[Cell, CellPlan]:
        result = result_of(self.cell, options, outcome, monitor)
        record, before, after = _record(self), completions_of(self.old.moves), completions_of(result.plan.moves)
        return Replan(
            shop=self.cell,
            elite=tuple(replace(plan, run={**plan.run, "replan": record}) for plan in result.elite),
            weights=result.weights,
            changes=in_order(completion_changes("job", before, after)),
        )


def settle_request(cell: Cell, old: CellPlan, terms: Terms, given: Mapping[str, Any]) -> CellRequest:
    """Refuse wrong input before any slow work, and take the overrides that are not given from the old plan."""
    if terms.move_cobots:
        raise InputError("a cell has no cobots", "Leave it out.", place="move cobots")
    for name in ("progress", "frozen", "change_price"):
        if getattr(terms, name) is not None:
            require_kind(cell, "shop", name.replace("_", " "))
    if terms.shift_weight is not None:
        require_kind(cell, "shop", "shift weight", "Use gamma.")
    moment, gamma = settle_moment(terms.at, cell, "cell"), settle_gamma(terms.gamma)
    inherited = {name: value for name, value in recorded_overrides("cell", old.run).items() if given.get(name) is None}
    cell, options = settle(cell, {**given, **inherited})
    with naming_file(cell):
        state = state_at(cell, old, moment, gamma)
        refuse_dead_ends(cell, state)
    return CellRequest(cell=cell, old=old, state=state, options=replace(options, state=state))


def _start(request: CellRequest, table: CellTable, on_compile: Callable[[], None]) -> CellPlan:
    """Return the old plan if it still holds, and otherwise the better of two ways to take the changes in."""
    appended = _appended(request.cell, table, request.old)
    if appended and set(appended.moves) == set(request.old.moves):
        return appended
    from memetic.cell.continuing import continuation

    plans = [appended, continuation(request.cell, table, request.old, on_compile)]
    with naming_file(request.cell):
        if not any(plans):
            raise no_way_out(request.state)
    return min(filter(None, plans), key=lambda plan: plan.value)


def _appended(cell: Cell, table: CellTable, old: CellPlan) -> CellPlan | None:
    """Keep the unchanged jobs at their old times, and append the others one by one, if that is feasible."""
    floor, planned = CellLayout(cell), grouped(old.moves, "job")
    unchanged = {
        job.id
        for job in cell.jobs
        if len(planned[job.id]) == len(floor.legs(job)) and not misfit(floor, job, planned[job.id])
    }
    if any(move.job not in unchanged for move in table.state.kept):
        return None
    starts = table.earliest.copy()
    clear = max((planned[job][-1].end for job in unchanged), default=0)
    longest_way = int(table.empty.max())
    for number, job in enumerate(table.job_ids):
        own = slice(*table.job_start[number : number + 2])
        if job in unchanged:
            starts[own] = [move.start for move in planned[job][own.start - own.stop :]]
        else:
            steps = table.duration[own] + table.stay[own]
            starts[own] = max(clear + longest_way, table.earliest[own].max()) + steps.cumsum() - steps
            clear = int(starts[own][-1] + steps[-1])
    plan = table.plan(starts)
    return None if (starts < table.earliest).any() or check_cell(cell, plan) else plan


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
