"""The shape of what the network reads. Stored models depend on it."""

MOST_CANDIDATES = 27
WIDTH = 53
"""The features of each candidate."""
