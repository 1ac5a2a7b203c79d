"""Paths as users type them."""

import os
from pathlib import Path


def at_home(path: str | os.PathLike[str]) -> Path:
    """Return a path with any ~ for a home folder spelled out. A name such as ~monday.csv stays as it is."""
    return Path(os.path.expanduser(path))  # noqa: PTH111
