"""Second, a grid to a table, and a table to the columns and rows that are jobs."""
