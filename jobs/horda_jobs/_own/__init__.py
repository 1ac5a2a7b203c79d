"""A researcher's own code: naming it, finding it, and running it as a method or as a network."""
