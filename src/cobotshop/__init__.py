"""Plan job shops with cobots. The names in `__all__` are the whole public API."""

from cobotshop.api import check, example, generate, mine, read, read_plan, solve
from cobotshop.result import NoPlanError, Result
from cobotshop.studies import study
from cobotshop.version import __version__
from memetic.guide import Guide, Weights
from shopfloor.builder import ShopBuilder
from shopfloor.checker import Violation
from shopfloor.errors import InputError
from shopfloor.plan import Lot, Plan
from shopfloor.shop import Shop

__all__ = [
    "Guide",
    "InputError",
    "Lot",
    "NoPlanError",
    "Plan",
    "Result",
    "Shop",
    "ShopBuilder",
    "Violation",
    "Weights",
    "__version__",
    "check",
    "example",
    "generate",
    "mine",
    "read",
    "read_plan",
    "solve",
    "study",
]
