"""Figures for notebooks and papers. The names in `__all__` are public; importing this loads matplotlib."""

from cobotshop.figures.bottleneck_chart import bottlenecks
from cobotshop.figures.convergence_chart import convergence
from cobotshop.figures.gantt_chart import gantt
from cobotshop.figures.load_chart import loads
from cobotshop.figures.pareto_chart import pareto
from cobotshop.figures.process_pictures import patterns, process, waiting
from cobotshop.figures.sweep_chart import sweep
from cobotshop.figures.weight_chart import weights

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
