"""The genetic algorithm of Kinast's thesis balances assembly lines too."""
