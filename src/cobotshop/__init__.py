"""Plan job shops with cobots. The names in `__all__`, and those in `cobotshop.figures`, are the whole public API."""

from cobotshop.api import check, example, generate, mine, pareto, read, read_plan, solve, sweep
from cobotshop.fronts import Front
from cobotshop.result import NoPlanError, Result
from cobotshop.studies import study
from cobotshop.sweeps import Sweep
from cobotshop.version import __version__
from memetic.guide import Guide, Weights
from shopfloor.builder import ShopBuilder
from shopfloor.checker import Violation
from shopfloor.errors import InputError
from shopfloor.plan import Lot, Plan
from shopfloor.shop import Shop

__all__ = [
    "Front",
    "Guide",
    "InputError",
    "Lot",
    "NoPlanError",
    "Plan",
    "Result",
    "Shop",
    "ShopBuilder",
    "Sweep",
    "Violation",
    "Weights",
    "__version__",
    "check",
    "example",
    "generate",
    "mine",
    "pareto",
    "read",
    "read_plan",
    "solve",
    "study",
    "sweep",
]
