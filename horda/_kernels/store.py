"""Keeps one kernel's machine code on disk, in place of Numba's own cache.

Numba's trusts its files, stops at a full disk, and has an index that two writers can spoil. Here each
signature has one file with a checksum, and nothing that goes wrong with it costs more than compiling.
Numba's cache locators would mend none of that: they only choose the folder, and for the whole process.
"""

import hashlib
import pickle
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from horda._kernels.cache import module_folder

_SECONDS_FOR_ANOTHER_PROCESS = 60.0  # Several times what the largest kernel takes.

_patience = _SECONDS_FOR_ANOTHER_PROCESS
_has_warned = False


class Store:
    """What Numba's dispatcher needs of a cache."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.cache_path, self._name = module_folder(function.__module__), function.__name__

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult
        from numba.core.runtime import rtsys

        if (content := self._whole_content(signature)) is None:
            return None
        # Numba's own cache would now import all that compiling needs, SciPy too. Running needs only this.
        rtsys.initialize(context)
        return CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        from numba import config
        from numba.core.serialize import dumps

        if compiled.library.has_dynamic_globals:
            if not int(config.OPT):  # Unoptimised code keeps addresses that it does not use.
                return
            raise RuntimeError(f"The kernel {self._name} holds an address, so it cannot be cached.")
        content, scratch = dumps(compiled._reduce()), self.cache_path / uuid.uuid4().hex
        try:
            self.cache_path.mkdir(parents=True, exist_ok=True)
            scratch.write_bytes(hashlib.sha256(content).digest() + content)
            scratch.replace(self._file(signature))
        except OSError as error:
            with suppress(OSError):
                scratch.unlink()
            _warn_once(self.cache_path, error)

    @contextmanager
    def one_compiler(self, signature: Any) -> Iterator[None]:
        """Let one process compile a missing kernel for all. The lock only saves work, so it may fail."""
        with ExitStack() as held:
            if sys.platform != "win32" and self._whole_content(signature) is None:
                with suppress(OSError):
                    self.cache_path.mkdir(parents=True, exist_ok=True)
                    _wait_for_lock(held.enter_context(self._file(signature).with_suffix(".lock").open("ab")))
            yield

    def _file(self, signature: Any) -> Path:
        types = " ".join(map(str, signature))
        return self.cache_path / f"{self._name}-{hashlib.sha256(types.encode()).hexdigest()[:12]}.nbc"

    def _whole_content(self, signature: Any) -> bytes | None:
        try:
            stored = self._file(signature).read_bytes()
        except OSError:
            return None
        checksum, content = stored[:32], stored[32:]
        return content if hashlib.sha256(content).digest() == checksum else None


def _wait_for_lock(file: IO[bytes]) -> None:
    """Not by filelock, whose own care about forks deadlocks with a fork that waits for a compiling thread."""
    import fcntl

    global _patience
    deadline = time.monotonic() + _patience
    while True:
        with suppress(BlockingIOError):
            return fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if time.monotonic() >= deadline:
            _patience = 0  # Whoever holds it has stopped, and may hold others.
            return None
        time.sleep(0.05)


def _warn_once(folder: Path, error: OSError) -> None:
    global _has_warned
    if not _has_warned and sys.stderr is not None:
        _has_warned = True
        print(
            f"warning: Compiled kernels cannot be kept in {folder}: {error.strerror}. "
            "Each run will compile them again, unless HORDA_CACHE_DIR names a folder with room.",
            file=sys.stderr,
            flush=True,
        )
