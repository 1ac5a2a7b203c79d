"""Adding methods and models to a benchmark. Each shard is written again, with the rows that it had."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from horda_jobs._benchmark.lists import ListPortion
from horda_jobs._store import Location
from horda_jobs._store.claim import WAYS_OUT, OtherSettingsError
from horda_jobs._store.dataset import survey
from horda_jobs._store.manifest import DamagedManifestError, Manifest, read_manifest
from horda_jobs._store.schemas import RESULTS
from horda_jobs._store.shard import count_rows

_LISTS_THAT_GROW = ("methods", "decomposition")
_FINGERPRINTS_THAT_GROW = ("models", "code")
# `untrained` only adds a model, which `models` shows.
_KEYS_THAT_GROW = (*_LISTS_THAT_GROW, *_FINGERPRINTS_THAT_GROW, "untrained")


class EarlierShard(NamedTuple):
    """A shard's file, and the fingerprints under which its rows still hold."""

    file: Location
    fingerprints: Sequence[str]

    def rows(self, schema: pa.Schema) -> list[dict[str, Any]]:
        """There are none if it is missing or damaged."""
        if not self.file.is_file() or all(
            count_rows(self.file, each, verify=True) is None for each in self.fingerprints
        ):
            return []
        return self.file.read(lambda stream: pq.read_table(stream, schema=schema)).to_pylist()


def grown_from(folder: Location, wanted: Manifest, lists: Sequence[ListPortion]) -> tuple[str, ...]:
    """The fingerprints of the smaller benchmarks in `folder` that `wanted` only adds to."""
    try:
        found = read_manifest(folder, RESULTS)
    except DamagedManifestError:
        return ()
    if found is None or found.fingerprint == wanted.fingerprint:
        return found.grown_from if found else ()
    if not _keeps_the_rest(found.settings, wanted.settings):
        return ()
    stored = survey(folder, RESULTS, found)
    if not stored.shards:
        return ()
    if left_out := _left_out(found.settings, wanted.settings):
        raise OtherSettingsError(
            f"{folder} holds results made with other settings: {found.differences(wanted)}. "
            f"{WAYS_OUT} To add to them, name these too: {', '.join(left_out)}."
        )
    names = {name for portion in lists for name in portion.lists}
    if lists and not names.issuperset(stored.arrow().to_table(["instance_id"])["instance_id"].to_pylist()):
        raise OtherSettingsError(f"{folder} holds results on lists that a new model was tuned to. {WAYS_OUT}")
    return (*found.grown_from, found.fingerprint) if found.shards == wanted.shards else ()


def _keeps_the_rest(old: Mapping[str, Any], new: Mapping[str, Any]) -> bool:
    """Whether the instances and limits are the same, and each name stands for what it did."""
    return (
        all(old.get(key) == new.get(key) for key in {*old, *new}.difference(_KEYS_THAT_GROW))
        # With none, each model solves in its own way, and its rows do not say which.
        and bool(old.get("decomposition")) == bool(new.get("decomposition"))
        and all(
            new.get(key, {}).get(name, fingerprint) == fingerprint
            for key in _FINGERPRINTS_THAT_GROW
            for name, fingerprint in old.get(key, {}).items()
        )
    )


def _left_out(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """A lost shard is made again in full, so the command must name all that the results hold."""
    keys = (*_LISTS_THAT_GROW, "models")
    return [name for key in keys for name in old.get(key, ()) if name not in new.get(key, ())]
