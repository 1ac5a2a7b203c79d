"""Jobs of several steps: a row for each step, the steps of each job in order, and the links between them."""
