"""A worker's endless stream of training batches, and the fixed batches that validate."""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np
import pyarrow as pa

from horda import UsageError
from horda._for_batch import input_of
from horda.learning import jobs_read
from horda_jobs._train.data.batches import Batch, make_batch, make_choice_batch, node_starts
from horda_jobs._train.data.labels import WINDOW_JOBS, RowGroup, read_side, windows
from horda_jobs._train.data.packing import Layout, deal, pack
from horda_jobs._train.settings import TrainSettings

_VALIDATION_JOBS = 2**19
_VALIDATION_GROUPS = 256
_EMPTY_WINDOWS_IN_A_ROW = 100
_BATCHES_AHEAD = 8

LayOut = Callable[..., list[Layout]]
"""`pack` or `pad`."""
Item = TypeVar("Item")


class Cursor(NamedTuple):
    """A place in a stream, from which it can go on without reading what came before."""

    window: int = 0
    batch: int = 0


def training_batches(
    groups: Sequence[RowGroup],
    settings: TrainSettings,
    seed: int,
    rank: int,
    workers: int,
    start: Cursor,
    lay_out: LayOut = pack,
) -> Iterator[tuple[Batch, Cursor]]:
    """Each batch from `start` on, with the cursor after it. The arguments alone decide them."""
    empty = 0
    for number, window in islice(enumerate(windows(groups, seed, rank, workers)), start.window, None):
        rows = read_side(window, settings.validation.share, settings.design, held_out=False)
        empty = empty + 1 if rows is None else 0
        if empty == _EMPTY_WINDOWS_IN_A_ROW:
            raise UsageError("Every label is held out. Lower train.validation.share, or generate more.")
        skip = start.batch if number == start.window else 0
        for index, batch in enumerate(_batches(rows, settings, lay_out, (seed, rank, number), skip), skip):
            yield batch, Cursor(number, index + 1)


def prefetched(items: Iterator[Item]) -> Generator[Item, None, None]:
    """The same endless stream, made ahead by another thread. Kernels and TensorFlow both release the GIL."""
    maker = ThreadPoolExecutor(1)
    try:
        ahead = deque(maker.submit(next, items) for _ in range(_BATCHES_AHEAD))
        while True:
            ahead.append(maker.submit(next, items))
            yield ahead.popleft().result()
    finally:
        maker.shutdown(cancel_futures=True)


def validation_batches(
    groups: Sequence[RowGroup], settings: TrainSettings, lay_out: LayOut = pack
) -> list[Batch]:
    """A bounded sample of the held-out labels, the same for every seed; empty if there are none."""
    share = settings.validation.share
    if share == 0:
        return []
    drawn = [groups[i] for i in np.random.default_rng(0).permutation(len(groups))[:_VALIDATION_GROUPS]]
    expected = np.cumsum([group.jobs * share for group in drawn])
    enough = drawn[: np.searchsorted(expected, WINDOW_JOBS / 4) + 1]
    rows = read_side(enough, share, settings.design, held_out=True)
    return list(
        islice(_batches(rows, settings, lay_out, (0,)), max(1, _VALIDATION_JOBS // settings.batch_jobs))
    )


def _batches(
    rows: pa.RecordBatch | None,
    settings: TrainSettings,
    lay_out: LayOut,
    entropy: tuple[int, ...],
    skip: int = 0,
) -> Iterator[Batch]:
    if rows is None:
        return
    design, random = settings.design, np.random.default_rng(entropy)
    if design.chooses:
        for layout in deal(rows.num_rows, input_of(design).most_jobs or 1, settings.batch_jobs, random)[
            skip:
        ]:
            yield make_choice_batch(design, rows, layout)
        return
    starts = node_starts(rows, siblings=settings.compares_siblings)
    bounds = np.append(np.flatnonzero(starts), rows.num_rows)
    lengths = jobs_read(design, np.array(rows["n"], np.int64))
    layouts = lay_out(lengths, bounds, settings.batch_jobs, random)
    for layout in layouts[skip:]:
        yield make_batch(design, rows, starts, layout)
