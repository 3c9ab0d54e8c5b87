"""Job shops: the problem, its rules, plans, the checker and the bounds."""
