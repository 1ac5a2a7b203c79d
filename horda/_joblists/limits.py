"""What the reader takes on: files that are whole, and not too large."""

from collections.abc import Iterator
from contextlib import contextmanager

from horda._base.errors import UsageError

MAX_JOBS = 100_000
MAX_BYTES = 50_000_000
# Workbooks and Parquet files are compressed, so a small file can still be too much.
MAX_UNPACKED_BYTES = 10 * MAX_BYTES
MAX_CELLS = 10_000_000
# Titles, comments and totals take rows too.
MAX_ROWS = MAX_JOBS + 10_000
_MAX_LINES = 10 * MAX_ROWS
_MAX_LINE_LENGTH = 30 * MAX_JOBS


def check_size(name: str, size: int) -> None:
    """Refuse a file of `size` bytes if that is over the limit."""
    if size > MAX_BYTES:
        raise UsageError(f"{name}: the file is larger than the limit of {MAX_BYTES // 10**6} MB")


def check_unpacked(name: str, *, size: int = 0, cells: int = 0) -> None:
    """Refuse a file that unpacks to too many bytes or cells."""
    if size > MAX_UNPACKED_BYTES:
        raise UsageError(f"{name}: unpacked, it is larger than the limit of {MAX_UNPACKED_BYTES // 10**6} MB")
    if cells > MAX_CELLS:
        raise UsageError(f"{name}: it has more than the limit of {MAX_CELLS:,} cells")


def check_text(name: str, text: str) -> None:
    """Refuse text that is clearly too much, before the slow work of splitting it into cells."""
    check_jobs(name, text.count("\n"), _MAX_LINES)
    check_jobs(name, max(map(len, text.split("\n"))), _MAX_LINE_LENGTH)
    check_unpacked(name, cells=max(map(text.count, "\t;|,")))


def check_jobs(name: str, count: int, limit: int = MAX_JOBS) -> None:
    """Refuse a list of `count` jobs, or whatever else `limit` bounds for that many."""
    if count > limit:
        raise UsageError(f"{name}: it has more than the limit of {MAX_JOBS:,} jobs")


@contextmanager
def damage_refused(name: str, kind: str) -> Iterator[None]:
    """Refuse a damaged file, which surfaces as nearly any exception of the library that reads it."""
    try:
        yield
    except Exception as error:
        raise UsageError(f"{name}: this is not a readable {kind} ({error})") from None
