"""Plain tables for standard output, which no terminal's width cuts short."""

from collections.abc import Mapping, Sequence

from horda._for_batch import aligned_lines, printable


def format_table(columns: Mapping[str, Sequence[str]], text_columns: int) -> str:
    """Lay out columns under their titles: the first `text_columns` flush left, the rest right."""
    ruled = []
    for title, cells in columns.items():
        texts = [printable(text) for text in (title, *cells)]
        ruled.append([texts[0], "-" * max(map(len, texts)), *texts[1:]])
    return "\n".join(aligned_lines(ruled, range(text_columns)))
