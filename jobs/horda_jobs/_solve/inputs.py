"""Finding and reading the job lists. The driver does it, so the workers need not see the files."""

import hashlib
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from horda import JobList, UsageError
from horda._shared.reading import SUFFIXES, ReadOptions, check_size, read_lists
from horda._shared.terminal import describe
from horda_jobs._attempt import has_weights
from horda_jobs._runtime.progress import Progress
from horda_jobs._store import Location, Root
from horda_jobs._store.manifest import MANIFEST_FILE

# Hidden files, bookkeeping, and the lock files of spreadsheet programs.
_SKIPPED_PREFIXES = (".", "_", "~$")


class Entry(NamedTuple):
    """A job list with its number in its file, or the reason why a file cannot be read."""

    source: str
    number: int | None = None
    jobs: JobList | None = None
    error: str | None = None

    @property
    def size(self) -> int:
        """The number of jobs."""
        return 0 if self.jobs is None else len(self.jobs)

    @property
    def weighted(self) -> bool:
        """Whether some jobs count more than others."""
        return self.jobs is not None and has_weights(self.jobs)


class Inputs(NamedTuple):
    """What was read, and a hash of each file's content."""

    entries: list[Entry]
    hashes: dict[str, str]


def read_inputs(places: Sequence[str], options: ReadOptions, root: Root) -> Inputs:
    """Read the files named, and those under the folders named that are not output."""
    files = {str(file): file for place in places for file in _files_at(Location.parse(place), root)}
    inputs = Inputs([], {})
    with Progress("read", len(files), "files") as progress:
        for done, source in enumerate(sorted(files), start=1):
            inputs.hashes[source] = "unreadable"
            try:
                content = _content(files[source])
                inputs.hashes[source] = hashlib.sha256(content).hexdigest()[:16]
                lists = read_lists(content, source, options)
                inputs.entries.extend(Entry(source, jobs.list_number, jobs) for jobs in lists)
            except (UsageError, OSError) as error:
                inputs.entries.append(Entry(source, error=describe(error)))
            progress.update(done)
    return inputs


def _content(file: Location) -> bytes:
    with file.open() as stream:
        check_size(str(file), stream.size())
        return bytes(stream.read())


def _files_at(place: Location, root: Root) -> list[Location]:
    if place.is_file():
        return [place]
    if not place.is_folder():
        raise UsageError(f"There is no file or folder {place}.")
    files = list(_job_lists_under(place, root))
    if not files:
        raise UsageError(f"{place} holds no job lists: no file ends in {', '.join(SUFFIXES)}.")
    return files


def _job_lists_under(folder: Location, root: Root) -> Iterator[Location]:
    paths = [PurePosixPath(name) for name in folder.files(recursive=True)]
    shard_folders = {path.parent for path in paths if path.name == MANIFEST_FILE}
    other_output = (f"{root.model.path}/", f"{root.report.path}/")
    for path in paths:
        file = folder / str(path)
        is_output = path.parent in shard_folders or file.path.startswith(other_output)
        is_skipped = any(part.startswith(_SKIPPED_PREFIXES) for part in path.parts)
        if path.suffix.lower() in SUFFIXES and not is_output and not is_skipped:
            yield file
