"""Weighted tardiness with any mix of release dates, several machines and setups."""
