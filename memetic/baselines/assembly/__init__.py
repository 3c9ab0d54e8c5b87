"""The baselines of Maghiar et al.: LETSA, and a tabu search and a genetic algorithm on lists and batches."""
