"""A replan's search for a good plan that differs little from the old one, by annealing the list of lots."""
