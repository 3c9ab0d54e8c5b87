"""Plan shops, lines and robotic cells. The names in `__all__` and in `cobotshop.figures` are the whole public API."""

from cobotshop.api import advise, compare, generate, pareto, promise, replan, risk, solve, sweep
from cobotshop.planning.inference import from_log
from cobotshop.planning.logs import mine, read_log
from cobotshop.results import Front, Result, Sweep
from cobotshop.solving.monitor import Progress
from cobotshop.solving.problems import check, example, read, read_plan, write
from cobotshop.solving.result import NoPlanError
from cobotshop.studies.solving import study
from cobotshop.version import __version__
from memetic.guide import Guide, Weights
from shopfloor.cell.cell import Cell
from shopfloor.cell.plan import CellPlan
from shopfloor.errors import InputError
from shopfloor.line.line import Line
from shopfloor.line.plan import LinePlan
from shopfloor.shop.builder import ShopBuilder
from shopfloor.shop.checker import Violation
from shopfloor.shop.plan import Lot, Plan
from shopfloor.shop.shop import Shop

__all__ = [
    "Cell",
    "CellPlan",
    "Front",
    "Guide",
    "InputError",
    "Line",
    "LinePlan",
    "Lot",
    "NoPlanError",
    "Plan",
    "Progress",
    "Result",
    "Shop",
    "ShopBuilder",
    "Sweep",
    "Violation",
    "Weights",
    "__version__",
    "advise",
    "check",
    "compare",
    "example",
    "from_log",
    "generate",
    "mine",
    "pareto",
    "promise",
    "read",
    "read_log",
    "read_plan",
    "replan",
    "risk",
    "solve",
    "study",
    "sweep",
    "write",
]
