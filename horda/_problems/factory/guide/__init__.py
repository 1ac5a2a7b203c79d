"""The guide for factories: the machine that is free first chooses its next operation, or waits."""
