"""Where an output goes: checked before the solve, and written whole or not at all."""

import os
from collections.abc import Collection
from pathlib import Path


def check_destination(flag: str, path: Path, suffixes: Collection[str], source: str) -> None:
    """Refuse a path that would fail, or do harm, once the schedule is there to be written."""
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"{flag} {path}: the name must end in one of {', '.join(suffixes)}")
    if path.is_dir():
        raise ValueError(f"{flag} {path}: that is a folder")
    if not path.parent.is_dir():
        raise ValueError(f"{flag} {path}: the folder {path.parent} does not exist")
    if not os.access(path.parent, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise ValueError(f"{flag} {path}: permission denied")
    if path.exists() and Path(source).exists() and path.samefile(source):
        raise ValueError(f"{flag} {path}: that would overwrite the job list")


def write_whole(path: Path, content: bytes) -> None:
    """Replace `path` in one step, so that a full disk leaves an earlier file as it was."""
    target = path.resolve()
    draft = target.with_name(f".horda-{os.getpid()}.tmp")
    try:
        draft.write_bytes(content)
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
