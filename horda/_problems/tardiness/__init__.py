"""Total tardiness without weights: its rules, its decomposition and its solvers."""
