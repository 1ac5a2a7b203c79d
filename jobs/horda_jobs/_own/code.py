"""Gathering the source and data of a function, so that they travel to the workers and into a fingerprint."""

import ast
import hashlib
import site
import sys
from collections.abc import Callable, Iterator
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from horda import UsageError
from horda._for_batch import at_home
from horda_jobs._own.reference import Reference

_OURS = {"horda", "horda_jobs"}
_DECLARATION = "HORDA_FILES"


class Code(NamedTuple):
    """A module that can be imported from `folder`, or from any other that is given these `files`."""

    module: str
    folder: str | None
    """None if the module is installed, as it then must be on every node."""
    files: dict[str, bytes]
    pickled: bytes | None = None
    """The function itself, if it has no file, as in a notebook."""

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(repr((sorted(self.files.items()), self.pickled)).encode()).hexdigest()[:16]

    def folder_here(self, spare: Path) -> str | None:
        """The original folder, with any data in it, if this node has it. Or else a copy in `spare`."""
        if self.folder is None or all(
            _content(Path(self.folder, name)) == text for name, text in self.files.items()
        ):
            return self.folder
        for name, text in self.files.items():
            (spare / name).parent.mkdir(parents=True, exist_ok=True)
            (spare / name).write_bytes(text)
        return str(spare)


def find_code(reference: Reference) -> Code:
    """The file or module, with what it imports from its own folder and the data files that those declare."""
    if reference.place.endswith(".py"):
        file = at_home(reference.place).absolute()
        if not file.is_file():
            raise UsageError(f"There is no file {reference.place}.")
        return Code(file.stem, str(file.parent), _with_neighbours(file.parent, [file]))
    top = reference.place.partition(".")[0]
    home = _home(PathFinder.find_spec(top, [str(Path.cwd())]) or find_spec(top))
    if home is None:
        raise UsageError(f"There is no module {top}, neither installed nor in this folder.")
    if top in _OURS or any(map(home.is_relative_to, [*site.getsitepackages(), site.getusersitepackages()])):
        files = _sources(home)
        files += [data for file in files for data in _declared(file.read_bytes(), file)]
        return Code(
            reference.place, None, {str(file.relative_to(home.parent)): file.read_bytes() for file in files}
        )
    return Code(reference.place, str(home.parent), _with_neighbours(home.parent, _sources(home)))


def pickled_code(function: Callable[..., Any]) -> Code:
    from ray import cloudpickle

    return Code(function.__module__, None, {}, cloudpickle.dumps(function))


def _home(spec: ModuleSpec | None) -> Path | None:
    """A package's folder, or a module's file."""
    places = list(spec.submodule_search_locations or []) if spec else []
    if spec and spec.has_location and spec.origin:
        places.append(spec.origin)
    return Path(str(places[0])) if places else None


def _sources(home: Path) -> list[Path]:
    return sorted(home.rglob("*.py")) if home.is_dir() else [home]


def _with_neighbours(folder: Path, files: list[Path]) -> dict[str, bytes]:
    found: dict[str, bytes] = {}
    for file in files:
        if (name := file.relative_to(folder).as_posix()) not in found:
            found[name] = file.read_bytes()
            files += _declared(found[name], file)
            for module in set(_imported(found[name], file)) - _OURS - sys.stdlib_module_names:
                homes = (folder / module, folder / f"{module}.py")
                files += [source for home in homes if home.exists() for source in _sources(home)]
    return found


def _parsed(source: bytes, file: Path) -> ast.Module:
    try:
        return ast.parse(source) if file.suffix == ".py" else ast.Module([], [])
    except (SyntaxError, ValueError) as error:
        raise UsageError(f"{file} is not valid Python: {error}") from None


def _declared(source: bytes, file: Path) -> Iterator[Path]:
    """The data files that a module names. They are read off its text, so none of it runs here."""
    for node in _parsed(source, file).body if _DECLARATION.encode() in source else ():
        match node:
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(
                ast.Name(name), _, ast.expr() as value
            ) if name == _DECLARATION:
                for pattern in _patterns(value, file):
                    yield from _matching(pattern, file)


def _patterns(value: ast.expr, file: Path) -> Iterator[str]:
    for item in value.elts if isinstance(value, ast.List | ast.Tuple) else [value]:
        if not (isinstance(item, ast.Constant) and isinstance(item.value, str)):
            raise UsageError(f'{file}: {_DECLARATION} must be a list of plain names, as in ["weights.npz"].')
        yield item.value


def _matching(pattern: str, file: Path) -> list[Path]:
    path = Path(pattern)
    if path.is_absolute() or ".." in path.parts or not path.parts:
        raise UsageError(f"{file}: {_DECLARATION} names {pattern!r}, which is not inside that file's folder.")
    places = [inner for place in file.parent.glob(pattern) for inner in (place, *place.rglob("*"))]
    # Running the code may write caches, which would then change its fingerprint.
    if found := [place for place in places if place.is_file() and "__pycache__" not in place.parts]:
        return found
    raise UsageError(f"{file}: {_DECLARATION} names {pattern!r}, and there is no such file beside it.")


def _imported(source: bytes, file: Path) -> Iterator[str]:
    for node in ast.walk(_parsed(source, file)):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]


def _content(file: Path) -> bytes | None:
    return file.read_bytes() if file.is_file() else None
