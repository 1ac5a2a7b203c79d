"""First, bytes to a grid of cells or a table: a module for each kind of file."""
