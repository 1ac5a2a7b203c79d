"""Decorators for Numba kernels, and the on-disk cache that makes them compile once per installation."""

import functools
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent

# Kernels get all their arrays from the caller, so they do without reference counts and their cost.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

plain = cast(Callable[[int], int], np.int64)
"""An ordinary integer from a constant or a flag. Numba would compile a step anew for each constant."""


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    others_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_BUILD_FOLDER)
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = others_folder


def step(function: Function) -> Function:
    """Compile a function that only kernels and other steps call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def vector_step(function: Function) -> Function:
    """A step whose floating-point sums may be reordered and fused, so that its loops vectorise."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, fastmath=True, **_OPTIONS)(function))


@functools.cache
def compile_once() -> None:
    """Fill the cache unless it is full. Processes that share it wait for the first one."""
    done = _BUILD_FOLDER / "complete"
    if done.exists():
        return
    from filelock import FileLock

    from horda._rehearsal import rehearse_all

    with FileLock(_BUILD_FOLDER / "lock"):
        if not done.exists():
            print("Compiling Horda's kernels. This happens once and takes under a minute.", file=sys.stderr)
            rehearse_all()
            done.touch()


def _cache_folders() -> Iterator[Path]:
    if chosen := os.environ.get("HORDA_CACHE_DIR"):
        yield Path(chosen)
    yield _PACKAGE / "__pycache__"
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


def _build_name() -> str:
    """Numba notices a change only in a kernel's own file, so name the folder after all of them."""
    machine = (sys.version, numba.__version__, llvmlite.binding.get_host_cpu_features().flatten())
    digest = hashlib.sha256(repr(machine).encode())
    for source in sorted([*_PACKAGE.glob("_solvers/**/*.py"), *_PACKAGE.glob("_learned/*.py")]):
        digest.update(source.read_bytes())
    return f"kernels-{digest.hexdigest()[:16]}"


def _writable_build_folder() -> Path:
    name = _build_name()
    for folder in _cache_folders():
        try:
            (folder / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder / name).close()
        except OSError:
            continue
        return folder / name
    raise OSError("There is no writable folder for compiled kernels. Set HORDA_CACHE_DIR to one.")


_BUILD_FOLDER = _writable_build_folder()
CACHE_FOLDER = _BUILD_FOLDER.parent
