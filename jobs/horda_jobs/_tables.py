"""Plain tables for standard output, which no terminal's width cuts short."""

from collections.abc import Mapping, Sequence

from horda._terminal import printable


def format_table(columns: Mapping[str, Sequence[str]], text_columns: int) -> str:
    """Lay out columns under their titles: the first `text_columns` flush left, the rest right."""
    padded = []
    for place, (title, cells) in enumerate(columns.items()):
        texts = [printable(text) for text in (title, *cells)]
        width = max(map(len, texts))
        pad = str.ljust if place < text_columns else str.rjust
        padded.append([pad(text, width) for text in (texts[0], "-" * width, *texts[1:])])
    return "\n".join("  ".join(row).rstrip() for row in zip(*padded, strict=True))
