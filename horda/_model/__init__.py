"""Jobs, and what a plan of them costs. Nothing here solves or reads."""
