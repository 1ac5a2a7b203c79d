"""The price of time: a lower bound, a near-optimal order and windows for each job, with or without weights.

Charge a price for each moment of machine time, and let every job pick its cheapest place alone. What they
pay in all, less the price of the whole horizon, is a lower bound whatever the prices are.
"""
