"""This package searches for the one sequence in which a flow shop takes its orders."""
