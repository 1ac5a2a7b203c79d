"""Fourth, the cells of the used columns to numbers, lengths of time and dates."""
