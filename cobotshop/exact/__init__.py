"""This package holds CP-SAT and MILP models for each kind of problem."""
