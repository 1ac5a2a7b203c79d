"""Writing a file so that it appears whole or not at all, on a disk or in an object store."""

import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Protocol

SCRATCH_NAME = re.compile(r"_.*\.[0-9a-f]{32}\.tmp")


class Storage(Protocol):
    """What this needs of a file system, under PyArrow's names."""

    def move(self, source: str, target: str) -> None: ...

    def delete_file(self, path: str) -> None: ...


class _Disk:
    def move(self, source: str, target: str) -> None:
        # Otherwise a power cut could keep the new name and lose the content.
        with Path(source).open("r+b") as written:
            os.fsync(written)
        with suppress(FileNotFoundError):
            Path(source).chmod(Path(target).stat().st_mode)
        Path(source).replace(target)

    def delete_file(self, path: str) -> None:
        Path(path).unlink()


DISK = _Disk()


def scratch_name(purpose: str) -> str:
    """A unique file name that Parquet readers skip and `SCRATCH_NAME` matches."""
    return f"_{purpose[:40]}.{uuid.uuid4().hex}.tmp"


@contextmanager
def drafting(path: str, storage: Storage) -> Iterator[str]:
    """Yield a path to write to. That file replaces ``path`` in one step, or is removed after an error."""
    folder, slash, name = path.rpartition("/")
    draft = folder + slash + scratch_name(name)
    try:
        yield draft
        storage.move(draft, path)
    except BaseException:
        with suppress(OSError):
            storage.delete_file(draft)
        raise


def write_whole(path: str | os.PathLike[str], content: bytes) -> None:
    """Replace a file on a disk, or the one that a link points to. A full disk leaves it as it was."""
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(content)  # A pipe or a device must stay one.
            return
        with drafting(Path(path).resolve().as_posix(), DISK) as draft:
            Path(draft).write_bytes(content)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
