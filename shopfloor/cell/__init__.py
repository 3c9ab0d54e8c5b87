"""This package describes multi-robot cells, after Fatemi-Anaraki et al. (2023)."""
