"""Reading label shards a few row groups at a time, on either side of the validation split."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from horda import Design, UsageError
from horda._for_batch import DECISION_COLUMNS, Ints, input_of
from horda_jobs._generate.labels import size_in_jobs
from horda_jobs._store import Dataset, Location
from horda_jobs._store.patience import is_storage_failure

WINDOW_JOBS = 2**24
"""The size of a worker's shuffle buffer: 256 MB of times, and 192 MB more with drafts."""

_OF_ESTIMATES = ["parent_id", "n", "processing", "due", "optimum", *DECISION_COLUMNS]
_OF_CHOICES = ["parent_id", "stake", "regret"]
_READERS = 16
# 2**64 over the golden ratio: it spreads any run of ids evenly, whatever grid they cycle through.
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class RowGroup(NamedTuple):
    """One row group of a shard, with its `size_in_jobs`."""

    shard: Location
    number: int
    jobs: int


def list_row_groups(*datasets: Dataset) -> list[RowGroup]:
    """Every row group of the whole shards, from their footers."""
    with ThreadPoolExecutor(_READERS) as pool:
        found = pool.map(_row_groups, [shard.location for dataset in datasets for shard in dataset.shards])
        return [group for groups in found for group in groups if group.jobs]


def _row_groups(shard: Location) -> list[RowGroup]:
    footer = shard.read(pq.read_metadata)
    names = [footer.schema.column(index).path.partition(".")[0] for index in range(footer.num_columns)]

    def values(number: int, name: str) -> int:
        return int(footer.row_group(number).column(names.index(name)).num_values) if name in names else 0

    def size(number: int) -> int:
        """Of a decision, only the features are read. A row without any counts as one null."""
        features = values(number, "features")
        is_of_decisions = features > footer.row_group(number).num_rows
        return size_in_jobs(0, features) if is_of_decisions else values(number, "due")

    return [RowGroup(shard, number, size(number)) for number in range(footer.num_row_groups)]


def is_held_out(parents: Ints, share: float) -> NDArray[np.bool_]:
    """Which of these parent ids belong to the validation side."""
    return (parents.astype(np.uint64) * _GOLDEN) / 2.0**64 > 1 - share


def read_side(
    groups: Sequence[RowGroup], share: float, design: Design, *, held_out: bool
) -> pa.RecordBatch | None:
    """What the design needs of the rows on one side of the validation split, or None if there are none."""
    columns = [*(_OF_CHOICES if design.chooses else _OF_ESTIMATES), *input_of(design).columns]
    parts = [part for group in groups for part in _read_group(group, share, columns, held_out)]
    return pa.concat_batches(parts) if parts else None


def _read_group(group: RowGroup, share: float, columns: list[str], held_out: bool) -> list[pa.RecordBatch]:
    def read(stream: pa.NativeFile) -> list[pa.RecordBatch]:
        shard = pq.ParquetFile(stream, page_checksum_verification=True)
        parents = shard.read_row_group(group.number, ["parent_id"])["parent_id"].to_numpy()
        wanted = is_held_out(parents, share) == held_out
        if not wanted.any():
            return []
        # A parent's rows are adjacent, and slices of lists are far quicker than a filter.
        rows, runs = (
            shard.read_row_group(group.number, columns),
            np.flatnonzero(np.diff(wanted, prepend=0, append=0)),
        )
        return [part for first, end in runs.reshape(-1, 2) for part in rows[first:end].to_batches()]

    try:
        return group.shard.read(read)
    except (pa.ArrowException, OSError) as error:
        if is_storage_failure(error):
            raise
        raise UsageError(
            f"{group.shard} is damaged: {error}. Run `horda-jobs status --verify`, and then repeat the "
            "`horda-jobs generate` command to rebuild it."
        ) from error


def windows(groups: Sequence[RowGroup], seed: int, rank: int, workers: int) -> Iterator[list[RowGroup]]:
    """One worker's row groups without end, a shuffle buffer's worth at a time.

    Every worker draws the same order for an epoch and takes its own part of it. Workers share
    row groups only when there are too few to go round.
    """
    random = np.random.default_rng(seed)
    while True:
        window: list[RowGroup] = []
        jobs = 0
        for index in random.permutation(len(groups))[rank % len(groups) :: workers]:
            if window and jobs + groups[index].jobs > WINDOW_JOBS:
                yield window
                window, jobs = [], 0
            window.append(groups[index])
            jobs += groups[index].jobs
        yield window
