"""The charts and process pictures that `cobotshop.figures` offers and the reports embed."""

from cobotshop.output.figures.bottleneck_chart import bottlenecks
from cobotshop.output.figures.load_chart import loads
from cobotshop.output.figures.pareto_chart import pareto
from cobotshop.output.figures.plan_charts import patterns, process, waiting
from cobotshop.output.figures.search_charts import convergence, weights
from cobotshop.output.figures.shop import gantt
from cobotshop.output.figures.sweep_chart import sweep

__all__ = [
    "bottlenecks",
    "convergence",
    "gantt",
    "loads",
    "pareto",
    "patterns",
    "process",
    "sweep",
    "waiting",
    "weights",
]
