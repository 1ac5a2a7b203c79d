"""The shape of what the network reads. Stored models depend on it."""

MOST_CANDIDATES = 12
WIDTH = 39
"""The features of each candidate."""
