"""Works out all that is said about a plan, so that the outputs only have to show it."""
