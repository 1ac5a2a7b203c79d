"""Keeps one kernel's machine code on disk, in place of Numba's own cache.

Numba's trusts its files, stops at a full disk, and has an index that two writers can spoil. Here each
signature has one file with a checksum, and nothing that goes wrong with it costs more than compiling.
"""

import hashlib
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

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

        if (content := self._whole_content(signature)) is None:
            return None
        context.refresh()
        return CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        if compiled.library.has_dynamic_globals:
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
        global _patience
        with ExitStack() as held:
            if self._whole_content(signature) is None:
                from filelock import FileLock, Timeout

                try:
                    self.cache_path.mkdir(parents=True, exist_ok=True)
                    # Without flock, a marker file would outlive a process that is killed.
                    file = self._file(signature).with_suffix(".lock")
                    held.enter_context(FileLock(file, _patience, fallback_to_soft=False))
                except Timeout:
                    _patience = 0  # Whoever holds it has stopped, and may hold others.
                except (OSError, NotImplementedError):
                    pass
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
