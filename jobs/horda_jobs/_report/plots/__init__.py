"""One plot to a module. Each `draw_` function returns a Matplotlib figure."""
