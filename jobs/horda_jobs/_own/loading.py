"""Importing the user's function. This is where their code starts to run."""

import importlib
import importlib.util
import pickle
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from horda import UsageError
from horda_jobs._own.code import Code
from horda_jobs._own.reference import Reference


def load_function(reference: Reference, code: Code, folder: str | None) -> Callable[..., Any]:
    """`folder` is where this node has the code."""
    if code.pickled:
        return pickle.loads(code.pickled)
    sys.path[:0] = [folder] if folder else []
    if needs_another_name(reference, code):
        module = _load_under_another_name(Path(folder or "", f"{code.module}.py"))
    else:
        module = importlib.import_module(code.module)
    if not callable(function := getattr(module, reference.function, None)):
        raise UsageError(f"{reference.place} has no function {reference.function}.")
    return function


def needs_another_name(reference: Reference, code: Code) -> bool:
    """Whether the file's own name is that of a module which is loaded already, or cannot be a module's."""
    return reference.place.endswith(".py") and (code.module in sys.modules or "." in code.module)


def _load_under_another_name(file: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location("_own_code", file)
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@contextmanager
def forgetting(code: Code) -> Iterator[None]:
    """Undo the imports of `code` within. A Ray worker lives on, and may get other files of the same names."""
    path, modules = list(sys.path), set(sys.modules)
    # Python would take its cache for current after a quick edit of the same length.
    earlier, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield
    finally:
        sys.path[:], sys.dont_write_bytecode = path, earlier
        own = {Path(name).parts[0].removesuffix(".py") for name in code.files if code.folder}
        for name in set(sys.modules) - modules:
            if name.partition(".")[0] in own:
                del sys.modules[name]


def complaint(error: BaseException, code: Code | None = None) -> str:
    """An error in words, with the last line that it came through: of `code`, if it came through that."""
    if isinstance(error, UsageError):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)
    files = tuple(f"/{name}" for name in code.files) if code else ()
    frame = next((each for each in reversed(frames) if each.filename.endswith(files)), frames[-1])
    return f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})"
