"""Baselines for assembly lines: the genetic algorithm of the thesis, and CP-SAT. See docs/line-baselines.md."""
