"""Where compiled kernels are kept, so that they compile once for each installation and processor."""

import functools
import hashlib
import os
import re
import sys
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path

_OWN_IMPORT = re.compile(rb"^from (horda[\w.]*) import", re.MULTILINE)


@functools.cache
def cache_folder() -> Path:
    """The first usable folder that is writable."""
    for folder in _candidates():
        try:
            folder.mkdir(parents=True, exist_ok=True)
            # On Windows, tempfile takes a refusal for a clash of names, and tries others almost for ever.
            (probe := folder / uuid.uuid4().hex).touch(exist_ok=False)
            probe.unlink()
        except OSError:
            continue
        return folder
    raise OSError("There is no writable folder for compiled kernels. Set HORDA_CACHE_DIR to one.")


def module_folder(module: str) -> Path:
    """The folder for one module's kernels, as this process would compile them."""
    import llvmlite.binding
    import numba

    host = llvmlite.binding
    processor = host.get_process_triple(), host.get_host_cpu_name(), host.get_host_cpu_features().flatten()
    config = numba.config
    chosen = config.CPU_NAME, config.CPU_FEATURES, bool(config.BOUNDSCHECK), int(config.OPT)
    build = (sys.version, numba.__version__, processor, chosen)
    return _source_folder(module) / hashlib.sha256(repr(build).encode()).hexdigest()[:8]


def seems_cached(module: str) -> bool:
    """Whether a module's kernels have been compiled before, as far as can be told without Numba."""
    return _source_folder(module).exists()


def holds_kernels(module: str) -> bool:
    """Whether any of a module's kernels have been compiled for this processor."""
    return any(module_folder(module).glob("*.nbc"))


@functools.cache
def _source_folder(module: str) -> Path:
    """A kernel holds the steps that it calls, so its folder is named after all of ours that it imports."""
    digest, names = hashlib.sha256(), [module]
    for name in names:
        source = Path(sys.modules[name].__file__ or "").read_bytes()
        digest.update(source)
        names += sorted({found.decode() for found in _OWN_IMPORT.findall(source)} - set(names))
    return cache_folder() / f"kernels-{digest.hexdigest()[:16]}"


def _candidates() -> Iterator[Path]:
    if chosen := os.environ.get("HORDA_CACHE_DIR"):
        yield Path(chosen)
    yield Path(__file__).parents[1] / "__pycache__"
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    if user_cache.is_absolute():
        yield user_cache / "horda"
    if hasattr(os, "getuid"):
        # The cache holds machine code, so one that another user could have prepared will not do.
        shared = Path(tempfile.gettempdir(), f"horda-{os.getuid()}")
        shared.mkdir(mode=0o700, exist_ok=True)
        if shared.lstat().st_uid == os.getuid():
            yield shared
    yield Path(tempfile.mkdtemp(prefix="horda-"))
