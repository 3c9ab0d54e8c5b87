"""This package finds where a log departs from a plan in routing, workstation and duration."""
