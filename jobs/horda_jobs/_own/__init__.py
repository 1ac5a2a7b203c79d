"""A researcher's own code: naming it, finding it, and running it in a process of its own."""
