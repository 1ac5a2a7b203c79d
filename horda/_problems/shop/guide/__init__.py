"""The guide for shops, which chooses the next job of the machine that is free first."""
