"""This package generates seeded problems.

They draw from NumPy's RandomState, whose numbers stay the same in every NumPy release.
"""

from numbers import Integral

import numpy as np

from shopfloor.cell.cell import MOST_JOBS, MOST_ROBOTS, Cell
from shopfloor.errors import InputError
from shopfloor.generators.assembly import Assembly, assembly_shop
from shopfloor.generators.cell import robotic_cell
from shopfloor.generators.even import even_shop
from shopfloor.generators.flow import flow_shop
from shopfloor.generators.line import assembly_line
from shopfloor.generators.uneven import uneven_shop
from shopfloor.generators.works import works_shop
from shopfloor.line.goals import count_line_cobots
from shopfloor.line.line import Line
from shopfloor.shop.goals import count_cobots
from shopfloor.shop.shop import Shop
from shopfloor.wording import suggest

KINDS = ("shop", "uneven", "works", "flow", "bom", "line", "cell")
_SHAPE_RANGES = {
    "depth": ("bom", 1, 1_000),
    "branching": ("bom", 1, 100),
    "quantity": ("bom", 1, 1_000_000),
    "per_parent": ("bom", 1, 1_000),
    "maintenance": ("bom", 0, 100),
    "jobs": ("cell", 1, MOST_JOBS),
    "robots": ("cell", 1, MOST_ROBOTS),
    "resolution": ("cell", 1, 1_000_000),
}
"""This lists the options that only one kind has: that kind, and the least and the greatest value."""


def generate(
    kind: str,
    *,
    seed: int,
    tasks: int | None = None,
    workstations: int | None = None,
    costs: bool | None = None,
    cobots: int | str | None = None,
    workers: int | str | None = None,
    **shape: int | None,
) -> Shop | Line | Cell:
    """`workstations` are a line's stations. `shape` holds a bom's or a cell's own options; None leaves a default."""
    if kind not in KINDS:
        cure = f"Use {', '.join(KINDS[:-1])} or {KINDS[-1]}."
        raise InputError(f"{kind!r} is no kind of problem", cure, place="kind")
    _require_whole("seed", seed, 0, 2**32 - 1)
    if tasks is not None:
        _require_whole("tasks", tasks, 1, 100_000)
    if workstations is not None:
        _require_whole("workstations", workstations, 1, 1_000)
    if not (costs is None or isinstance(costs, bool)):
        raise InputError(f"{costs!r} is neither true nor false", "Give one of them.", place="costs")
    rng, given = np.random.RandomState(seed), _given_shape(kind, shape)
    if workers is not None and kind != "works":
        raise InputError(f"this applies only to the kind works, not to {kind}", "Leave it out.", place="workers")
    if costs and kind in ("line", "cell"):
        raise InputError(f"a {kind} has no costs", "Leave it out.", place="costs")
    if kind == "cell":
        if cobots not in (None, 0, "0"):
            raise InputError("a cell has no cobots", "Leave it out, or give the number of robots.", place="cobots")
        return Cell(name=f"cell {seed}", **robotic_cell(rng, tasks, workstations, **given))
    if kind == "line":
        line = Line(name=f"line {seed}", **assembly_line(rng, tasks, workstations))
        return line if cobots is None else line.model_copy(update={"cobots": count_line_cobots(line, cobots)})
    if kind == "bom":
        document = assembly_shop(rng, tasks, workstations, costs, Assembly(**given))
    elif kind == "works":
        document = works_shop(rng, tasks, workstations, costs, workers)
    else:
        document = {"shop": even_shop, "uneven": uneven_shop, "flow": flow_shop}[kind](rng, tasks, workstations, costs)
    shop = Shop.model_validate({"name": f"{kind} {seed}", **document})
    return shop if cobots is None else shop.model_copy(update={"cobots": count_cobots(shop, cobots)})


def _given_shape(kind: str, shape: dict[str, int | None]) -> dict[str, int]:
    given = {name: value for name, value in shape.items() if value is not None}
    for name, value in given.items():
        if name not in _SHAPE_RANGES:
            raise InputError("there is no such option", suggest(name, _SHAPE_RANGES), place=name)
        owner, least, most = _SHAPE_RANGES[name]
        if kind != owner:
            raise InputError(f"this applies only to the kind {owner}, not to {kind}", "Leave it out.", place=name)
        _require_whole(name, value, least, most)
    return {name: int(value) for name, value in given.items()}


def _require_whole(name: str, value: int, least: int, most: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= value <= most:
        raise InputError(f"{value!r} is not allowed", f"Give a whole number from {least} to {most:,}.", place=name)
