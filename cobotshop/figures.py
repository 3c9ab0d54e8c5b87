"""Figures for notebooks and papers. The names in `__all__` are public; importing this loads matplotlib."""

from cobotshop.output.figures import (
    bottlenecks,
    convergence,
    gantt,
    loads,
    pareto,
    patterns,
    process,
    sweep,
    waiting,
    weights,
)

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
