"""Where an output goes: checked before the solve."""

import os
import sys
from collections.abc import Collection
from pathlib import Path

from horda._base.errors import UsageError, require_package
from horda._base.paths import at_home


def check_destination(
    flag: str, path: Path, suffixes: Collection[str], source: str, tables: Collection[str]
) -> None:
    """Refuse a path that would fail, or do harm, once the schedule is there to be written."""
    if path.suffix.lower() not in suffixes:
        raise UsageError(f"{flag} {path}: the name must end in one of {', '.join(suffixes)}")
    if path.suffix.lower() == ".parquet":
        require_package("pyarrow", f"{flag} {path}: writing Parquet")
    if path.is_dir():
        raise UsageError(f"{flag} {path}: that is a folder")
    if not path.parent.is_dir():
        raise UsageError(f"{flag} {path}: the folder {path.parent} does not exist")
    if not os.access(path.parent, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise UsageError(f"{flag} {path}: permission denied")
    if _is_source(path, source):
        raise UsageError(f"{flag} {path}: that would overwrite the job list")
    if any(_is_source(path, each) for each in tables):
        raise UsageError(f"{flag} {path}: that would overwrite a table that goes with the job list")


def refuse_replacing(flag: str, path: Path) -> None:
    """Refuse to replace anything but an empty file, or a plan or a chart as Horda wrote it."""
    if path.is_file() and path.stat().st_size:
        from horda._output.own_files import is_as_written

        if not is_as_written(path):
            raise UsageError(
                f"{flag} {path}: Horda did not write this file, or it has been changed since; "
                "choose another name, or give --force to replace it"
            )


def _is_source(path: Path, source: str) -> bool:
    """Whether the jobs come from this file, under any name or by way of standard input."""
    if source == "-" and sys.stdin is None:
        return False
    try:
        read = os.fstat(sys.stdin.fileno()) if source == "-" else at_home(source).stat()
        return os.path.samestat(read, path.stat())
    except OSError:
        return False
