"""This package holds the kernels and operators for assembly lines."""
