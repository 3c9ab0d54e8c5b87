"""The genetic algorithm of Kinast's thesis, alone and with its variable neighbourhood search."""
