"""This package holds exact baselines for robotic cells, after Fatemi-Anaraki et al. (2023).

See docs/researchers/exact.md.
"""
