"""The plan that keeps every promise it can: the old one, followed by whatever is new."""

from cobotshop.planning.replanning.cell.past import misfit
from shopfloor.cell.cell import Cell
from shopfloor.cell.checker import check_cell
from shopfloor.cell.plan import CellPlan, grouped
from shopfloor.cell.routes import Floor
from shopfloor.cell.table import CellTable


def undisturbed(cell: Cell, table: CellTable, old: CellPlan) -> CellPlan | None:
    """Unchanged jobs at their old times, then the others one by one. None if the news do not allow that."""
    floor, planned = Floor(cell), grouped(old.moves, "job")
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
