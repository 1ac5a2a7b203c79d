"""Improving an order by moving one job or swapping two, with or without weights."""
