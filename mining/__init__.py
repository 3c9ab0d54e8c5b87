"""Logs to knowledge: bottlenecks, local process models and the guides that steer the search."""
