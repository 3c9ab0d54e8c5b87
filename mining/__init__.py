"""This package mines logs for bottlenecks and local process models, and holds the guides that steer the search."""
