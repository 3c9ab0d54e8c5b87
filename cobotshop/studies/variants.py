"""Maghiar et al. plan each problem in four variants, which are changes to its shop."""

from collections.abc import Hashable
from pathlib import Path
from typing import Any

from shopfloor.formats.archives import ZIP_MARK, read_bytes
from shopfloor.formats.bill_of_materials import find_tree
from shopfloor.formats.decoding import decode
from shopfloor.shop.shop import Shop, Task

STANDARD = "standard"
VARIANTS = (STANDARD, "split", "savings", "both")


def apply_variant(shop: Shop, name: str, path: Path | None) -> Shop:
    """`path` is the shop's file, if it has one."""
    if name in ("savings", "both"):
        shop = _with_savings(shop, _products(path) if path else {})
    return shop.with_split() if name in ("split", "both") else shop


def _with_savings(shop: Shop, products: dict[str, str]) -> Shop:
    """Every task may pause, and tasks that make the same thing are a family, unless the shop names families itself."""
    has_families = any(task.family for order in shop.orders for task in order.tasks)
    families: dict[Hashable, str] = {}

    def saving(task: Task) -> Task:
        made = products.get(task.id) or (task.id, task.group, task.options, task.times())
        family = {} if has_families else {"family": families.setdefault(made, f"P{len(families) + 1}")}
        return task.model_copy(update={"pausable": True, **family})

    orders = tuple(order.model_copy(update={"tasks": tuple(map(saving, order.tasks))}) for order in shop.orders)
    return shop.model_copy(update={"orders": orders})


def _products(path: Path) -> dict[str, str]:
    """Returns by task id the `productid`s of a bill of materials, which its shop does not keep."""
    data = read_bytes(path)
    source = "" if data.startswith(ZIP_MARK) else decode(data)[0]
    tree = find_tree(source) if source.lstrip().startswith("{") else None
    operations: list[dict[str, Any]] = [tree] if tree else []
    for operation in operations:  # grows while it is walked
        operations += operation.get("children") or ()
    named = (each for each in operations if each.get("productid") is not None)
    return {f"T{str(each['operationid']).strip()}": str(each["productid"]) for each in named}
