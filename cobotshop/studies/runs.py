"""A spec gives runs, each with settled options and the key under which it is stored."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from cobotshop.studies.problems import Problem
from cobotshop.studies.records import RunRecord
from cobotshop.studies.solver import AnyProblem, Solver
from cobotshop.studies.spec import FILES_OWN, Method, Spec
from shopfloor.errors import InputError
from shopfloor.line.line import Line
from shopfloor.wording import show

_KEY_VERSION = "0.1.0"
"""Every stored key was made with this, so a later release still finds the runs."""
_CHANGE_A_CELL = {"pickup", "minimum_stay", "robot_speed", "arrivals"}


@dataclass(frozen=True, kw_only=True)
class Run:
    shop: AnyProblem
    digest: str
    options: dict[str, Any]
    blank: RunRecord
    """This record holds what is known of the run before it is made."""

    @property
    def key(self) -> str:
        """The key is equal for runs that do the same, whatever their labels and whichever release makes them."""
        identity = json.dumps([self.digest, self.options | {"version": _KEY_VERSION}], sort_keys=True, default=str)
        return hashlib.sha256(identity.encode()).hexdigest()[:32]

    @property
    def threads(self) -> int:
        return self.blank.threads

    def __str__(self) -> str:
        run = self.blank
        return f"{run.problem}, cobots {run.cobots}, seed {run.seed}, {run.method}"


def list_runs(spec: Spec, problems: Sequence[Problem], solver: Solver) -> list[Run]:
    """Runs go by block, so that a partial study is paired, and by seed, so that it covers every problem early."""
    unseeded: dict[tuple[str, ...], Run] = {}
    for problem in problems:
        digest = problem.digest()
        for objective, cobots, method in product(problem.entry.objectives, problem.entry.cobots, spec.methods):
            run = _run(problem, digest, objective, cobots, method, solver)
            cell = (problem.label, cobots, run.blank.objective, method.label)
            if unseeded.setdefault(cell, run) is not run:
                cause = f"{show(problem.label)} is listed twice with the same cobots and objective"
                raise InputError(cause, "List it once.", place=problem.entry.place)
    return [
        replace(run, options=run.options | {"seed": seed}, blank=replace(run.blank, seed=seed))
        for seed in spec.seeds
        for run in unseeded.values()
    ]


def _run(problem: Problem, digest: str, objective: str | None, cobots: str, method: Method, solver: Solver) -> Run:
    shop = problem.shop
    place = f"{problem.entry.place}, problem {show(problem.label)}"
    try:
        count, goal = solver.aim(shop, None if cobots == FILES_OWN else cobots, objective)
        place = f"method {show(method.label)}"
        options = solver.settle(shop, method.options | {"cobots": count, "objective": objective})
    except InputError as error:
        raise InputError(error.cause, error.cure, place=", ".join(filter(None, [place, error.place]))) from None
    # A shop's best-known makespan is for no cobots, and a line's cycle time for those of its file.
    as_published = count == shop.cobots if isinstance(shop, Line) else goal.name == "makespan" and not count
    as_published &= not options.keys() & _CHANGE_A_CELL
    blank = RunRecord(
        problem=problem.label,
        tasks=solver.count_tasks(shop),
        cobots=cobots,
        cobot_count=count,
        objective=objective if objective and goal.name == "weighted" else goal.text,
        maximised=goal.maximised,
        method=method.label,
        algorithm=options["algorithm"],
        guide=options["guide"],
        time=options["time"],
        threads=options["threads"],
        seed=0,
        status="failed",
        best_known=problem.best_known if as_published else None,
    )
    return Run(shop=shop, digest=digest, options=options, blank=blank)
