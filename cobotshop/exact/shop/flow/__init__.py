"""This package holds the model for permutation shops, which adds one sequence to the intervals of the plain model."""
