"""Checks the options that a user gives against the problem, and fills in their defaults."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from cobotshop.solving.cores import usable_cores
from cobotshop.solving.kinds import KINDS, Problem, kind_of, plan_for, require_kind
from cobotshop.solving.kinds.protocol import Kind, S
from cobotshop.solving.options import DEFAULT_SECONDS, MAX_THREADS, OPTIONS, Options, check_choice
from cobotshop.solving.sources import inherit_source, naming_file, source_of
from memetic.guide import Guide
from shopfloor.errors import InputError
from shopfloor.shop.plan import Plan, has_reports


def settle(problem: S, given: Mapping[str, Any], default_seconds: float = DEFAULT_SECONDS) -> tuple[S, Options]:
    """Return the problem as the options change it, and the options. A wrong one is refused before any slow work."""
    kind = kind_of(problem)
    values = {name: option.default for name, option in OPTIONS.items()} | dict(given)
    algorithm = _offered(kind, "algorithm", values["algorithm"], lambda each: each.ALGORITHMS)
    values["guide"] = _guide(kind, algorithm, values["guide"])
    for name in OPTIONS:
        values[name] = _checked(problem, algorithm, name, values[name])
    problem = inherit_source(kind.with_options(problem, values), problem)

    if values["scheduler"] and values["iterations"]:
        cause = "islands go by the clock, so their search cannot be counted or repeated"
        raise InputError(cause, "Give a time instead, or leave out the scheduler.", place="iterations")
    if values["time"] is None and values["iterations"] is None:
        values["time"] = default_seconds
    if source := source_of(problem):
        values["stations"] = values["stations"] or source.stations
    values["threads"] = min(values["threads"] or usable_cores(), kind.ALGORITHMS[algorithm].most_threads or MAX_THREADS)
    values["cobots"] = settle_cobots(problem, values["cobots"])
    if values["start"] is not None:
        _require_feasible_start(problem, values["start"], values["cobots"])
    values["objective"] = kind.choose_objective(
        problem, values["objective"], makespan_range=values["makespan_range"], cost_range=values["cost_range"]
    )
    return problem, Options(**values)


def settle_cobots(problem: Problem, wanted: int | str | None) -> int:
    """Return the count that `wanted` means for this problem. An error names the problem's file."""
    with naming_file(problem):
        return kind_of(problem).count_cobots(problem, wanted)


def _checked(problem: Problem, algorithm: str, name: str, value: Any) -> Any:
    kind, option = kind_of(problem), OPTIONS[name]
    if value is None and option.default is None:
        return option.algorithm_default if name in kind.ALGORITHMS[algorithm].takes else None
    if option.by_algorithm:
        _require_taken(kind, algorithm, name)
    if option.kind and value is not option.default:
        require_kind(problem, option.kind, name)
    return option.check(value, name) if option.check else value


def _offered(kind: Kind, option: str, name: object, choices: Callable[[Kind], Collection[str]]) -> str:
    elsewhere = any(str(name) in choices(each) for each in KINDS)
    return check_choice(name, option, choices(kind), f"is not for a {kind.NOUN}" if elsewhere else "is unknown")


def _guide(kind: Kind, algorithm: str, guide: Any) -> str | Guide:
    if guide is None:
        return kind.ALGORITHMS[algorithm].default_guide
    if isinstance(guide, type):
        raise InputError(f"{guide.__name__} is a class", f"Pass an instance: {guide.__name__}().", place="guide")
    if not callable(getattr(guide, "advise", None)):
        _offered(kind, "guide", guide, lambda each: each.GUIDES)
    if guide != "none":
        _require_taken(kind, algorithm, "guide")
    return guide


def _require_taken(kind: Kind, algorithm: str, option: str) -> None:
    def takers(each: Kind) -> list[str]:
        return [name for name, method in each.ALGORITHMS.items() if option in method.takes]

    if algorithm not in takers(kind):
        others, noun = " or ".join(takers(kind)), next(each.NOUN for each in KINDS if takers(each))
        cure = f"Leave it out, or use {others}." if others else f"Leave it out: it is for {noun}s."
        raise InputError(f"the algorithm {algorithm} takes none", cure, place=option)


def _require_feasible_start(problem: Problem, start: object, cobots: int) -> None:
    kind = kind_of(problem)
    if (placed := len(kind.placed_cobots(problem, plan_for(problem, start, place="start")))) > cobots:
        cure = f"Ask for {placed} cobots or more, or start from another plan."
        raise InputError(f"the plan places more cobots ({placed}) than this run ({cobots})", cure, place="start")
    if isinstance(start, Plan) and has_reports(start):
        raise InputError("the plan holds reported work, which a search would move", "Use replan.", place="start")
    if violations := kind.check(problem, start, cobots=cobots):
        cause = f"the plan breaks a rule: {violations[0].message.rstrip('.')}"
        raise InputError(cause, f"Start from a plan for this {kind.NOUN}.", place="start")
