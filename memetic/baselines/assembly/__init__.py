"""The baselines of Maghiar et al. are LETSA, and a tabu search and a genetic algorithm on lists and batches."""
