"""The public functions that search, compare or generate. Each states its keywords and passes them on."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from datetime import datetime
from os import PathLike
from threading import Event
from typing import TYPE_CHECKING, Any

from cobotshop.output.folders import saver_for
from cobotshop.planning.advice.prices import Offers
from cobotshop.planning.advice.request import DEFAULT_MONTHS, Books, settle_advise
from cobotshop.planning.ahp import Preference
from cobotshop.planning.comparison import DEFAULT_TOLERANCE, compare_log
from cobotshop.planning.fronts import DEFAULT_POINTS, settle_pareto
from cobotshop.planning.importance import Importance
from cobotshop.planning.replanning.request import settle_promise, settle_replan
from cobotshop.planning.replanning.terms import Terms
from cobotshop.planning.risk import settle_risk
from cobotshop.planning.sweeps import settle_sweep
from cobotshop.results import Advice, Comparison, Front, Promise, Replan, Result, Risk, Sweep, as_public
from cobotshop.solving.kinds import AnyPlan, Problem
from cobotshop.solving.monitor import Monitor, Progress
from cobotshop.solving.options import select
from cobotshop.solving.saving import DEFAULT_SAVE_SECONDS
from cobotshop.solving.searches import run_solve
from cobotshop.solving.settling import settle
from memetic.guide import Guide
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.shop.plan import Plan
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    import pandas as pd


def generate(
    kind: str,
    *,
    seed: int = 0,
    tasks: int | None = None,
    workstations: int | None = None,
    costs: bool | None = None,
    cobots: int | str | None = None,
    depth: int | None = None,
    branching: int | None = None,
    quantity: int | None = None,
    per_parent: int | None = None,
    maintenance: int | None = None,
    jobs: int | None = None,
    robots: int | None = None,
    resolution: int | None = None,
    workers: int | str | None = None,
) -> Problem:
    """Make a seeded problem: a "shop" like the thesis's, an "uneven" one with bottlenecks, a "bom", "line" or "cell".

    A "works" is a make-to-order shop with shifts, setup families, releases and weighted due dates.
    With `workers`, a count or a share of the workstations like "100%", it is of format 2, and some cobots tend.
    A "flow" is a permutation shop with changeovers, due dates and times that vary.
    For a "line", `workstations` is the number of stations.
    A "bom" makes `quantity` (10) pieces of a product with `depth` (3) levels of parts below it. An assembly has
    `branching` (3) parts, or at most that many if `tasks` is given, and takes up to `per_parent` (3) pieces of each.
    Every workstation stops `maintenance` (2) times.
    A "cell" has `jobs` (15) and `robots` (3). `resolution` (1) multiplies its times, so that speeds round finely.
    """
    from shopfloor import generators

    return generators.generate(
        kind,
        seed=seed,
        tasks=tasks,
        workstations=workstations,
        costs=costs,
        cobots=cobots,
        depth=depth,
        branching=branching,
        quantity=quantity,
        per_parent=per_parent,
        maintenance=maintenance,
        jobs=jobs,
        robots=robots,
        resolution=resolution,
        workers=workers,
    )


def solve(
    shop: Problem,
    *,
    cobots: int | str | None = None,
    time: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    objective: str | None = None,
    makespan_range: tuple[float, float] | None = None,
    cost_range: tuple[float, float] | None = None,
    guide: str | Guide | None = None,
    algorithm: str = "memetic",
    encoding: str | None = None,
    changes: str | None = None,
    seeding: str | None = None,
    start: AnyPlan | None = None,
    scheduler: str | None = None,
    split: bool = False,
    permutation: bool = False,
    risk: str | None = None,
    variation: str | float | None = None,
    stations: int | None = None,
    speedups: str | None = None,
    relaxed_bound: float | None = None,
    pickup: str | None = None,
    minimum_stay: int | None = None,
    robot_speed: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: Event | None = None,
    save_to: str | PathLike[str] | None = None,
    save_every: float = DEFAULT_SAVE_SECONDS,
) -> Result:
    """Place the cobots and plan every task. Ctrl-C ends the search and returns the best plans so far.

    Args:
        shop: A shop, a line or a cell: from `read`, `example`, a `ShopBuilder`, `Line(...)` or `Cell(...)`.
        cobots: A count, or a share of the workstations such as "20%". Default: the shop's own.
        time: Seconds of search, with mining and without compiling. Default: 10, or no limit if `iterations` is given.
        iterations: Stop after this many. The same seed, threads and iterations give the same plan.
        seed: The seed of the search's random choices.
        threads: Default: all usable cores.
        objective: "makespan", "cost", "tardiness", "late_orders", "flow_time", "balanced", or weights such as
            "cost=1,makespan=5". "tardiness then cost" decides ties by the second. Default: the shop's own; else
            "balanced" where it gives cost factors, otherwise "makespan", after "tardiness" in format 2 with due dates.
        makespan_range: The lower and upper makespan that scale "balanced", in the shop's time unit.
        cost_range: The same for cost. Both default to ranges that come from the shop alone.
        guide: "mined", "none", "bottlenecks", "patterns", "greedy", "pd", "pdd", or a `Guide` of your own.
            Default: "mined" for "memetic", otherwise "none".
        algorithm: "memetic", "dispatch", the thesis's "ga" or "ga-vns", "cp", "letsa", "bom-tabu", "bom-ga", or "milp".
            A permutation shop has "memetic", "dispatch", "cp", "neh", "ga-sho" and "grasp".
        encoding: For "ga" and "ga-vns": "keys" (default), "integers", "keys-heuristiclab" or "integers-heuristiclab".
        changes: For "ga-vns": "basic" (default) or "intelligent".
        seeding: For "ga" and "ga-vns": "random" (default) or "rules".
        start: For "memetic", "cp" and "milp": a plan to start from. The result is never worse.
        scheduler: For "memetic": the address of a Dask scheduler. Each of its workers searches as an island, with all
            its threads. It takes no `iterations`, and `plan.run["cluster"]` says what each worker did.
        split: Let every task spread over several workstations.
        permutation: For a shop whose orders share one route: every workstation takes them in the same sequence.
        risk: "mean", "p90" or "p95": search for this statistic of the objective under the shop's variation and
            breakdowns. The plan has mean times, and `plan.run["risk"]` the statistic from fresh samples.
        variation: With `risk`: such as 0.3 or "uniform:0.3", in place of the shop's own. The result's `shop` has it.
        stations: For a line: this many in place of its own. The result's `shop` has them.
        speedups: For "milp": its speed-up constraints, as "all" (default), "none", or like "1,3".
        relaxed_bound: For a cell: seconds for the relaxed model that raises its bound, after the search.
        pickup: For a cell: "free" or "no-wait", in place of its own. The result's `shop` has it.
        minimum_stay: Likewise, a part's least time in a buffer.
        robot_speed: Likewise, what the robots' times are divided by.
        progress: It is called with a `Progress` several times a second, in the calling thread, and once at the end.
        cancel: Setting this event, from any thread, ends the search as Ctrl-C does. Compiling is finished first.
        save_to: This file is replaced by the best plan so far, checked and atomically, and at the end by the result.
            `read_plan` reads it for `start`. The papers' baselines save only at the end.
        save_every: A better plan is saved after at most so many seconds; where a save is slow, within a minute.

    A line has the objective "cycle_time", the guides "mined" and "none", and the algorithms "memetic", "ga", "ga-vns"
    and "cp". It takes no ranges, `encoding`, `changes`, `seeding` or `split`.
    A cell has the objective "makespan", the same guides, no cobots, and the algorithms "memetic", "cp" and "milp".

    Raises:
        InputError: An option is wrong, or does not fit the problem.
        NoPlanError: The search ended, or was cancelled, without a plan.
        KeyboardInterrupt: Ctrl-C came before the first plan.
    """
    problem, options = settle(shop, select("solve", locals()))
    monitor = Monitor(progress, cancel, saver_for(problem, save_to, save_every))
    return as_public(Result, _saved(run_solve(problem, options, monitor), monitor))


def _saved(found: Any, monitor: Monitor) -> Any:
    if monitor.saver:
        monitor.saver.save(found.shop, found.plan)
    return found


def sweep(
    shop: Problem,
    cobots: Iterable[int] | str | int | None = None,
    *,
    price: float | str | None = None,
    time: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    objective: str | None = None,
    makespan_range: tuple[float, float] | None = None,
    cost_range: tuple[float, float] | None = None,
    guide: str | Guide | None = None,
    algorithm: str = "memetic",
    split: bool = False,
    permutation: bool = False,
) -> Sweep:
    """Solve for each count of cobots, starting from the plan of the count before, so that more are never worse.

    Args:
        cobots: Counts such as `range(4)` or "0..20%". Default: 0 to 5.
        price: What one cobot costs for this one book of orders, such as "2h" or "500 EUR". A bare number is in cost
            units where the objective weighs cost, otherwise in the shop's time unit. For a purchase, see `advise`.

    The other options are those of `solve`, and hold for each search.
    """
    found = settle_sweep(shop, cobots, price, select("sweep", locals())).run(Monitor())
    return as_public(Sweep, found, results=tuple(as_public(Result, result) for result in found.results))


def advise(
    shop: Shop,
    cobots: Iterable[int] | str | int | None = None,
    *,
    price: float | str,
    late_day: float | str | None = None,
    machine: Offers = None,
    shift: Offers = None,
    overtime: Offers = None,
    worker: Offers = None,
    months: float = DEFAULT_MONTHS,
    book_days: float | None = None,
    books: Books = None,
    variation: str | None = None,
    time: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: Event | None = None,
) -> Advice:
    """Say whether cobots pay, where, and how soon, over many books of orders and beside the priced alternatives.

    Args:
        cobots: The counts to buy, as for `sweep`. Default: 0 to 3.
        price: Of one cobot, in the shop's currency: 35000, "35000 EUR", "900/month" or "35000+200/month".
        late_day: What one order of weight 1 costs for each calendar day that it is late.
        machine: The price of another machine, as 120000 or "LATHE-1=120000", or a list of such offers.
        shift: Likewise for another shift at a workstation. The price needs its period, as in "5000/month".
        overtime: Likewise for two more hours a day at a workstation, as in "45/h".
        worker: Likewise for another worker, as in "4500/month".
        months: A choice must pay within this time.
        book_days: Such a book of orders comes every so many calendar days. Default: by its dates.
        books: How many to draw from the shop's orders (default: up to 24), or a list of further shops or files.
        variation: Such as "lognormal:0.3", in place of the shop's own.
        time: Seconds for all searches together. Default: 55, or no limit if `iterations` is given for each.
        threads: So many searches run side by side. Default: all usable cores.
        progress: As for `solve`. Its `share_done` is that of the whole run, and it has no `best_value`.
        cancel: As for `solve`. The advice then rests on the books that have been judged.

    Raises:
        InputError: An option is wrong, or the shop has no rates and `late_day` is not given.
        NoPlanError: The run was cancelled before two books were judged.
    """
    request = settle_advise(shop, cobots, locals())
    return as_public(Advice, request.run(Monitor(progress, cancel)))


def pareto(
    shop: Shop,
    *,
    cobots: int | str | None = None,
    points: int = DEFAULT_POINTS,
    trade: str | None = None,
    prefer: Preference | None = None,
    importance: Importance | None = None,
    objective: str | None = None,
    variation: str | float | None = None,
    time: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    guide: str | Guide | None = None,
    split: bool = False,
    permutation: bool = False,
) -> Front:
    """Find the plans that no other one found beats on both of two criteria, such as makespan and cost.

    Args:
        points: How many searches to make, at most. Each may add several plans, or none.
        trade: Two of "makespan", "tardiness", "late_orders", "flow_time" and "cost", as in "tardiness,cost". Default:
            makespan and cost. A shop of format 2 with due dates trades tardiness against cost, or without rates
            against makespan. "mean,spread" trades the mean of `objective` against its standard deviation.
        prefer: Pairwise judgements by which the front's `choice` is made (AHP): a text such as "mean:spread=3", a
            mapping such as {"mean": {"spread": 3}}, or a CSV or JSON file of their matrix.
        importance: Further criteria for `prefer`, with each order's level from 1 to 5: a CSV file, or a mapping such
            as {"customer": {"O1": 2}}.
        time: Seconds for all searches together. Default: 30, or no limit if `iterations` is given.

    The other options are those of `solve`, and hold for each search.
    """
    request = settle_pareto(shop, points, trade, select("pareto", locals()), prefer, importance)
    return as_public(Front, request.run(Monitor()))


def replan(
    shop: Shop | Cell,
    plan: Plan | CellPlan,
    *,
    at: float | str | datetime | None,
    progress: pd.DataFrame | str | PathLike[str] | None = None,
    frozen: float | str | None = None,
    change_price: float | str | None = None,
    move_cobots: bool = False,
    shift_weight: float | None = None,
    cobots: int | str | None = None,
    time: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    objective: str | None = None,
    makespan_range: tuple[float, float] | None = None,
    cost_range: tuple[float, float] | None = None,
    guide: str | Guide | None = None,
    algorithm: str = "memetic",
    split: bool = False,
    permutation: bool = False,
    gamma: float | None = None,
    speedups: str | None = None,
    relaxed_bound: float | None = None,
    pickup: str | None = None,
    minimum_stay: int | None = None,
    robot_speed: float | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    cancel: Event | None = None,
    save_to: str | PathLike[str] | None = None,
    save_every: float = DEFAULT_SAVE_SECONDS,
) -> Replan:
    """Make a new plan that keeps what `plan` starts before `at`. The result's `changes` list what differs.

    Args:
        shop: A shop or a cell as it is now, with any new orders, jobs and downtime.
        plan: The plan that has been followed so far.
        at: In the shop's time unit, or a date and time if the shop has a `start`. It is when the new plan takes
            over, so allow for the time that the search takes. None is the last time that `progress` reports.
        progress: What was really done, in place of what `plan` says: its plan.xlsx filled in, a log's file, or a
            table from `read_log`. Each doubt in it gives a warning.
        frozen: Lots that `plan` starts within this time from `at` keep their workstation and sequence, as in "8h".
        change_price: Each lot that changes its workstation or its predecessor there counts as this much time, as in
            "30min". 0 plans freely. Default: a small share of the objective.
        move_cobots: Let the cobots go to other workstations at `at`.
        shift_weight: Each time unit that an order ends later than in `plan` counts as this many units of makespan
            (where the objective does not weigh that: of tardiness, flow time or work). Default: 0.1.
        cobots: How many there are from `at` on. Default: as many as stand in `plan`.
        objective: Default: that of `plan`, with its ranges.
        split: Let every task spread over workstations. This always holds if `plan` was made so.
        permutation: It is refused, as is a shop or a `plan` that has it.
        gamma: For a cell: each time unit that a job ends earlier or later than in `plan` counts as this many units of
            makespan. From 0 to 1000, with up to 4 decimals. Default: 0.1.
        pickup: For a cell, like `minimum_stay` and `robot_speed`. Default: what the run of `plan` was given, otherwise
            the cell's own. The kept moves must agree with it.
        on_progress: It is called as `progress` is by `solve`.

    The other options are those of `solve`. A cell takes no `progress`, `frozen`, `change_price`, `move_cobots`,
    `shift_weight`, ranges or `split`.

    Raises:
        InputError: An option is wrong, the problem contradicts what has happened, or a cell has no way to go on.
        NoPlanError: The old plan could not be mended, and the search found no other.
    """
    steady: dict[str, Any] = {"progress": progress, "frozen": frozen, "change_price": change_price}
    terms = Terms(at=at, move_cobots=move_cobots, shift_weight=shift_weight, gamma=gamma, **steady)
    request = settle_replan(shop, plan, terms, select("replan", locals()))
    monitor = Monitor(on_progress, cancel, saver_for(shop, save_to, save_every))
    return as_public(Replan, _saved(request.run(monitor), monitor))


def promise(
    shop: Shop,
    plan: Plan,
    order: str | None = None,
    *,
    at: float | str | datetime | None,
    progress: pd.DataFrame | str | PathLike[str] | None = None,
    frozen: float | str | None = None,
    change_price: float | str | None = None,
    time: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    cancel: Event | None = None,
    save_to: str | PathLike[str] | None = None,
    save_every: float = DEFAULT_SAVE_SECONDS,
) -> Promise:
    """Find how soon a new order can be done, while no order becomes late and no late one gets later.

    The result is a replan that keeps the promise, with `promised` in the shop's unit and `promised_date`.

    Args:
        shop: The shop as it is now, with the new order.
        plan: The plan that has been followed so far.
        order: The new order's id. Default: the only one that `plan` lacks.

    The other options are those of `replan`.
    """
    terms = Terms(at=at, progress=progress, frozen=frozen, change_price=change_price)
    request = settle_promise(shop, plan, order, terms, select("promise", locals()))
    monitor = Monitor(on_progress, cancel, saver_for(shop, save_to, save_every))
    return as_public(Promise, _saved(request.run(monitor), monitor))


def risk(
    shop: Shop,
    plan: Plan,
    *,
    samples: int | None = None,
    seed: int = 0,
    variation: str | float | None = None,
    threads: int | None = None,
) -> Risk:
    """Replay a plan under the shop's variation and breakdowns. Each slot and resource keeps its sequence.

    Args:
        shop: The shop that the plan was made for.
        plan: Such as `result.plan`, or from `read_plan`.
        samples: How many replays. Default: 10,000, or fewer for a plan of over 2,000 lots.
        seed: The seed of the random times. With one seed, all plans of a shop meet the same ones.
        variation: In place of the shop's own, such as 0.3 or "uniform:0.2". Those of workstations and tasks stay.
        threads: Default: all usable cores. The result does not depend on it.

    Raises:
        InputError: An option is wrong, or the plan breaks a rule of the shop.
    """
    request = settle_risk(shop, plan, samples=samples, seed=seed, variation=variation, threads=threads)
    return as_public(Risk, request.run(Monitor()))


def compare(
    shop: Shop, plan: Plan, log: pd.DataFrame | str | PathLike[str], *, tolerance: str = DEFAULT_TOLERANCE
) -> Comparison:
    """List where a log departs from a plan, in routing, workstation and duration.

    Args:
        shop: The shop that the plan was made for.
        plan: Such as `result.plan`, or from `read_plan`.
        log: A log's file, or a table from `read_log`, which takes the options that some files need.
        tolerance: How far a task's working time may be from the planned one, such as "25%".

    Raises:
        InputError: The plan is not one of this shop, or the log has none of its orders or tasks.
    """
    return as_public(Comparison, compare_log(shop, plan, log, tolerance))
