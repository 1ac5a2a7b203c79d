"""The sweep: a recipe with lists of values, trained on Ray Tune and compared."""
