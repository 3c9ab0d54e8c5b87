"""The kernels and operators for job shops."""
