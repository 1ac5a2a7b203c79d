"""Simulated annealing within a genetic algorithm, as far as shops and factories have it in common."""
