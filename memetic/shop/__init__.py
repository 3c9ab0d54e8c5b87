"""This package holds the kernels and operators for job shops."""
