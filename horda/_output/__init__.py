"""A schedule as a table, a file or a Gantt chart, and the terminal and the style that reports share."""
