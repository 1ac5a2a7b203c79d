"""Finding and reading the job lists. The driver does it, so the workers need not see the files."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import pyarrow as pa

from horda import Instance, JobList, UsageError
from horda._for_batch import (
    PLAIN,
    SUFFIXES,
    TABLE_OPTIONS,
    Features,
    Fetch,
    QuestionError,
    ReadOptions,
    check_size,
    describe,
    features_of,
    implied_by,
    numbered,
    read_lists,
    recorded_fields,
    say,
    warn,
    with_previous_plans,
)
from horda_jobs._runtime.progress import Progress
from horda_jobs._runtime.sizing import instances_per_shard
from horda_jobs._store import Location, Root
from horda_jobs._store.manifest import MANIFEST_FILE, recorded_settings
from horda_jobs._store.patience import StorageUnavailableError
from horda_jobs._store.schemas import FILES_KEY, Format

# Hidden files, bookkeeping, and the lock files of spreadsheet programs.
_SKIPPED_PREFIXES = (".", "_", "~$")
# A few lists are spread over this many shards, so that all workers get some.
_SHARDS_WANTED = 64
_MESSAGES_SHOWN = 10
_FIRST_READER_KEYS = (
    "format sheet name_column processing_column due_column ignore_columns start due_time unit decimal "
    "date_order encoding separator jobs_per_list"
)


class Entry(NamedTuple):
    """A job list with its number in its file, or the reason why a file cannot be read."""

    source: str
    number: int | None = None
    jobs: JobList | None = None
    error: str | None = None
    implied: frozenset[str] = frozenset()
    """What shaped the jobs, or kept them from being read, although no option named it."""
    given: int = 0
    """Its file's place among those that the user gave."""

    @property
    def size(self) -> int:
        """The number of jobs."""
        return 0 if self.jobs is None else len(self.jobs)

    @property
    def features(self) -> Features:
        return PLAIN if self.jobs is None else features_of(self.jobs)


class Inputs(NamedTuple):
    """What was read, and the settings that say so: the reader's options and a hash of each file."""

    entries: list[Entry]
    record: dict[str, Any]

    @property
    def features(self) -> Features:
        """Those that any of the lists has."""
        return PLAIN.union(*(entry.features for entry in self.entries))

    def require_readable(self) -> None:
        """Refuse to go on without some of the files."""
        if unreadable := [entry.source for entry in self.entries if entry.jobs is None]:
            raise UsageError(
                f"{len(unreadable):,} files cannot be read, such as {unreadable[0]}. Mend or move them."
            )

    def portions(self) -> list[list[Entry]]:
        """One portion for each shard, largest lists first."""
        ordered = sorted(self.entries, key=lambda entry: -entry.size)
        most, first, found = max(len(ordered) // _SHARDS_WANTED, 1), 0, []
        while first < len(ordered):
            count = min(instances_per_shard(ordered[first].size, ordered[first].features), most)
            found.append(ordered[first : first + count])
            first += count
        return found


def asked_features(options: ReadOptions) -> Features:
    """Those that these options ask for. Clear headers may add any other."""
    several = options.machine_count != 1 and len(options.machine_names) != 1 and options.machines is not None
    asked = {
        "weights": options.wants_weights,
        "release": options.release_column is not None,
        "machines": several or options.machine_column is not None or len(options.time_titles) > 1,
        "setups": options.wants_setups or options.changeovers is not None,
        "links": any((options.step_column, options.step_columns, options.routings, options.after_column)),
        "calendars": bool(options.down or options.overtime or options.lateness),
        "tools": options.tool_column is not None,
    }
    return Features(name for name, is_asked in asked.items() if is_asked)


def read_inputs(
    given: Sequence[str | Instance], options: ReadOptions, root: Root, resuming: Format | None
) -> Inputs:
    """Read the files named, and those under the folders named that are not output, and take the instances.

    Files keep the names under which the job that this is `resuming` knows them.
    """
    if options.promise is not None:
        raise UsageError("--promise is for one job list at a time, so only `horda solve` takes it.")
    files, instances, order = _gathered(given, root)
    fetch, record = cache(_content_if_any), recorded_fields(options, _FIRST_READER_KEYS.split())
    if options.previous is not None and fetch(options.previous) is None:
        raise UsageError(f"--previous {options.previous}: there is no such file")

    def as_recorded(companion: Any) -> Any:
        """A file's content counts, as it has another path from another working folder. It is no job list."""
        if not isinstance(companion, str) or (table := fetch(companion)) is None:
            return companion
        files.pop(str(Location.parse(companion)), None)
        return f"a file with the hash {_digest(table)}"

    for key in record.keys() & {*TABLE_OPTIONS, "previous"}:
        is_several = key != "previous" and getattr(options, key) == options.companions(key)
        record[key] = list(map(as_recorded, record[key])) if is_several else as_recorded(record[key])
    known = recorded_settings(root.location, resuming).get(FILES_KEY, {})
    # From another working folder, the same files have other paths.
    earlier = defaultdict(list)
    for source in sorted(known.keys() - files):
        earlier[PurePosixPath(source).name, known[source]].append(source)
    entries, hashes = [], {}
    with Progress("read", len(files), "files") as progress:
        for done, source in enumerate(sorted(files), start=1):
            content, digest, failure = b"", "unreadable", None
            try:
                content = _content(files[source])
                digest = _digest(content)
            except StorageUnavailableError:
                raise
            except (UsageError, OSError) as error:
                failure = describe(error)
            position = order[source]
            names = None if source in known else earlier.get((files[source].name, digest))
            source = names.pop(0) if names else source
            hashes[source] = digest
            found = [Entry(source, error=failure)] if failure else _entries(content, source, options, fetch)
            entries += [entry._replace(given=position) for entry in found]
            progress.update(done)
    for source, instance in instances.items():
        hashes[source] = _digest(instance.to_json().encode())
        entries.append(Entry(source, 1, numbered(instance), given=order[source]))
    entries.sort(key=lambda entry: entry.source)
    _pass_on_remarks(entries)
    # Without this key, a job read the same files under defaults that ignored these things. It must not go on.
    if implied := sorted(set().union(*(entry.implied for entry in entries))):
        record["implied"] = implied
    return Inputs(entries, {"reading": record, FILES_KEY: hashes})


def _gathered(
    given: Sequence[str | Instance], root: Root
) -> tuple[dict[str, Location], dict[str, Instance], dict[str, int]]:
    """The files and the instances by their names, and the place of each name in the order given."""
    files: dict[str, Location] = {}
    instances: dict[str, Instance] = {}
    names = []
    for each in given:
        if isinstance(each, Instance):
            names.append(f"instance {len(instances) + 1}")
            instances[names[-1]] = each
        else:
            found = {str(file): file for file in _files_at(Location.parse(each), root)}
            names += sorted(found)
            files |= found
    return files, instances, {name: place for place, name in enumerate(dict.fromkeys(names))}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _entries(content: bytes, source: str, options: ReadOptions, fetch: Fetch) -> list[Entry]:
    try:
        lists = with_previous_plans(read_lists(content, source, options, fetch))
        return [Entry(source, jobs.list_number, jobs, implied=implied_by(jobs)) for jobs in lists]
    except QuestionError as error:
        return [Entry(source, error=describe(error), implied=frozenset({"open questions"}))]
    except UsageError as error:
        return [Entry(source, error=describe(error))]


def _pass_on_remarks(entries: Sequence[Entry]) -> None:
    lists = [entry.jobs for entry in entries if entry.jobs is not None]
    for message in _first_few(note for jobs in lists for note in jobs.notes):
        say(message)
    for message in _first_few(warning for jobs in lists for warning in jobs.warnings):
        warn(message)
    for message in _first_few(entry.error for entry in entries if entry.error):
        warn(message)


def _first_few(messages: Iterable[str]) -> list[str]:
    distinct = list(dict.fromkeys(messages))
    others = len(distinct) - _MESSAGES_SHOWN
    return distinct[:_MESSAGES_SHOWN] + ([f"... and {others:,} more like these."] if others > 0 else [])


def _content(file: Location) -> bytes:
    def whole(stream: pa.NativeFile) -> bytes:
        check_size(str(file), stream.size())
        return bytes(stream.read())

    return file.read(whole)


def _content_if_any(place: str) -> bytes | None:
    file = Location.parse(place)
    return _content(file) if file.is_file() else None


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
