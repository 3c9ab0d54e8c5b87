"""Seeded problems. They draw from NumPy's RandomState, whose numbers stay the same in every NumPy release."""

from numbers import Integral

import numpy as np

from experiments.generators.even import even_shop
from experiments.generators.uneven import uneven_shop
from shopfloor.errors import InputError
from shopfloor.goals import count_cobots
from shopfloor.shop import Shop

KINDS = ("shop", "uneven")
_LATER_KINDS = ("bom", "line", "cell")


def generate(
    kind: str,
    *,
    seed: int,
    tasks: int | None = None,
    workstations: int | None = None,
    costs: bool | None = None,
    cobots: int | str | None = None,
) -> Shop:
    if kind not in KINDS:
        cause = "is not supported yet" if kind in _LATER_KINDS else "is no kind of problem"
        raise InputError(f"{kind!r} {cause}", f"Use {' or '.join(KINDS)}.", place="kind")
    _require_whole("seed", seed, 0, 2**32 - 1)
    if tasks is not None:
        _require_whole("tasks", tasks, 1, 100_000)
    if workstations is not None:
        _require_whole("workstations", workstations, 1, 1_000)
    if not (costs is None or isinstance(costs, bool)):
        raise InputError(f"{costs!r} is neither true nor false", "Give one of them.", place="costs")
    make = even_shop if kind == "shop" else uneven_shop
    document = make(np.random.RandomState(seed), tasks, workstations, costs)
    shop = Shop.model_validate({"name": f"{kind} {seed}", **document})
    return shop if cobots is None else shop.model_copy(update={"cobots": count_cobots(shop, cobots)})


def _require_whole(name: str, value: int, least: int, most: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= value <= most:
        raise InputError(f"{value!r} is not allowed", f"Give a whole number from {least} to {most:,}.", place=name)
