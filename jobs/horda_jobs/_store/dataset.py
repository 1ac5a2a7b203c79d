"""Reading a folder of shards, with an account of what is whole, missing or damaged."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from horda import UsageError
from horda_jobs._store.location import Location
from horda_jobs._store.manifest import Manifest, digest, read_manifest
from horda_jobs._store.schemas import Format
from horda_jobs._store.shard import count_rows, damage_note

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow.dataset

# An object store answers slowly, but answers many requests at once.
_READERS = 16
_SHARDS_PER_ROUND = 256


class Shard(NamedTuple):
    """A whole shard, with its size in bytes."""

    number: int
    location: Location
    rows: int
    size: int


@dataclass(frozen=True)
class Dataset:
    """A folder of shards as it was found. `missing`, `damaged` and `outgrown` hold shard numbers."""

    location: Location
    format: Format
    manifest: Manifest
    shards: list[Shard]
    missing: list[int]
    damaged: list[int]
    outgrown: list[int] = field(default_factory=list)
    """Those of the whole `shards` that still lack the rows which were added to the settings."""

    @property
    def complete(self) -> bool:
        """Whether every shard is whole, and has all its rows."""
        return not (self.missing or self.damaged or self.outgrown)

    @property
    def done(self) -> int:
        """The number of shards that need no more work."""
        return len(self.shards) - len(self.outgrown)

    @property
    def rows(self) -> int:
        """The number of rows in the whole shards."""
        return sum(shard.rows for shard in self.shards)

    @property
    def size(self) -> int:
        """The number of bytes in the whole shards."""
        return sum(shard.size for shard in self.shards)

    @property
    def fingerprint(self) -> str:
        """A short hash of the settings and of what is there, the same wherever it is stored."""
        return digest([self.manifest.fingerprint, [(s.number, s.rows) for s in self.shards]])

    @property
    def warning(self) -> str | None:
        """What to tell anyone who reads an incomplete data set; None if it is complete."""
        if self.complete:
            return None
        outgrown = (
            f"{len(self.outgrown)} lack the methods or models that were added. " if self.outgrown else ""
        )
        return (
            f"{self.location} is incomplete: {len(self.shards)} of {self.manifest.shards} shards "
            f"are whole, {len(self.missing)} missing and {len(self.damaged)} damaged. "
            f"{outgrown}Repeat the `horda-jobs {self.format.command}` command to finish it."
        )

    def arrow(self) -> "pyarrow.dataset.Dataset":
        """The whole shards as a PyArrow data set, which DuckDB can scan too."""
        import pyarrow.dataset  # It loads pandas, which a worker that only writes does not need.

        return pyarrow.dataset.dataset(
            [shard.location.path for shard in self.shards],
            schema=self.format.schema,
            format=pyarrow.dataset.ParquetFileFormat(page_checksum_verification=True),
            filesystem=self.location.scanning_filesystem,
        )

    def note_damage(self) -> None:
        """After verifying: leave word of just the damaged shards, whose footers may well look whole."""
        present = self.location.files()
        for number in self.damaged:
            (self.location / damage_note(self.manifest.shard_name(number))).write_bytes(b"")
        for note in {damage_note(shard.location.name) for shard in self.shards} & present.keys():
            (self.location / note).delete()

    def frame(self) -> "pd.DataFrame":
        """All rows, with what older shards lack filled in."""
        rows = self.arrow().to_table().to_pandas()
        twins = {column: rows[twin] for column, twin in self.format.twins.items()}
        return rows.fillna(self.format.defaults | twins)


def survey(folder: Location, kind: Format, manifest: Manifest, *, verify: bool = False) -> Dataset:
    """Check each shard that `manifest` calls for. `verify` reads every page, not only footers."""
    sizes = folder.files()
    dataset = Dataset(
        folder, kind.as_made_with(manifest.settings), manifest, shards=[], missing=[], damaged=[]
    )

    def rows_of(name: str) -> tuple[int | None, str | None]:
        """With the fingerprint under which the shard is whole."""
        if name in sizes and (verify or damage_note(name) not in sizes):
            for fingerprint in (manifest.fingerprint, *manifest.grown_from):
                if (rows := count_rows(folder / name, fingerprint, verify=verify)) is not None:
                    return rows, fingerprint
        return None, None

    numbers = iter(range(manifest.shards))
    with ThreadPoolExecutor(_READERS) as pool:
        while names := {n: manifest.shard_name(n) for n in islice(numbers, _SHARDS_PER_ROUND)}:
            counts = pool.map(rows_of, names.values())
            for (number, name), (rows, fingerprint) in zip(names.items(), counts, strict=True):
                if rows is not None:
                    dataset.shards.append(Shard(number, folder / name, rows, sizes[name]))
                    if fingerprint != manifest.fingerprint:
                        dataset.outgrown.append(number)
                else:
                    (dataset.damaged if name in sizes else dataset.missing).append(number)
    return dataset


def find_dataset(folder: Location, kind: Format, *, verify: bool = False) -> Dataset | None:
    """The data set in `folder`, or None if no job has started one there."""
    manifest = read_manifest(folder, kind)
    return None if manifest is None else survey(folder, kind, manifest, verify=verify)


def open_dataset(folder: Location, kind: Format) -> Dataset:
    """The data set in `folder`, or in the root that `folder` is. It must have rows."""
    dataset = find_dataset(folder, kind) or find_dataset(folder / kind.name, kind)
    if dataset is None or dataset.rows == 0:
        advice = f"Make them with `horda-jobs {kind.command}`."
        if dataset:
            advice = dataset.warning or f"`horda-jobs {kind.command}` ran, but its instances gave none."
        raise UsageError(f"There are no {kind.name} in {folder}. {advice}")
    return dataset
