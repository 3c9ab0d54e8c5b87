"""This package holds the kernels and operators for robotic cells."""
