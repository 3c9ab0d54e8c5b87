"""This package mines local process models after Tax, Sidorova, Haakma and van der Aalst (2016)."""
