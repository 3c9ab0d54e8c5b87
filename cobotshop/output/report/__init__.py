"""This package writes report.html, one offline page for a plan, a sweep, a front, a comparison or a log.

`page` and `timeline` know nothing of shops. The other modules fill them.
"""

from cobotshop.output.report.cell import write_cell_report
from cobotshop.output.report.line import write_line_report
from cobotshop.output.report.pareto import write_pareto_report
from cobotshop.output.report.shop import write_plan_report
from cobotshop.output.report.sweep import write_sweep_report

__all__ = ["write_cell_report", "write_line_report", "write_pareto_report", "write_plan_report", "write_sweep_report"]
