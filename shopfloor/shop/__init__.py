"""This package describes job shops: the problem, its rules, plans, the checker and the bounds."""
