"""The genetic algorithm of Kinast's thesis for assembly lines."""
