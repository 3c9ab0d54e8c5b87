"""This package draws the charts and process pictures that `cobotshop.figures` offers and the reports embed."""

from cobotshop.output.figures.bottleneck_chart import bottlenecks
from cobotshop.output.figures.plan_charts import gantt, loads, patterns, process, waiting
from cobotshop.output.figures.search_charts import convergence, weights
from cobotshop.output.figures.tradeoff_charts import pareto, sweep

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
