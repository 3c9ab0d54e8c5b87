"""The one declaration of the options of `solve`.

Their checks, the command-line flags, the keys of a study's methods and the record of a run all follow from the fields
of `Options`. A new option is a field here, and a keyword of each function in `cobotshop.api` that takes it.
"""

# ruff: noqa: RUF009 - the calls in `Options` return dataclass fields

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from memetic.budget import Budget
from memetic.guide import Guide
from memetic.migration import Border
from shopfloor.cell.cell import smallest_cell
from shopfloor.cell.state import CellState
from shopfloor.errors import InputError
from shopfloor.formats.line_parts import to_stations
from shopfloor.objective import Objective
from shopfloor.shop.goals import Range

DEFAULT_SECONDS = 10.0
MAX_SECONDS = 30 * 24 * 3600
MAX_ITERATIONS = 10**12
MAX_THREADS = 256
MAX_SEED = 2**63 - 1
STATISTICS = {"mean": None, "p90": 0.9, "p95": 0.95}
"""`risk` takes these names. All but the mean are quantiles."""

_EVERY_COMMAND = ("solve", "sweep", "pareto", "replan", "study")
_BUT_PARETO = ("solve", "sweep", "replan", "study")
_WITH_PROMISE = (*_EVERY_COMMAND, "promise")
_WITH_REPLAN = ("solve", "replan", "study")
_SPEEDUPS = frozenset({1, 2, 3})
_NAMED_SPEEDUPS: dict[str, frozenset[int]] = {"all": _SPEEDUPS, "none": frozenset()}


def check_seconds(value: float, option: str = "time", noun: str = "search time") -> float:
    if not (_is_number(value, Real) and 0 < value <= MAX_SECONDS):  # NaN fails every comparison.
        cure = f"Give a number of seconds above 0 and up to {MAX_SECONDS:,} (30 days)."
        raise InputError(f"{value!r} is not a usable {noun}", cure, place=option)
    return float(value)


def check_whole(value: int, option: str, least: int, most: int) -> int:
    if not (_is_number(value, Integral) and least <= value <= most):
        raise InputError(f"{value!r} is not allowed", f"Give a whole number from {least} to {most:,}.", place=option)
    return int(value)


def check_choice(value: object, option: str, choices: Iterable[str], cause: str = "is unknown") -> str:
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{value!r} {cause}", f"Use {' or '.join(choices)}.", place=option)


def _check_switch(value: object, option: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{value!r} is neither True nor False", "Give one of them.", place=option)
    return value


def _check_cell_field(value: object, option: str, plain: type) -> Any:
    """Let the smallest cell judge the value, so that options and files keep the same limits."""
    try:
        return plain(getattr(smallest_cell().model_copy(update={option: value}), option))
    except InputError as error:
        raise InputError(error.cause, error.cure, place=option) from None


def _check_speedups(text: object, option: str) -> str:
    """Give each choice one spelling, so that equal runs have equal options."""
    chosen = parse_speedups(text)
    names = {numbers: name for name, numbers in _NAMED_SPEEDUPS.items()}
    return names.get(chosen) or ",".join(map(str, sorted(chosen)))


def parse_speedups(text: object) -> frozenset[int]:
    words = [word.strip() for word in str(text).lower().split(",")]
    if len(words) == 1 and words[0] in _NAMED_SPEEDUPS:
        return _NAMED_SPEEDUPS[words[0]]
    if not set(words) <= set(map(str, _SPEEDUPS)):
        cure = "Use all, none, or some of 1, 2 and 3, like 1,3."
        raise InputError(f"{text!r} names no speed-up constraints", cure, place="speedups")
    return frozenset(map(int, words))


def _check_variation(text: Any, option: str) -> str:
    from shopfloor.shop.uncertainty import parse_variation

    variation = parse_variation(text)
    return f"{variation.distribution}:{variation.cv!r}"


def _check_address(text: object, option: str) -> str:
    if not (isinstance(text, str) and text.strip()):
        raise InputError(f"{text!r} is no address", "Give one such as tcp://127.0.0.1:8786.", place=option)
    return text.strip()


def _is_number(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)


@dataclass(frozen=True)
class Option:
    """How one option is given, checked and recorded."""

    text_type: Any
    """Outside Python, the value is given as this: str, int, float, bool, a Range, or the Path of a plan."""
    metavar: str
    help: str
    default: Any = None
    check: Callable[[Any, str], Any] | None = None
    """It takes the value and the option's name, and returns plain data. `settle` checks what depends on the problem."""
    commands: tuple[str, ...] = ("solve", "study")
    """These commands take the option. "study" stands for a method of a study's spec."""
    kind: str | None = None
    """Only the kind of problem with this noun has the option."""
    replaces_field: bool = False
    """The value replaces the problem's field of the same name for this run."""
    by_algorithm: bool = False
    """Only an algorithm that lists the option in `Algorithm.takes` has it."""
    algorithm_default: str | None = None
    """An algorithm that takes the option gets this value if none is given."""
    always_recorded: bool = False
    """Other options are recorded only where they are set, so that a new one leaves the keys of stored runs alone."""


def _option(*arguments: Any, **keywords: Any) -> Any:
    option = Option(*arguments, **keywords)
    return field(default=option.default, metadata={"option": option})


_common = partial(_option, commands=_EVERY_COMMAND, always_recorded=True)


def _variant(metavar: str, help: str, *choices: str) -> Any:
    """Declare a choice within some algorithms. The first choice is the default."""
    check = partial(check_choice, choices=choices)
    return _option(str, metavar, help, check=check, by_algorithm=True, algorithm_default=choices[0])


def _cell_field(text_type: type, metavar: str, help: str) -> Any:
    check = partial(_check_cell_field, plain=text_type)
    help += " Default: as in the file."
    return _option(text_type, metavar, help, check=check, commands=_WITH_REPLAN, kind="cell", replaces_field=True)


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of one search, as `settle` returns them: checked, and with their defaults filled in."""

    cobots: int = _common(
        str,
        "N|P%",
        "Cobots to place, or a share of the workstations. Default: as in the file.",
        commands=("solve", "pareto", "replan"),
    )
    time: float | None = _common(
        float,
        "S",
        f"Seconds of search. Default: {DEFAULT_SECONDS:g}, or no limit with --iterations.",
        check=check_seconds,
        commands=_WITH_PROMISE,
    )
    iterations: int | None = _common(
        int,
        "N",
        "Stop a search after N iterations, for a run that can be repeated.",
        check=partial(check_whole, least=1, most=MAX_ITERATIONS),
        commands=_WITH_PROMISE,
    )
    seed: int = _common(
        int,
        "K",
        "Seed of the random choices.",
        default=0,
        check=partial(check_whole, least=0, most=MAX_SEED),
        commands=("solve", "sweep", "pareto", "replan", "promise"),
    )
    threads: int = _common(
        int,
        "T",
        "Default: all usable cores.",
        check=partial(check_whole, least=1, most=MAX_THREADS),
        commands=_WITH_PROMISE,
    )
    objective: Objective = _common(
        str,
        "X",
        "makespan, cost, tardiness, late_orders, flow_time, balanced, or weights such as cost=1,makespan=5; "
        "X then Y decides ties by Y. Default: the file's own; else balanced where it gives cost factors, otherwise "
        "makespan, after tardiness if a format 2 shop has due dates. "
        "A line has only cycle_time, a cell only makespan.",
        commands=("solve", "sweep", "pareto", "replan"),
    )
    makespan_range: Range | None = _common(
        Range, "LOW..HIGH", "Your own makespan range for the balanced objective.", commands=_BUT_PARETO
    )
    cost_range: Range | None = _common(
        Range, "LOW..HIGH", "Your own cost range for the balanced objective.", commands=_BUT_PARETO
    )
    guide: str | Guide = _common(
        str,
        "G",
        "mined steers the search by its own event logs, and none does not; bottlenecks and patterns are its "
        "halves; greedy, pd and pdd are the thesis's operators. Default: mined for memetic, otherwise none.",
    )
    algorithm: str = _common(
        str,
        "A",
        "memetic, the exact solvers cp and (for cells) milp, or a baseline: "
        "dispatch, ga, ga-vns, letsa, bom-tabu, bom-ga, neh, ga-sho, grasp.",
        default="memetic",
        commands=_BUT_PARETO,
    )
    encoding: str | None = _variant(
        "E",
        "For ga and ga-vns: keys (default) or integers. "
        "keys-heuristiclab and integers-heuristiclab have HeuristicLab's default operators.",
        "keys",
        "integers",
        "keys-heuristiclab",
        "integers-heuristiclab",
    )
    changes: str | None = _variant("C", "For ga-vns: basic (default) or intelligent.", "basic", "intelligent")
    seeding: str | None = _variant("S", "For ga and ga-vns: random (default) or rules.", "random", "rules")
    start: Any = _option(
        Path, "PLAN", "For memetic, cp and milp: a plan.json to start from.", commands=("solve",), by_algorithm=True
    )
    scheduler: str | None = _option(
        str,
        "ADDRESS",
        "For memetic: search on the Dask cluster of this scheduler, with an island on each worker.",
        check=_check_address,
        commands=("solve",),
        by_algorithm=True,
    )
    split: bool = _option(
        bool,
        "",
        "Let every task spread over several workstations.",
        default=False,
        check=_check_switch,
        commands=_EVERY_COMMAND,
    )
    permutation: bool = _option(
        bool,
        "",
        "For a shop with one route: every workstation takes the orders in the same sequence.",
        default=False,
        check=_check_switch,
        commands=_EVERY_COMMAND,
        kind="shop",
    )
    risk: str | None = _option(
        str,
        "mean|p90|p95",
        "For a shop whose times vary: search for this statistic of the objective.",
        check=partial(check_choice, choices=STATISTICS),
        kind="shop",
    )
    variation: str | None = _option(
        str,
        "CV",
        "How the shop's times vary in this run, as 0.3 or lognormal:0.3. Default: as in the file.",
        check=_check_variation,
        commands=("solve", "pareto", "study"),
        kind="shop",
    )
    stations: int | None = _option(
        int,
        "N",
        "For a line: its number of stations. Default: as in the file.",
        check=to_stations,
        commands=("solve",),
        kind="line",
        replaces_field=True,
    )
    speedups: str | None = _option(
        str,
        "LIST",
        "For milp: its speed-up constraints: all (default), none, or like 1,3.",
        check=_check_speedups,
        commands=_WITH_REPLAN,
        by_algorithm=True,
        algorithm_default="all",
    )
    relaxed_bound: float | None = _option(
        float,
        "S",
        "For a cell: seconds for a better lower bound, after the search.",
        check=check_seconds,
        commands=_WITH_REPLAN,
        kind="cell",
    )
    pickup: str | None = _cell_field(str, "RULE", "For a cell's buffers: free or no-wait.")
    minimum_stay: int | None = _cell_field(int, "T", "For a cell: a part's least time in a buffer.")
    robot_speed: float | None = _cell_field(float, "F", "For a cell: 2 halves the robots' times.")

    deadline: float = 0
    """`pareto` sets this: a makespan below it is no better than one at it."""
    keeps_dates: bool = False
    """A second stage sets this: its start has settled the orders' dates, and the other terms are to improve."""
    state: CellState | None = None
    """The replan of a cell continues from this state."""
    border: Border | None = None
    """An island sets this: its search trades with the others through it."""

    @property
    def budget(self) -> Budget:
        return Budget(seconds=self.time, iterations=self.iterations)

    def record(self) -> dict[str, Any]:
        """Return the keywords with which `solve` repeats the run, without `start`. A guide object is given by name."""
        goal = self.objective
        ranged = goal.then or goal
        values = {name: getattr(self, name) for name in OPTIONS} | {
            "objective": goal.text,
            "makespan_range": range_option(ranged.makespan_range),
            "cost_range": range_option(ranged.cost_range),
            "guide": self.guide if isinstance(self.guide, str) else type(self.guide).__qualname__,
            "start": None,
        }
        return {
            name: value
            for name, value in values.items()
            if OPTIONS[name].always_recorded or value != OPTIONS[name].default
        }


OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(Options) if each.metadata}


def options_of(command: str) -> dict[str, Option]:
    return {name: option for name, option in OPTIONS.items() if command in option.commands}


def select(command: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of the values that are options of the command."""
    return {name: values[name] for name in options_of(command) if name in values}


def overrides(noun: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return, checked, those of the values that replace fields in this kind of problem."""
    return {
        name: option.check(values[name], name) if option.check else values[name]
        for name, option in OPTIONS.items()
        if option.replaces_field and option.kind == noun and values.get(name) is not None
    }


def recorded_overrides(noun: str, run: Mapping[str, Any]) -> dict[str, Any]:
    """Return the overrides in the record of a run, which may come from a file."""
    options = run.get("options")
    try:
        return overrides(noun, options) if isinstance(options, Mapping) else {}
    except InputError as error:
        raise InputError(error.cause, error.cure, place=f'the plan\'s field "run", option "{error.place}"') from None


def range_option(ends: Range | None) -> list[float] | None:
    """An empty range is no valid option. It can only be the shop's own, which None stands for."""
    return list(ends) if ends and ends[1] > ends[0] else None
