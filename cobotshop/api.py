"""The public functions. Numba, pandas and pm4py take seconds to import, so each is imported where it is needed."""

from __future__ import annotations

from collections.abc import Iterable
from importlib import resources
from os import PathLike
from pathlib import Path

from cobotshop.planning.fronts import DEFAULT_POINTS, Front, run_pareto, settle_pareto
from cobotshop.planning.sweeps import Sweep, run_sweep, settle_counts, settle_price
from cobotshop.solving.cell_options import with_overrides
from cobotshop.solving.kinds import AnyPlan, Problem, kind_of, plan_for, require_shop
from cobotshop.solving.options import settle_cobots, settle_options, with_split, with_stations
from cobotshop.solving.result import Result, result_of
from cobotshop.solving.searches import prepare_search
from memetic.guide import Guide
from shopfloor import formats
from shopfloor.shop import checker
from shopfloor.shop.shop import Shop


def read_plan(path: str | PathLike[str]) -> AnyPlan:
    """Read a plan.json."""
    return formats.read_plan(Path(path))


def example() -> Shop:
    """The bundled shop: a week's orders at a maker of pumps and gearboxes."""
    with resources.as_file(resources.files("cobotshop") / "data" / "example.json") as path:
        return require_shop(formats.read_problem(path), "example")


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
) -> Problem:
    """A seeded problem: "shop", after the thesis's artificial shops, "uneven", with bottlenecks, "bom", "line", "cell".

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
    split: bool = False,
    stations: int | None = None,
    speedups: str | None = None,
    relaxed_bound: float | None = None,
    pickup: str | None = None,
    minimum_stay: int | None = None,
    robot_speed: float | None = None,
) -> Result:
    """Place the cobots and plan every task. Ctrl-C ends the search and returns the best plans so far.

    Args:
        shop: A shop, a line or a cell: from `read`, `example`, a `ShopBuilder`, `Line(...)` or `Cell(...)`.
        cobots: A count, or a share of the workstations such as "20%". Default: the shop's own.
        time: Seconds of search, with mining and without compiling. Default: 10, or no limit if `iterations` is given.
        iterations: Stop after this many. The same seed, threads and iterations give the same plan.
        seed: Of the search's random choices.
        threads: Default: all usable cores.
        objective: "makespan", "cost", "tardiness", "balanced", or weights such as "cost=1,makespan=5".
            Default: "balanced" where the shop gives cost factors, otherwise "makespan".
        makespan_range: The lower and upper makespan that scale "balanced", in the shop's time unit.
        cost_range: The same for cost. Both default to ranges that come from the shop alone.
        guide: "mined", "none", "bottlenecks", "patterns", "greedy", "pd", "pdd", or a `Guide` of your own.
            Default: "mined" for "memetic", otherwise "none".
        algorithm: "memetic", the thesis's "ga" or "ga-vns", "cp", "letsa", "bom-tabu", "bom-ga", or "milp".
        encoding: For "ga" and "ga-vns": "keys" (default) or "integers".
        changes: For "ga-vns": "basic" (default) or "intelligent".
        seeding: For "ga" and "ga-vns": "random" (default) or "rules".
        start: For "memetic", "cp" and "milp": a plan to start from. The result is never worse.
        split: Let every task spread over several workstations.
        stations: For a line: this many in place of its own. The result's `shop` has them.
        speedups: For "milp": its speed-up constraints, as "all" (default), "none", or like "1,3".
        relaxed_bound: For a cell: seconds for the relaxed model that raises its bound, after the search.
        pickup: For a cell: "free" or "no-wait", in place of its own. The result's `shop` has it.
        minimum_stay: Likewise, a part's least time in a buffer.
        robot_speed: Likewise, what the robots' times are divided by.

    A line has the objective "cycle_time", the guides "mined" and "none", and the algorithms "memetic", "ga", "ga-vns"
    and "cp". It takes no ranges, `encoding`, `changes`, `seeding` or `split`.
    A cell has the objective "makespan", the same guides, no cobots, and the algorithms "memetic", "cp" and "milp".

    Raises:
        InputError: An option is wrong, or does not fit the problem.
        NoPlanError: The search ended without a plan.
        KeyboardInterrupt: Ctrl-C came before the first plan.
    """
    shop = with_split(with_stations(shop, stations), split)
    options = settle_options(
        shop,
        cobots=cobots,
        time=time,
        iterations=iterations,
        seed=seed,
        threads=threads,
        objective=objective,
        makespan_range=makespan_range,
        cost_range=cost_range,
        guide=guide,
        algorithm=algorithm,
        encoding=encoding,
        changes=changes,
        seeding=seeding,
        start=start,
        split=split,
        stations=stations,
        speedups=speedups,
        relaxed_bound=relaxed_bound,
        pickup=pickup,
        minimum_stay=minimum_stay,
        robot_speed=robot_speed,
    )
    shop = with_overrides(shop, options.overrides)
    search = prepare_search(shop, options)
    return result_of(shop, options, search(None))


def sweep(
    shop: Problem,
    cobots: Iterable[int] | str | int | None = None,
    *,
    price: float | None = None,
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
) -> Sweep:
    """Solve for each count of cobots, starting from the plan of the count before, so that more are never worse.

    Args:
        cobots: Counts such as `range(4)` or "0..20%". Default: 0 to 5.
        price: Of one cobot for this book of orders: in cost units where the objective weighs cost, otherwise in the
            shop's time unit.

    The other options are those of `solve`, and hold for each search.
    """
    shop = with_split(shop, split)
    counts = settle_counts(shop, cobots)
    options = settle_options(
        shop,
        cobots=counts[0],
        time=time,
        iterations=iterations,
        seed=seed,
        threads=threads,
        objective=objective,
        makespan_range=makespan_range,
        cost_range=cost_range,
        guide=guide,
        algorithm=algorithm,
        split=split,
    )
    return run_sweep(shop, options, counts, settle_price(price))


def pareto(
    shop: Shop,
    *,
    cobots: int | str | None = None,
    points: int = DEFAULT_POINTS,
    time: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    guide: str | Guide | None = None,
    split: bool = False,
) -> Front:
    """The plans that no other one found beats on both makespan and cost.

    Args:
        points: How many searches to make, at most. Each may add several plans, or none.
        time: Seconds for all searches together. Default: 30, or no limit if `iterations` is given.

    The other options are those of `solve`, and hold for each search.
    """
    shop = with_split(require_shop(shop, "pareto"), split)
    options = settle_pareto(
        shop,
        cobots=cobots,
        points=points,
        time=time,
        iterations=iterations,
        seed=seed,
        threads=threads,
        guide=guide,
        split=split,
    )
    return run_pareto(shop, options, points)


def check(
    shop: Problem, plan: AnyPlan, *, cobots: int | str | None = None, split: bool = False
) -> list[checker.Violation]:
    """Every rule that the plan breaks; an empty list means that it is feasible.

    The plan may place up to `cobots` cobots. Default: the count that its run records, otherwise the shop's own.
    Every task may spread over several workstations if `split` or the plan's run says so.
    A line has the stations that it was read with, otherwise those that the plan's run records, otherwise its own.
    A cell has the `pickup`, `minimum_stay` and `robot_speed` that the plan's run records, otherwise its own.
    """
    kind = kind_of(shop)
    shop = kind.as_planned(shop, plan_for(shop, plan))
    return kind.check(shop, plan, cobots=None if cobots is None else settle_cobots(shop, cobots), split=split)
