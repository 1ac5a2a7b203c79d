"""Columns of text laid side by side for a terminal."""

from collections.abc import Container, Iterable, Sequence

from rich.cells import cell_len


def aligned_lines(columns: Iterable[Sequence[str]], flush_left: Container[int]) -> list[str]:
    """Pad each column to its widest cell. Those whose places are not in ``flush_left`` go flush right."""
    padded = []
    for place, cells in enumerate(columns):
        width = max(map(cell_len, cells))
        gaps = (" " * (width - cell_len(cell)) for cell in cells)
        left = place in flush_left
        padded.append([cell + gap if left else gap + cell for cell, gap in zip(cells, gaps, strict=True)])
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]
