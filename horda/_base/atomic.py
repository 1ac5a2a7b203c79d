"""Writing a file so that it appears whole or not at all."""

import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

SCRATCH_NAME = re.compile(r"_.*\.[0-9a-f]{32}\.tmp")


def scratch_name(purpose: str) -> str:
    """A unique file name that Parquet readers skip and `SCRATCH_NAME` matches."""
    return f"_{purpose[:40]}.{uuid.uuid4().hex}.tmp"


@contextmanager
def drafting(path: str) -> Iterator[str]:
    """Yield a path to write to. That file replaces ``path`` in one step, or is removed after an error."""
    draft = Path(path).with_name(scratch_name(Path(path).name))
    try:
        yield str(draft)
        # Otherwise a power cut could keep the new name and lose the content.
        with draft.open("r+b") as written:
            os.fsync(written)
        with suppress(FileNotFoundError):
            draft.chmod(Path(path).stat().st_mode)
        draft.replace(path)
    except BaseException:
        with suppress(OSError):
            draft.unlink()
        raise


def write_whole(path: str | os.PathLike[str], content: bytes) -> None:
    """Replace a file on a disk, or the one that a link points to. A full disk leaves it as it was."""
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(content)  # A pipe or a device must stay one.
            return
        with drafting(str(Path(path).resolve())) as draft:
            Path(draft).write_bytes(content)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
