"""The search has one memetic loop, and a folder of Numba kernels for each kind of problem."""
