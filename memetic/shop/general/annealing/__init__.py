"""Simulated annealing improves a plan by moves whose cost follows what they change, not the size of the shop."""
