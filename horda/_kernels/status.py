"""The one line on a terminal that is rewritten as work goes on, and vanishes after it."""

import os
import shutil
import sys
import threading

_writing = threading.Lock()
_texts: dict[str, str] = {}
_width = 0

if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_writing.acquire, after_in_parent=_writing.release, after_in_child=_writing.release
    )


def on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def show(speaker: str, text: str | None) -> None:
    """Set or withdraw what one speaker has to say. The line shows whoever began last."""
    global _width
    with _writing:
        if text is None:
            _texts.pop(speaker, None)
        else:
            _texts[speaker] = text
        # A line that wraps cannot be rewritten.
        line = next(reversed(_texts.values()), "")[: shutil.get_terminal_size().columns - 1]
        if line or _width:
            print(f"\r{line:<{_width}}\r", end="", file=sys.stderr, flush=True)
        _width = len(line)
