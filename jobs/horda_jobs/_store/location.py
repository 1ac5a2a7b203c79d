"""A path or a URI, with the few file operations that the jobs need."""

import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path, PurePosixPath
from typing import Any, Self, TypeVar

import pyarrow as pa
from pyarrow import fs

from horda import UsageError
from horda._for_batch import SCRATCH_NAME, at_home, drafting
from horda_jobs._store.patience import patiently

T = TypeVar("T")

# The client's pauses start at 25 ms and double, so these cover a moment, and over three minutes.
_S3_RETRIES, _S3_RETRIES_OF_A_SCAN = 3, 14
_GCS_SECONDS, _GCS_SECONDS_OF_A_SCAN = 3, 180


@lru_cache(maxsize=64)
def _connect(uri: str, scanning: bool = False) -> tuple[fs.FileSystem, str]:
    """Resolve a URI once per process: an object store's client is slow to make.

    The client gives up soon, so that `patiently` can say what is wrong. A scan cannot be begun again
    once it has given rows, so its client holds out by itself.
    """
    if uri.startswith(("gs://", "gcs://")) and "retry_limit_seconds=" not in uri:
        seconds = _GCS_SECONDS_OF_A_SCAN if scanning else _GCS_SECONDS
        uri += f"{'&' if '?' in uri else '?'}retry_limit_seconds={seconds}"
    filesystem, path = fs.FileSystem.from_uri(uri)
    if filesystem.type_name == "s3":
        # No URI can set these, but pickling gives all that the URI did set.
        make, (options,) = filesystem.__reduce__()
        retries = fs.AwsDefaultS3RetryStrategy(_S3_RETRIES_OF_A_SCAN if scanning else _S3_RETRIES)
        filesystem = make(options | {"retry_strategy": retries, "allow_delayed_open": True})
    return filesystem, path.rstrip("/")


@dataclass(frozen=True)
class Location:
    """A file or folder on a disk or in an object store. Make one with `parse`.

    It holds only text, so that each Ray worker connects with its own credentials.
    """

    base: str
    parts: tuple[str, ...] = ()

    @classmethod
    def parse(cls, text: str | os.PathLike[str]) -> Self:
        """Read a path or a URI. A path becomes absolute, as workers start in other folders."""
        text = os.fspath(text)
        if not text:
            raise UsageError("A path or URI is empty.")
        if "://" not in text:
            return cls(os.path.normpath(at_home(text).absolute()))
        try:
            filesystem, path = _connect(text)
        except (pa.ArrowException, OSError) as error:
            reason = str(error).replace(text, str(cls(text)))
            raise UsageError(f"Cannot use {cls(text)} as storage: {reason}") from error
        return cls(path if isinstance(filesystem, fs.LocalFileSystem) else text)

    def __truediv__(self, name: str) -> "Location":
        return Location(self.base, (*self.parts, name))

    def __str__(self) -> str:
        """The shortest form to show, without any credentials or options of a URI."""
        if self.is_local:
            path, here = Path(self.path), Path.cwd()
            return str(path.relative_to(here) if here in path.parents else path)
        bare = re.sub(r"://.*@", "://", self.base.partition("?")[0])
        return "/".join((bare.rstrip("/"), *self.parts))

    @property
    def is_local(self) -> bool:
        """Whether this is a path, which other machines see only if they mount it."""
        return "://" not in self.base

    @property
    def filesystem(self) -> fs.FileSystem:
        """The PyArrow file system that `path` belongs to."""
        return fs.LocalFileSystem() if self.is_local else _connect(self.base)[0]

    @property
    def scanning_filesystem(self) -> fs.FileSystem:
        """The same, for a library that reads the files by itself."""
        return self.filesystem if self.is_local else _connect(self.base, scanning=True)[0]

    @property
    def path(self) -> str:
        """The path within `filesystem`."""
        start = self.base if self.is_local else _connect(self.base)[1]
        return "/".join((start, *self.parts))

    @property
    def name(self) -> str:
        """The last part of the path."""
        return self.path.rpartition("/")[2]

    @property
    def parent(self) -> "Location":
        """The folder that holds this."""
        if self.parts:
            return Location(self.base, self.parts[:-1])
        place, mark, options = (self.base, "", "") if self.is_local else self.base.partition("?")
        return Location((place.rstrip("/").rpartition("/")[0] or "/") + mark + options)

    def follow(self, text: str) -> "Location":
        """Read a path or a URI that counts from this folder, if it is relative."""
        if "://" in text or text.startswith(("/", "~")):
            return Location.parse(text)
        if self.is_local:
            return Location.parse(Path(self.path, text))
        place = self
        for name in PurePosixPath(text).parts:
            place = place.parent if name == ".." else place / name
        return place

    def is_file(self) -> bool:
        """Whether a file is here."""
        return bool(self._info(self.path).type == fs.FileType.File)

    def is_folder(self) -> bool:
        """Whether a folder is here."""
        return bool(self._info(self.path).type == fs.FileType.Directory)

    def files(self, *, recursive: bool = False) -> dict[str, int]:
        """The size of each file in this folder by relative path, sorted; none if it is absent."""
        selector = fs.FileSelector(self.path, allow_not_found=True, recursive=recursive)
        found = self._info(selector)
        start = len(self.path) + 1
        return dict(sorted((info.path[start:], info.size) for info in found if info.is_file))

    def make_folder(self) -> None:
        """Create this folder and its parents. Object stores need no folders."""
        if self.is_local:
            Path(self.path).mkdir(parents=True, exist_ok=True)

    def read(self, reader: Callable[[pa.NativeFile], T]) -> T:
        """What `reader` makes of this file, which it gets with random access. It may be called again."""

        def attempt() -> T:
            with self.filesystem.open_input_file(self.path) as file:
                return reader(file)

        return patiently(attempt)

    def read_bytes(self) -> bytes:
        """The whole content of this file."""
        return self.read(lambda file: bytes(file.read()))

    @contextmanager
    def writing(self) -> Iterator[pa.NativeFile]:
        """Write this file so that it appears whole or not at all, replacing any earlier one."""
        if self.is_local:
            Path(self.path).parent.mkdir(parents=True, exist_ok=True)
            with drafting(self.path) as draft, pa.OSFile(draft, "wb") as stream:
                yield stream
            return
        # An object appears only when its upload ends. Drafting it here lets the upload be repeated.
        with tempfile.NamedTemporaryFile(prefix="horda-") as spool:
            with pa.OSFile(spool.name, "wb") as stream:
                yield stream
            with pa.memory_map(spool.name) as content:
                patiently(partial(self._upload, content.read_buffer()))

    def write_bytes(self, content: bytes) -> None:
        """Write this file, whole or not at all."""
        with self.writing() as stream:
            stream.write(content)

    def delete(self) -> None:
        """Remove this file if it exists."""
        with suppress(FileNotFoundError):
            patiently(lambda: self.filesystem.delete_file(self.path))

    def delete_scratch_files(self, keep: "Location | None" = None) -> None:
        """Remove what interrupted runs left in this folder."""
        for name in filter(SCRATCH_NAME.fullmatch, self.files()):
            if self / name != keep:
                (self / name).delete()

    def _info(self, what: str | fs.FileSelector) -> Any:
        return patiently(lambda: self.filesystem.get_file_info(what))

    def _upload(self, content: pa.Buffer) -> None:
        # In one write, since closing the stream after Ctrl-C would publish whatever it had been given.
        with self.filesystem.open_output_stream(self.path, compression=None) as stream:
            stream.write(content)
