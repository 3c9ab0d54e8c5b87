"""The genetic algorithm of Kinast's thesis runs alone or with its variable neighbourhood search."""
