"""Lagrangian relaxation of the machine's capacity: a lower bound, a near-optimal order and time windows.

The multipliers are a price for each moment of machine time, and every job picks its cheapest place alone.
What they pay in all, less the price of the whole horizon, is a lower bound whatever the prices are. The twist
is that prices are constant on a few bins of time, so that the work does not grow with the horizon.
"""
