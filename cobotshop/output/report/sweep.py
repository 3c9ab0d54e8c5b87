"""The report on a sweep tells what each further cobot buys."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cobotshop.output import figures
from cobotshop.output.lateness import aims_at_due_dates, late_count, late_orders
from cobotshop.output.report.charts import PICTURES, chart
from cobotshop.output.report.kinds import KindWording, wording_of
from cobotshop.output.report.page import Block, Link, Links, Page, Section, Table, Text
from cobotshop.output.report.phrases import aim, problem_size
from cobotshop.output.series import price_text, sweep_columns
from cobotshop.output.wording import search_effort
from cobotshop.phrases import counted
from mining.charts import save
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    from cobotshop.planning.sweeps import Step, Sweep


def write_sweep_report(sweep: Sweep[Any, Any], folder: Path, *, title: str) -> list[Path]:
    """Write report.html and the chart under pictures/ into `folder`, and return their paths."""
    plot, wording = figures.sweep(sweep), wording_of(sweep.shop)
    advice: list[Block] = [
        Text(" ".join(_advice(sweep, wording)), "lead"),
        Text(" ".join(_returns(sweep))),
        *([Text(sweep.price_note)] if sweep.best else []),
        chart(plot, "Where the line flattens, another cobot buys little."),
        Text(wording.terms(sweep.shop, sweep.results[0].plan.objective), "aside"),
    ]
    gains = "Gain is that in the objective, over the row above."
    gains += " Net gain is that over the first row, less the price." * bool(sweep.best)
    sections = [
        Section("answer", "The answer", advice),
        Section(
            "counts",
            "Each count",
            [_table(sweep), Text(gains, "aside"), Links("For a spreadsheet:", [Link("sweep.csv")])],
        ),
        Section("method", "How it was measured", [Text(" ".join(_method(sweep)))]),
    ]
    page = Page(
        title=title, subtitle=f"What each further cobot buys, for {problem_size(sweep.shop)}", sections=sections
    )
    return [page.write(folder), *save(plot, folder / PICTURES / "sweep")]


def _gaining(sweep: Sweep[Any, Any]) -> list[tuple[Step, Step]]:
    """Return the pairs of counts of which the second is better: by the objective, or by the one among equals."""
    pairs = zip(pairwise(sweep.steps), pairwise(result.plan for result in sweep.results), strict=True)
    return [steps for steps, (old, new) in pairs if steps[1].gain or (new.objective.then and new.rank < old.rank)]


def _advice(sweep: Sweep[Any, Any], wording: KindWording) -> Iterator[str]:
    """The advice is about the count that pays best or, without a price, the last one that still gains."""
    first = sweep.steps[0]
    chosen = sweep.best or [first, *(step for _, step in _gaining(sweep))][-1]
    cobots, fewest = counted(chosen.cobots, "cobot"), counted(first.cobots, "cobot")
    if len(sweep.steps) == 1:
        yield f"With {cobots}, {wording.reached(sweep.shop, first.makespan)}."
        yield "Sweep over several counts to compare them."
    elif chosen.cobots == first.cobots:
        more = "Going beyond " + fewest if first.cobots else "Adding cobots"
        yield f"{more} does not pay at this price." if sweep.best else f"{more} gained nothing."
    else:
        if sweep.best:
            yield f"At a price of {price_text(sweep)} each, the count that pays best is {cobots}."
        ours, theirs = (sweep.results[sweep.steps.index(each)].plan for each in (chosen, first))
        if isinstance(shop := sweep.shop, Shop) and aims_at_due_dates(shop, ours.objective):
            now, before = (len(late_orders(shop, plan)) for plan in (ours, theirs))
            yield f"{late_count(shop, now)} late with {cobots}, {before:,} with {first.cobots or 'none'}."
        yield f"With {cobots} in place of {first.cobots or 'none'}, {wording.effect(sweep.shop, ours, theirs)}."
        if chosen.placement:
            yield f"Place {'it' if len(chosen.placement) == 1 else 'them'} at {wording.places(chosen.placement)}."


def _returns(sweep: Sweep[Any, Any]) -> Iterator[str]:
    yield f"Each search aimed for {aim(sweep.results[0].plan.objective)}."
    gaining = _gaining(sweep)
    if sum(bool(step.gain) for _, step in gaining) > 1:
        before, step = max(gaining, key=lambda pair: (pair[1].gain or 0) / (pair[1].cobots - pair[0].cobots))
        yield f"The step from {before.cobots} to {counted(step.cobots, 'cobot')} gains most for each cobot."
    if gaining and (last := gaining[-1][1]).cobots < sweep.steps[-1].cobots:
        yield f"Beyond {counted(last.cobots, 'cobot')}, no further gain was found."
    elif gaining:
        yield "The highest count tried still gains over the one before."
    if sweep.best is None:
        yield "Give the price of a cobot with --price to learn which count pays best."


def _table(sweep: Sweep[Any, Any]) -> Table:
    steps = sweep.steps
    columns: dict[str, Sequence[str | Link]] = {**sweep_columns(sweep)}
    columns["Placed at"] = [", ".join(step.placement) or "–" for step in steps]
    columns["Plan"] = [Link(Path(step.file).as_posix()) for step in steps]
    rows = list(zip(*columns.values(), strict=True))
    marked = steps.index(sweep.best) if sweep.best else None
    return Table(list(columns), rows, words=(len(columns) - 2, len(columns) - 1), marked=marked)


def _method(sweep: Sweep[Any, Any]) -> Iterator[str]:
    plans = [result.plan for result in sweep.results]
    yield "Each count had its own search, which started from the plan of the count before, so more cobots are never"
    yield f"worse. The last search, with seed {plans[-1].run['seed']}, ran {search_effort(plans[-1])}."
    proven = sum(plan.run["stopped_by"] == "bound" for plan in plans)
    if proven == len(plans):
        yield "Every plan is proven optimal."
    else:
        yield (
            f"Only {proven} of the {len(plans)} plans could be proven optimal."
            if proven
            else "No plan is proven optimal."
        )
        yield "A small gain can then come from the added search time as well as from the cobot."
