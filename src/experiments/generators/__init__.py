"""Seeded problems. They draw from NumPy's RandomState, whose numbers stay the same in every NumPy release."""

from numbers import Integral

import numpy as np

from experiments.generators.assembly import Assembly, assembly_shop
from experiments.generators.even import even_shop
from experiments.generators.line import assembly_line
from experiments.generators.uneven import uneven_shop
from shopfloor.errors import InputError
from shopfloor.goals import count_cobots
from shopfloor.line.goals import count_line_cobots
from shopfloor.line.line import Line
from shopfloor.shop import Shop

KINDS = ("shop", "uneven", "bom", "line")
_LATER_KINDS = ("cell",)
_SHAPE_RANGES = {
    "depth": (1, 1_000),
    "branching": (1, 100),
    "quantity": (1, 1_000_000),
    "per_parent": (1, 1_000),
    "maintenance": (0, 100),
}


def generate(
    kind: str,
    *,
    seed: int,
    tasks: int | None = None,
    workstations: int | None = None,
    costs: bool | None = None,
    cobots: int | str | None = None,
    **shape: int | None,
) -> Shop | Line:
    """`workstations` are a line's stations. `shape` holds the fields of a bom's Assembly; None leaves a default."""
    if kind not in KINDS:
        cause = "is not supported yet" if kind in _LATER_KINDS else "is no kind of problem"
        raise InputError(f"{kind!r} {cause}", f"Use {', '.join(KINDS[:-1])} or {KINDS[-1]}.", place="kind")
    _require_whole("seed", seed, 0, 2**32 - 1)
    if tasks is not None:
        _require_whole("tasks", tasks, 1, 100_000)
    if workstations is not None:
        _require_whole("workstations", workstations, 1, 1_000)
    if not (costs is None or isinstance(costs, bool)):
        raise InputError(f"{costs!r} is neither true nor false", "Give one of them.", place="costs")
    rng, assembly = np.random.RandomState(seed), _assembly(kind, shape)
    if kind == "line":
        if costs:
            raise InputError("a line has no costs", "Leave it out.", place="costs")
        line = Line(name=f"line {seed}", **assembly_line(rng, tasks, workstations))
        return line if cobots is None else line.model_copy(update={"cobots": count_line_cobots(line, cobots)})
    if kind == "bom":
        document = assembly_shop(rng, tasks, workstations, costs, assembly)
    else:
        document = (even_shop if kind == "shop" else uneven_shop)(rng, tasks, workstations, costs)
    shop = Shop.model_validate({"name": f"{kind} {seed}", **document})
    return shop if cobots is None else shop.model_copy(update={"cobots": count_cobots(shop, cobots)})


def _assembly(kind: str, shape: dict[str, int | None]) -> Assembly:
    given = {name: value for name, value in shape.items() if value is not None}
    for name, value in given.items():
        if kind != "bom":
            raise InputError(f"this applies only to the kind bom, not to {kind}", "Leave it out.", place=name)
        _require_whole(name, value, *_SHAPE_RANGES[name])
    return Assembly(**{name: int(value) for name, value in given.items()})


def _require_whole(name: str, value: int, least: int, most: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= value <= most:
        raise InputError(f"{value!r} is not allowed", f"Give a whole number from {least} to {most:,}.", place=name)
