"""The guide for total tardiness: its labels, its features and the passes that it leads."""
