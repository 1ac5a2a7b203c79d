"""The record of what a folder of shards is meant to hold."""

import hashlib
import json
import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import islice
from typing import Any

from horda import UsageError
from horda_jobs._store.location import Location
from horda_jobs._store.schemas import Format

MANIFEST_FILE = "_manifest.json"
_DIFFERENCES_SHOWN = 6
_VALUE_WIDTH = 70


class DamagedManifestError(UsageError):
    """A manifest is there but cannot be read."""


@dataclass(frozen=True)
class Manifest:
    """`settings` and `shards` decide the content. `recipe` is a note for the later steps."""

    format: str
    version: int
    shards: int
    settings: dict[str, Any]
    recipe: dict[str, Any] | None = None
    grown_from: tuple[str, ...] = ()
    """The fingerprints of earlier settings whose shards hold some of the rows that these call for."""

    @cached_property
    def fingerprint(self) -> str:
        """A short hash of everything that decides the content."""
        return digest([self.format, self.version, self.shards, self.settings])

    def shard_name(self, index: int) -> str:
        """The file name of one shard."""
        return f"{self.format}-{index:05}-of-{self.shards:05}.parquet"

    def differences(self, wanted: "Manifest") -> str:
        """Say how the `wanted` content differs from this."""
        found = describe_differences(self.settings, wanted.settings)
        return found or f"shards was {self.shards}, now {wanted.shards}"

    def write(self, folder: Location) -> None:
        """Store this in `folder`."""
        (folder / MANIFEST_FILE).write_bytes(json.dumps(asdict(self), indent=1).encode())


def read_manifest(folder: Location, kind: Format) -> Manifest | None:
    """The manifest of `folder`, or None if it has none."""
    file = folder / MANIFEST_FILE
    if not file.is_file():
        return None
    try:
        record = json.loads(file.read_bytes())
        if (record["format"], record["version"]) == (kind.name, kind.version):
            shards, settings = int(record["shards"]), dict(record["settings"])
            earlier = tuple(record.get("grown_from", ()))
            return Manifest(kind.name, kind.version, shards, settings, record.get("recipe"), earlier)
    except (ValueError, KeyError, TypeError) as error:
        raise DamagedManifestError(
            f"{file} is damaged. Repeat the `horda-jobs {kind.command}` command that made it, "
            "with the same --recipe and options, to restore it."
        ) from error
    raise UsageError(
        f"{folder} holds {record['format']} in format version {record['version']}; "
        f"this needs {kind.name} in version {kind.version}."
    )


def recorded_settings(root: Location, resuming: Format | None) -> dict[str, Any]:
    """Those of the job that a command goes on with, or none."""
    try:
        manifest = resuming and read_manifest(root / resuming.name, resuming)
    except DamagedManifestError:
        return {}
    return manifest.settings if manifest else {}


def is_shard_name(name: str, kind: Format) -> bool:
    """Whether a run with any settings could have written a shard of this name."""
    return re.fullmatch(rf"{kind.name}-\d{{5,}}-of-\d{{5,}}\.parquet", name) is not None


def digest(value: Any) -> str:
    """A short hash of any JSON value."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def describe_differences(old: dict[str, Any], new: dict[str, Any]) -> str:
    """Name the keys in which two JSON objects differ, with both values; empty if none do."""
    found = _differences("", old, new)
    shown = list(islice(found, _DIFFERENCES_SHOWN))
    others = sum(1 for _ in found)
    return "; ".join(shown) + (f"; and {others} more" if others else "")


def _differences(key: str, old: Any, new: Any) -> Iterator[str]:
    if old == new:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for name in old | new:
            yield from _differences(f"{key}.{name}" if key else name, old.get(name), new.get(name))
    elif _are_tables(old) and _are_tables(new) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from _differences(f"{key}[{index}]", *pair)
    else:
        yield f"{key} was {_brief(old)}, now {_brief(new)}"


def _are_tables(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _brief(value: Any) -> str:
    text = "not set" if value is None else json.dumps(value, ensure_ascii=False)
    half = _VALUE_WIDTH // 2
    return text if len(text) <= _VALUE_WIDTH else f"{text[:half]} ... {text[-half:]}"
