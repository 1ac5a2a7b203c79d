"""Taking a folder for a run, without harming what is in it."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from horda import UsageError
from horda_jobs._store.dataset import survey
from horda_jobs._store.location import Location
from horda_jobs._store.manifest import DamagedManifestError, Manifest, is_shard_name, read_manifest
from horda_jobs._store.schemas import Format
from horda_jobs._store.shard import damage_note

LOCK_FILE = "_lock"
WAYS_OUT = "Give another --out to keep them, or --overwrite to replace them."


class OtherSettingsError(UsageError):
    """A folder holds shards that were made with other settings."""


@contextmanager
def exclusive_use(folder: Location) -> Iterator[None]:
    """Refuse a second run on a folder. The lock ends with its process, however that ends.

    Object stores and some mounts have no locks. There a second run does no harm: it writes the
    same shards, or else it overwrites, which stops the first.
    """
    if not folder.is_local:
        yield
        return
    folder.make_folder()
    lock = FileLock((folder / LOCK_FILE).path, blocking=False, fallback_to_soft=False)
    try:
        lock.acquire()
    except Timeout:
        raise UsageError(f"Another run is writing to {folder}. Wait for it, or give another --out.") from None
    except OSError as error:
        if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
            raise
    try:
        yield
    finally:
        lock.release()


def require_same_settings(folder: Location, kind: Format, wanted: Manifest) -> None:
    """Refuse to mix shards that were made with different settings."""
    shard_names = [name for name in folder.files() if is_shard_name(name, kind)]
    try:
        found = read_manifest(folder, kind)
    except DamagedManifestError:
        found = None
    if not shard_names or (found and found.fingerprint in (wanted.fingerprint, *wanted.grown_from)):
        return
    if found:
        raise OtherSettingsError(
            f"{folder} holds {kind.name} made with other settings: {found.differences(wanted)}. {WAYS_OUT}"
        )
    # Each shard names the settings that made it, so a lost manifest can be restored.
    if not survey(folder, kind, wanted).shards:
        raise OtherSettingsError(
            f"{folder} holds {kind.name} made with other settings, whose record is lost. {WAYS_OUT}"
        )


def remove_shards(folder: Location, kind: Format, keep: Manifest | None = None) -> None:
    """Remove the shards and notes of damage that any run wrote, except the shards that `keep` calls for."""
    kept = {keep.shard_name(number) for number in range(keep.shards)} if keep else set()
    for name in folder.files():
        shard = name.removeprefix("_").removesuffix(".damaged")
        if is_shard_name(shard, kind) and name in (shard, damage_note(shard)) and name not in kept:
            (folder / name).delete()
