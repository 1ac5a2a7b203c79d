"""The schedule-building algorithms, as Numba kernels behind plain functions."""
