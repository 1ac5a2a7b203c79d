"""A schedule as a table, a file or a Gantt chart."""
