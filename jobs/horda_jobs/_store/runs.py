"""The record of the commands that worked on a folder, for a reviewer. It is no part of any fingerprint."""

import json
import platform
import re
import shlex
import sys
from collections.abc import Sequence
from contextvars import ContextVar
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import horda
from horda_jobs._store.location import Location

RUNS_FILE = "_runs.json"
_LIBRARIES = ("numpy", "numba", "pyarrow", "scipy", "ray", "tensorflow", "keras")

typed_arguments: ContextVar[Sequence[str] | None] = ContextVar("typed_arguments", default=None)
"""Those of the ``horda-jobs`` command that is running. None in a call from Python."""


class Run(NamedTuple):
    """One command, with the machine that gave it."""

    command: str
    date: str
    versions: dict[str, str]
    processor: str


def note_run(folder: Location, *, afresh: bool) -> None:
    """Add the present command to the folder's record, or start the record `afresh` with it."""
    date = datetime.now(UTC).isoformat(timespec="seconds")
    runs = [*([] if afresh else read_runs(folder)), Run(_command(), date, _versions(), processor())]
    (folder / RUNS_FILE).write_bytes(json.dumps([run._asdict() for run in runs], indent=1).encode())


def read_runs(folder: Location) -> list[Run]:
    """Oldest first. Releases 1 and 2 kept no record, and a damaged one must not stop any work."""
    file = folder / RUNS_FILE
    try:
        records = json.loads(file.read_bytes()) if file.is_file() else []
        return [Run(*(record[key] for key in Run._fields)) for record in records]
    except (ValueError, KeyError, TypeError):
        return []


@cache
def processor() -> str:
    """The name of this machine's processor, as exact as the system gives it."""
    facts = Path("/proc/cpuinfo")
    named = re.search(r"^model name\s*: (.+)", facts.read_text(), re.MULTILINE) if facts.is_file() else None
    return named[1] if named else platform.processor() or platform.machine()


def _command() -> str:
    arguments = typed_arguments.get()
    if arguments is None:
        return f"a call from Python, in {Path(sys.argv[0]).name or 'a session'}"
    # Whoever gets the report must not get the credentials or options of a URI.
    return shlex.join(["horda-jobs", *(re.sub(r"://(.*@)?([^?]*).*", r"://\2", word) for word in arguments)])


def _versions() -> dict[str, str]:
    installed = {name: each.version for name in _LIBRARIES for each in metadata.distributions(name=name)}
    return {"horda": horda.__version__, "python": platform.python_version()} | installed
