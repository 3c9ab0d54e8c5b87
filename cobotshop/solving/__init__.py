"""The options, the kinds of problem, one run and its result."""
