"""Text that is safe to print, and the remarks that both commands make on standard error."""

import re
import sys
from typing import Any

# Control characters drive a terminal, and direction marks reorder the rest of the line.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Return `text` on one line, with whatever a terminal would obey spelled as an escape."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def printable_lines(text: str) -> str:
    """Like `printable`, but line breaks stay."""
    return text if text.isprintable() else "\n".join(map(printable, text.split("\n")))


def inert(cell: Any) -> Any:
    """Keep a spreadsheet that opens our CSV from running a job's name as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@")) else cell


def say(message: str) -> None:
    """Print progress or a remark on standard error, as plain text."""
    print(printable_lines(message), file=sys.stderr, flush=True)


def warn(message: str) -> None:
    """Print a warning on standard error."""
    say(f"warning: {message}")


def describe(error: Exception) -> str:
    """Return the plain message of a user's mistake, without Python's `[Errno 2]`."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)
