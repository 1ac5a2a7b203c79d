"""Running hot loops, compiled or as plain Python, within limits. It imports nothing else of Horda."""
