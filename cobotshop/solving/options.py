"""The options of a search: checked, and with their defaults filled in."""

from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, Generic

from cobotshop.solving.algorithms import GUIDES, VARIANTS, Algorithm
from cobotshop.solving.cell_options import settle_overrides, settle_speedups, with_overrides
from cobotshop.solving.cores import usable_cores
from cobotshop.solving.kinds import KINDS, AnyPlan, Problem, kind_of, plan_for, require_cell
from cobotshop.solving.kinds.protocol import P, S
from cobotshop.solving.sources import inherit_source, naming_file, source_of
from memetic.budget import Budget
from memetic.guide import Guide
from shopfloor.cell.state import CellState
from shopfloor.errors import InputError
from shopfloor.objective import Objective

DEFAULT_SECONDS = 10.0
MAX_SECONDS = 30 * 24 * 3600
MAX_ITERATIONS = 10**12
MAX_THREADS = 256
MAX_SEED = 2**63 - 1


@dataclass(frozen=True, kw_only=True)
class Options(Generic[P]):
    cobots: int
    time: float | None
    iterations: int | None
    seed: int
    threads: int
    objective: Objective
    guide: str | Guide
    algorithm: str
    variant: dict[str, str]
    start: P | None
    split: bool = False
    """Whether the user let every task split. The shop that is planned already says so."""
    deadline: int = 0
    """For `pareto`: a makespan below it is no better than one at it."""
    stations: int | None = None
    """A line's, where the user gave them. The line that is planned already has them."""
    overrides: dict[str, Any] = field(default_factory=dict)
    """A cell's fields that the user replaced for this run."""
    relaxed_bound: float | None = None
    """Seconds for a cell's relaxed model, after the search."""
    state: CellState | None = None
    """What a replan of a cell continues."""

    @property
    def budget(self) -> Budget:
        return Budget(seconds=self.time, iterations=self.iterations)

    def record(self) -> dict[str, Any]:
        """The keywords with which `solve` repeats the run, but for `start`. A guide object is recorded by name."""
        goal = self.objective
        weights = f"cost={goal.cost_weight!r},makespan={goal.makespan_weight!r}"
        weights += f",tardiness={goal.tardiness_weight!r}" if goal.tardiness_weight else ""
        return {
            "cobots": self.cobots,
            "time": self.time,
            "iterations": self.iterations,
            "seed": self.seed,
            "threads": self.threads,
            "objective": weights if goal.name == "weighted" else goal.name,
            "makespan_range": _as_option(goal.makespan_range),
            "cost_range": _as_option(goal.cost_range),
            "guide": self.guide if isinstance(self.guide, str) else type(self.guide).__qualname__,
            "algorithm": self.algorithm,
            **self.variant,
            **({"split": True} if self.split else {}),
            **({"stations": self.stations} if self.stations else {}),
            **({"relaxed_bound": self.relaxed_bound} if self.relaxed_bound else {}),
            **self.overrides,
        }


def _as_option(ends: tuple[float, float] | None) -> list[float] | None:
    """An empty range is no valid option. It can only be the shop's own, which None stands for."""
    return list(ends) if ends and ends[1] > ends[0] else None


def settle_options(
    shop: Problem,
    *,
    cobots: int | str | None,
    time: float | None,
    iterations: int | None,
    seed: int,
    threads: int | None,
    objective: str | None,
    guide: str | Guide | None,
    makespan_range: tuple[float, float] | None = None,
    cost_range: tuple[float, float] | None = None,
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
) -> Options:
    """Refuse a wrong option before anything slow starts. `cobotshop.solve` says what each one means."""
    if time is None and iterations is None:
        time = DEFAULT_SECONDS
    kind, source = kind_of(shop), source_of(shop)
    unfit = f"is not for a {kind.NOUN}"
    others = {name: unfit for each in KINDS for name in each.ALGORITHMS}
    method = kind.ALGORITHMS[_known("algorithm", algorithm, tuple(kind.ALGORITHMS), others)]
    if guide is None:
        guide = method.default_guide
    elif not _is_guide_object(guide):
        _known("guide", guide, kind.GUIDES, dict.fromkeys(GUIDES, unfit))
    variant = {"encoding": encoding, "changes": changes, "seeding": seeding, "speedups": speedups}
    given: dict[str, object] = {**variant, "start": start, "guide": None if guide == "none" else guide}
    _refuse_unused(kind.ALGORITHMS, algorithm, given)
    rules = {"pickup": pickup, "minimum_stay": minimum_stay, "robot_speed": robot_speed}
    for name, value in {"relaxed_bound": relaxed_bound, **rules}.items():
        if value is not None:
            require_cell(shop, name)
    overrides = settle_overrides(rules)
    cobot_count = settle_cobots(shop, cobots)
    return Options(
        algorithm=algorithm,
        guide=guide,
        split=split,
        variant={name: _variant(name, choice) for name, choice in variant.items() if name in method.takes},
        start=None if start is None else _feasible_start(with_overrides(shop, overrides), start, cobot_count),
        time=None if time is None else seconds_option(time),
        iterations=None if iterations is None else whole_option("iterations", iterations, 1, MAX_ITERATIONS),
        seed=whole_option("seed", seed, 0, MAX_SEED),
        threads=min(
            usable_cores() if threads is None else whole_option("threads", threads, 1, MAX_THREADS),
            method.most_threads or MAX_THREADS,
        ),
        cobots=cobot_count,
        objective=kind.choose_objective(shop, objective, makespan_range=makespan_range, cost_range=cost_range),
        stations=int(stations) if stations else source.stations if source else None,
        overrides=overrides,
        relaxed_bound=None if relaxed_bound is None else seconds_option(relaxed_bound, "relaxed_bound"),
    )


def with_split(shop: S, split: bool) -> S:
    """The shop to plan: on request, one in which every task may split."""
    if not isinstance(split, bool):
        raise InputError(f"{split!r} is neither True nor False", "Give one of them.", place="split")
    if not split:
        return shop
    return inherit_source(kind_of(shop).with_split(shop), shop)


def with_stations(shop: S, stations: int | None) -> S:
    return shop if stations is None else inherit_source(kind_of(shop).with_stations(shop, stations), shop)


def settle_cobots(shop: Problem, wanted: int | str | None) -> int:
    """The count that `wanted` means for this shop. An error names the shop's file."""
    with naming_file(shop):
        return kind_of(shop).count_cobots(shop, wanted)


def _known(option: str, name: object, built: tuple[str, ...], refused: dict[str, str] | None = None) -> str:
    """`refused` says what is wrong with the names that exist elsewhere."""
    if isinstance(name, str) and name in built:
        return name
    cause = (refused or {}).get(str(name), "is unknown")
    raise InputError(f"{name!r} {cause}", f"Use {' or '.join(built)}.", place=option)


def _variant(name: str, choice: str | None) -> str:
    if name == "speedups":
        return settle_speedups(choice)
    return VARIANTS[name][0] if choice is None else _known(name, choice, VARIANTS[name])


def _refuse_unused(offered: dict[str, Algorithm], algorithm: str, given: dict[str, object]) -> None:
    for name, value in given.items():
        if value is not None and name not in offered[algorithm].takes:
            takers = " or ".join(other for other, method in offered.items() if name in method.takes)
            kinds = (each for each in KINDS if any(name in method.takes for method in each.ALGORITHMS.values()))
            cure = f"Leave it out, or use {takers}." if takers else f"Leave it out: it is for {next(kinds).NOUN}s."
            raise InputError(f"the algorithm {algorithm} takes none", cure, place=name)


def _feasible_start(shop: Problem, start: P, cobots: int) -> P:
    kind = kind_of(shop)
    if (placed := len(kind.placed_cobots(shop, plan_for(shop, start, place="start")))) > cobots:
        cure = f"Ask for {placed} cobots or more, or start from another plan."
        raise InputError(f"the plan places more cobots ({placed}) than this run ({cobots})", cure, place="start")
    if violations := kind.check(shop, start, cobots=cobots):
        cause = f"the plan breaks a rule: {violations[0].message.rstrip('.')}"
        raise InputError(cause, f"Start from a plan for this {kind.NOUN}.", place="start")
    return start


def _is_guide_object(guide: object) -> bool:
    if isinstance(guide, type):
        raise InputError(f"{guide.__name__} is a class", f"Pass an instance: {guide.__name__}().", place="guide")
    return callable(getattr(guide, "advise", None))


def seconds_option(value: float, option: str = "time") -> float:
    if not (_is_number(value, Real) and 0 < value <= MAX_SECONDS):  # NaN fails every comparison
        cure = f"Give a number of seconds above 0 and up to {MAX_SECONDS:,} (30 days)."
        raise InputError(f"{value!r} is not a usable search time", cure, place=option)
    return float(value)


def whole_option(option: str, value: int, least: int, most: int) -> int:
    if not (_is_number(value, Integral) and least <= value <= most):
        raise InputError(f"{value!r} is not allowed", f"Give a whole number from {least} to {most:,}.", place=option)
    return int(value)


def _is_number(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)
