"""`cobotshop sweep`."""

from typing import Annotated

import typer

from cobotshop.cli import flags, progress, terminal
from cobotshop.cli.shared import print_files, print_table, read_problem, require_out
from cobotshop.output.folders import new_run_folder
from cobotshop.output.wording import counted, duration, figure
from cobotshop.planning.sweeps import TABLE, Sweep, plan_file, run_sweep, settle_counts, settle_price
from cobotshop.solving.kinds import kind_of
from cobotshop.solving.options import settle_options, with_split


def sweep(
    problem: flags.Problem = None,
    example: flags.Example = False,
    format: flags.Format = None,
    column: flags.Column = None,
    text_encoding: flags.Encoding = None,
    stations: flags.Stations = None,
    cobots: Annotated[
        str | None, typer.Option(metavar="A..B", help="The counts: 0..5 (default), 0..20%, or a list such as 0,2,4.")
    ] = None,
    price: Annotated[
        float | None,
        typer.Option(
            metavar="P",
            help="Of one cobot for this book of orders: in cost units where the objective weighs cost, "
            "otherwise in time units. Names the count that pays best.",
        ),
    ] = None,
    time: Annotated[float | None, typer.Option(metavar="S", help="Seconds for each count. Default: 10.")] = None,
    iterations: flags.Iterations = None,
    seed: flags.Seed = 0,
    threads: flags.Threads = None,
    objective: flags.Objective = None,
    makespan_range: flags.MakespanRange = None,
    cost_range: flags.CostRange = None,
    guide: flags.Guide = None,
    algorithm: flags.Algorithm = "memetic",
    split: flags.Split = False,
    out: flags.Out = None,
    no_report: flags.NoReport = False,
) -> None:
    """Show what each further cobot buys. Ctrl-C stops, and writes the counts so far."""
    label = problem.stem if problem else "example"
    ctrl_c = progress.CtrlC()
    shop = with_split(read_problem(problem, example, format, column, text_encoding, stations), split)
    counts, price = settle_counts(shop, cobots), settle_price(price)
    options = settle_options(
        shop,
        cobots=counts[0],
        time=time,
        iterations=iterations,
        seed=seed,
        threads=threads,
        objective=objective,
        makespan_range=flags.parse_range("--makespan-range", makespan_range),
        cost_range=flags.parse_range("--cost-range", cost_range),
        guide=guide,
        algorithm=algorithm,
        split=split,
    )
    require_out(shop, out, [TABLE, *map(plan_file, counts)], report=not no_report)
    found = run_sweep(shop, options, counts, price, progress.runner(ctrl_c), progress.announce_compiling)
    folder = out or new_run_folder(label)
    files = found.write(folder, report=not no_report, title=shop.name or label)
    _print(found, shop.name or label)
    print_files(folder, files)


def _cell(value: float | None) -> str:
    return "" if value is None else figure(value)


def _print(found: Sweep, title: str) -> None:
    kind, name = kind_of(found.shop), found.results[0].plan.objective.name
    terminal.say(f"{title}: what each further cobot buys, by the objective {name}", style="bold")
    rows = [["cobots", "objective", "gain", "net gain", kind.SPAN.replace("_", " "), "cost", "tardiness", "placement"]]
    for step, result in zip(found.steps, found.results, strict=True):
        span, *others = kind.measures(found.shop, result.plan)
        gains, figures = map(_cell, (step.gain, step.net_gain)), (duration(found.shop, span), *map(_cell, others))
        rows.append([str(step.cobots), figure(step.objective), *gains, *figures, ", ".join(step.placement)])
    print_table(rows)
    if best := found.best:
        terminal.say(f"At a price of {figure(found.price or 0)}, the best buy is {counted(best.cobots, 'cobot')}.")
        if best is found.steps[0] and best.cobots:
            terminal.say("That is the fewest tried, so fewer may pay better.")
        elif best is found.steps[-1]:
            terminal.say("That is the most tried, so more may pay as well.")
        terminal.say(found.price_note)
        terminal.say()
