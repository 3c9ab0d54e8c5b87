"""The charts and process pictures that `cobotshop.figures` offers and the reports embed."""

from cobotshop.output.figures.bottleneck_chart import bottlenecks
from cobotshop.output.figures.convergence_chart import convergence
from cobotshop.output.figures.gantt_chart import gantt
from cobotshop.output.figures.load_chart import loads
from cobotshop.output.figures.pareto_chart import pareto
from cobotshop.output.figures.process_pictures import patterns, process, waiting
from cobotshop.output.figures.sweep_chart import sweep
from cobotshop.output.figures.weight_chart import weights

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
