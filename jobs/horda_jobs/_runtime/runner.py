"""The one runner of sharded jobs. Running a job again does only what is missing."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import pyarrow as pa
from ray.exceptions import RayError

from horda import UsageError
from horda._for_batch import describe, say, warn
from horda_jobs._runtime import UnfinishedJobError
from horda_jobs._runtime.dispatch import Call, dispatch
from horda_jobs._runtime.progress import Progress, clock
from horda_jobs._runtime.session import Session
from horda_jobs._runtime.sharing import UnsharedStorageError, require_visible, shared_storage
from horda_jobs._store import Dataset, Location
from horda_jobs._store.claim import exclusive_use, remove_shards, require_same_settings
from horda_jobs._store.dataset import survey
from horda_jobs._store.manifest import Manifest
from horda_jobs._store.patience import StorageUnavailableError
from horda_jobs._store.runs import note_run
from horda_jobs._store.schemas import Format
from horda_jobs._store.shard import count_rows, damage_note, write_shard

# So many failures in a row are no accident, and the other shards would fail too.
_FAILURES_IN_A_ROW = 20


class ShardWork(NamedTuple):
    """A picklable function that yields a shard's row groups, and the bytes that it needs."""

    row_groups: Callable[..., Iterable[pa.Table]]
    memory: int


@dataclass(frozen=True)
class ShardedJob:
    """A job whose shards depend on nothing but `settings`, `shards` and their own number.

    Shards start in the order of their numbers, so `work` gives the largest instances the lowest.
    `arguments` go to every shard's function: they are for what is too large to send each time.
    `companions` are files to keep beside the shards, by name, or None for one that must not be there.
    `warm_up` runs the kernels that the shards need, on next to nothing.
    `grown_from` is the manifest's: `work` keeps the rows of such shards, and adds the others.
    """

    format: Format
    folder: Location
    settings: dict[str, Any]
    shards: int
    work: Callable[[int], ShardWork]
    arguments: tuple[Any, ...] = ()
    recipe: dict[str, Any] | None = None
    companions: Mapping[str, bytes | None] = field(default_factory=dict)
    warm_up: Callable[[], object] = lambda: None
    grown_from: tuple[str, ...] = ()

    @cached_property
    def manifest(self) -> Manifest:
        """The job's record, with its settings as they read back from JSON."""
        settings = json.loads(json.dumps(self.settings))
        kind = self.format
        return Manifest(kind.name, kind.version, self.shards, settings, self.recipe, self.grown_from)

    def write_record(self) -> None:
        """Store the manifest and its companions."""
        for name, content in self.companions.items():
            if content is None:
                (self.folder / name).delete()
            else:
                (self.folder / name).write_bytes(content)
        self.manifest.write(self.folder)

    def survey(self) -> Dataset:
        """What the folder holds of this job."""
        return survey(self.folder, self.format, self.manifest)


def run_job(job: ShardedJob, session: Session, *, overwrite: bool = False) -> Dataset:
    """Write the shards that are missing or damaged, or with `overwrite` all of them anew."""
    with exclusive_use(job.folder):
        if not overwrite:
            require_same_settings(job.folder, job.format, job.manifest)
            if (found := job.survey()).complete:
                _settle(job)
                say(f"{job.folder} is complete already: {_content(found)}.")
                return found
        try:
            dataset = _fill(job, session, overwrite)
        except KeyboardInterrupt:
            again = "Repeat the command without --overwrite" if overwrite else "Repeat the command"
            say(f"Interrupted. The finished shards are kept. {again} to go on.")
            raise
        finally:
            # Only the holder of a lock knows that no other run is writing these.
            if job.folder.is_local:
                job.folder.delete_scratch_files()
        _settle(job)
        return dataset


def _settle(job: ShardedJob) -> None:
    """Leave nothing of ours in a complete folder but its shards and their record."""
    job.write_record()
    remove_shards(job.folder, job.format, keep=job.manifest)
    job.folder.delete_scratch_files()


def _fill(job: ShardedJob, session: Session, overwrite: bool) -> Dataset:
    session.start()
    session.compile_ahead(job.warm_up)
    # Nothing is removed before it is known that the cluster can replace it.
    with shared_storage(job.folder) as marker:
        if overwrite or job.folder.is_local:
            job.folder.delete_scratch_files(keep=marker)
        if overwrite:
            remove_shards(job.folder, job.format)
        job.write_record()
        found = job.survey()
        note_run(job.folder, afresh=not found.shards)
        seconds = _write_shards(job, found, marker)
    dataset = job.survey()
    if not dataset.complete:
        raise UnfinishedJobError(dataset.warning)
    say(f"Finished {job.folder} in {clock(seconds)}: {_content(dataset)}.")
    return dataset


def _write_shards(job: ShardedJob, found: Dataset, marker: Location) -> float:
    """Write what `found` lacks, going on past shards that fail. Return the seconds taken."""
    done, rows, failures = found.done, 0, 0
    if done or found.damaged:
        say(f"{job.folder}: keeping {done:,} whole shards, rebuilding {len(found.damaged):,} damaged.")
    if found.outgrown:
        say(f"{job.folder}: keeping {found.rows:,} {job.format.name}, and running only what is new.")
    present = job.folder.files()
    calls = (_call(job, number, marker) for number in sorted(found.missing + found.damaged + found.outgrown))

    def show() -> None:
        progress.update(done, f"{rows / progress.seconds:,.0f} {job.format.name}/s")

    with Progress(job.format.command, job.shards, "shards", done) as progress:
        for number, outcome in dispatch(calls, show, job.arguments):
            if isinstance(outcome, Exception):
                _report_failure(job, number, outcome, marker)
                failures += 1
                if failures == _FAILURES_IN_A_ROW:
                    break
            else:
                done, rows, failures = done + 1, rows + outcome, 0
                if (note := damage_note(job.manifest.shard_name(number))) in present:
                    (job.folder / note).delete()
                show()
    return progress.seconds


def _report_failure(job: ShardedJob, number: int, error: Exception, marker: Location) -> None:
    """Warn of a failure of one shard, and raise one of the storage, which all shards would meet."""
    if isinstance(error, UnsharedStorageError):
        if marker.is_file():
            raise error
        raise UsageError(f"{job.folder} was removed or overwritten while this run was writing to it.")
    if isinstance(error, OSError) and not isinstance(error, RayError):  # Some of Ray's are both.
        raise OSError(
            f"Cannot write to {job.folder}: {describe(error)}. The finished shards are kept. "
            "When that is put right, repeat the command to go on."
        )
    reason = str(error).strip().partition("\n")[0]
    warn(f"{job.manifest.shard_name(number)} failed: {type(error).__name__}: {reason}")


def _call(job: ShardedJob, number: int, marker: Location) -> Call:
    work = job.work(number)
    name = job.manifest.shard_name(number)
    task = _ShardTask(job.folder, name, job.format, job.manifest.fingerprint, marker, work.row_groups)
    return Call(number, task, work.memory)


@dataclass(frozen=True)
class _ShardTask:
    """What a worker runs. A repeat writes the same file again, so it cannot duplicate rows."""

    folder: Location
    name: str
    format: Format
    fingerprint: str
    marker: Location
    row_groups: Callable[..., Iterable[pa.Table]]

    def __call__(self, *arguments: Any) -> int:
        file = self.folder / self.name
        try:
            require_visible(self.marker, self.folder)
            return write_shard(file, self.format, self.fingerprint, self._checked_row_groups(arguments))
        except StorageUnavailableError:
            raise
        except (UnsharedStorageError, OSError):
            # In an object store, a second run may have finished the job and cleared up after both.
            if file.is_local or not file.is_file() or count_rows(file, self.fingerprint) is None:
                raise
            return 0

    def _checked_row_groups(self, arguments: tuple[Any, ...]) -> Iterator[pa.Table]:
        yield from self.row_groups(*arguments)
        # The marker goes when this run gives up or another overwrites the folder: then no shard may land.
        require_visible(self.marker, self.folder)


def _content(dataset: Dataset) -> str:
    shards = "one shard" if len(dataset.shards) == 1 else f"{len(dataset.shards):,} shards"
    return f"{dataset.rows:,} {dataset.format.name} in {shards}"
