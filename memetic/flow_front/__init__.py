"""This package searches a permutation shop for the sequences that trade the mean of the loss against its spread."""
