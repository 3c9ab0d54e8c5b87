"""This package reads and writes problem and plan files."""

from shopfloor.formats.notes import UnreadWarning
from shopfloor.formats.plan_csv import write_plan_csv
from shopfloor.formats.plan_json import read_plan, write_plan
from shopfloor.formats.problem_json import write_problem
from shopfloor.formats.problems import FORMATS, read_problem

__all__ = ["FORMATS", "UnreadWarning", "read_plan", "read_problem", "write_plan", "write_plan_csv", "write_problem"]
