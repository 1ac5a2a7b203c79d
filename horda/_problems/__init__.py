"""A folder for each problem, the parts that they share, and the catalogue that lists them."""
