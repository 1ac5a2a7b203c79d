"""Fits names into the room that a picture has for them."""

import textwrap
from typing import NamedTuple

from rich.cells import cell_len

_LONGEST_NAME, _SHORTEST_CUT = 24, 7
# Of the font's size.
_LETTER_WIDTH, _LINE_HEIGHT = 0.62, 1.15
_SIZES = (8, 7, 6)


class Lettering(NamedTuple):
    """A name as it is written on a bar."""

    text: str
    size: float
    rotation: int


def inches(text: str, size: float) -> float:
    """Return about how wide a text is. Measuring each name would take longer than drawing it."""
    return cell_len(text) * _LETTER_WIDTH * size / 72


def shortened(name: str, longest: int = _LONGEST_NAME) -> str:
    """Cut the middle of a long name, since names often differ only at the end."""
    head = (longest - 1) // 2
    return name if len(name) <= longest else f"{name[:head]}…{name[head + 1 - longest :]}"


def wrapped(text: str, width: float, size: float) -> list[str]:
    """Break running text into lines of so many inches. Its letters are narrower than those of names."""
    return textwrap.wrap(text, int(1.15 * width / inches("0", size)), break_on_hyphens=False)


def fitted(name: str, width: float, height: float) -> Lettering | None:
    """Write a name in a box of so many inches: level, or else upright, cut short or not at all."""
    for rotation, along, across in (0, width - 0.03, height - 0.05), (90, height - 0.02, width):
        for size in _SIZES:
            letters, most_lines = int(along / inches("0", size)), int(across * 72 / (size * _LINE_HEIGHT))
            lines = textwrap.wrap(name, max(letters, 1), break_long_words=False, break_on_hyphens=False)
            if 0 < len(lines) <= most_lines and max(map(cell_len, lines)) <= letters:
                return Lettering("\n".join(lines), size, rotation)
    size, along, across = _SIZES[-1], max(width, height) - 0.02, min(width, height)
    letters = int(along / inches("0", size)) * len(name) // max(cell_len(name), 1)
    if letters < _SHORTEST_CUT or across * 72 < size * _LINE_HEIGHT:
        return None
    return Lettering(shortened(name, letters), size, 90 if height > width else 0)
