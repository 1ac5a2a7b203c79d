"""The report's section on labels. It reads a bounded sample, however large the data set."""

from collections import Counter
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
import pyarrow as pa

from horda._for_batch import Floats
from horda_jobs._report.exhibits import Section, plot
from horda_jobs._report.plots.label_classes import draw_label_classes
from horda_jobs._report.plots.label_sizes import draw_label_sizes
from horda_jobs._store import Root, find_dataset
from horda_jobs._store.schemas import LABELS

_MOST_SHARDS = 256
_MOST_ROW_GROUPS = 64

_Item = TypeVar("_Item")


def labels_section(root: Root) -> Section | None:
    """Show what kind of subproblems the labels are, if `root` holds any."""
    dataset = find_dataset(root.labels, LABELS)
    if dataset is None:
        return None
    summary = f"{dataset.rows:,} labels in {len(dataset.shards):,} shards, {dataset.size / 1e6:,.1f} MB."
    if not dataset.rows:
        return Section("Labels", summary, warning=dataset.warning)
    shards = _sample(list(dataset.arrow().get_fragments()), _MOST_SHARDS)
    sizes: Counter[int] = Counter()
    for shard in shards:
        values, counts = np.unique(shard.to_table(columns=["n"])["n"], return_counts=True)
        sizes.update(dict(zip(values.tolist(), counts.tolist(), strict=True)))
    groups = _sample([group for shard in shards for group in shard.split_by_row_group()], _MOST_ROW_GROUPS)
    classes = [due_date_classes(group.to_table(columns=["n", "processing", "due"])) for group in groups]
    rdd, tf = np.concatenate([np.empty((2, 0)), *classes], axis=1)
    exhibits = (
        [plot("label-sizes", "Sizes", f"Of {sizes.total():,} labels.", draw_label_sizes(sizes))]
        if sizes
        else []
    )
    if len(rdd):
        caption = (
            f"Of {len(rdd):,} labels with two jobs or more. With P the sum of the processing times, RDD is "
            "(latest − earliest due date) / P and TF is 1 − mean due date / P. Outliers count at the edges."
        )
        exhibits.append(plot("label-classes", "RDD and TF", caption, draw_label_classes(rdd, tf)))
    return Section("Labels", summary, exhibits, dataset.warning)


def due_date_classes(labels: pa.Table) -> Floats:
    """Return a row of RDD and a row of TF, for the labels that have them."""
    n = labels["n"].to_numpy().astype(np.int64)
    processing, due = (labels[name].combine_chunks().flatten().to_numpy() for name in ("processing", "due"))
    starts = np.cumsum(n) - n
    work = np.add.reduceat(processing, starts, dtype=float)
    # A label's jobs are in due-date order.
    spread, mean = due[starts + n - 1] - due[starts], np.add.reduceat(due, starts, dtype=float) / n
    usable = (n > 1) & (work > 0)
    return np.array([spread[usable] / work[usable], 1 - mean[usable] / work[usable]])


def _sample(items: Sequence[_Item], most: int) -> list[_Item]:
    chosen = np.random.default_rng(0).permutation(len(items))[:most]
    return [items[index] for index in sorted(chosen)]
