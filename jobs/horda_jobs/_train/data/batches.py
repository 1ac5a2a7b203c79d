"""What the network and the losses are given for one step, and how label rows become that."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from horda._for_batch import EstimatingGuide, Floats, Ints, guide_of, input_of
from horda.learning import Design, feature_count, jobs_read
from horda_jobs._train.data.packing import Layout

Array = Any
"""A NumPy array when a batch is made, and a tensor once TensorFlow has it."""


class JobSteps(NamedTuple):
    """The network's input: the jobs of all rows, end to end."""

    features: Array
    """One line for each job."""
    lengths: Array
    """Each row's number of jobs, never 0."""
    rows: Array
    """Each job's row."""
    places: Array
    """Each job's (time, lane) in the packed grid."""
    carry: Array
    """The grid, time x lanes: 1 where a row goes on, 0 where one starts and on padding."""


class Truth(NamedTuple):
    """What the losses compare the network's outputs with. Nothing here is padded.

    A node is one decision of the pass, a split is one of its choices, and a row is one
    side of a split. A row with no siblings counts as a node with one split.
    """

    row_target: Array
    row_scale: Array
    """Where the network corrects a cost, a row's estimate is its base cost less scale x output."""
    row_split: Array
    split_node: Array
    split_excess: Array
    """True cost less base cost."""
    split_regret: Array
    """True cost less that of the node's best split."""
    node_best: Array
    """The index of the node's best split."""
    node_jobs: Array
    node_processing: Array
    """Like `node_jobs`, a total over both sides of a split: it leaves out the splitting job."""


class Faults(NamedTuple):
    """The same for a network that chooses, by candidate."""

    row: Array
    fault: Array
    """Its regret beyond the least of its row, as a share of the row's stake, and at most 1."""


class Batch(NamedTuple):
    """One step's input and truth, as float32 and int32 arrays."""

    sequences: JobSteps
    truth: Truth | Faults


def node_starts(rows: pa.RecordBatch, siblings: bool) -> NDArray[np.bool_]:
    """Mark the first row of each node. Without `siblings` every row stands alone."""
    if not siblings:
        return np.ones(rows.num_rows, bool)
    node = _numbers(rows, "node", missing=-1)
    return _changes(_numbers(rows, "parent_id")) | _changes(node) | (node < 0)


def make_batch(design: Design, window: pa.RecordBatch, starts: NDArray[np.bool_], layout: Layout) -> Batch:
    """Encode the rows of `window` that `layout` picks; `starts` is the window's `node_starts`."""
    rows = window.take(layout.rows)
    labels = {name: _numbers(rows, name) for name in ("n", "optimum")}
    labels |= {name: np.array(rows[name].values) for name in ("processing", "due", *input_of(design).columns)}
    guide = guide_of(design)
    assert isinstance(guide, EstimatingGuide)
    examples, sizes = guide.examples(design, labels), labels["n"]
    work = np.add.reduceat(labels["processing"], np.cumsum(sizes) - sizes)
    truth = Truth(examples.target, examples.scale, **_splits(rows, starts[layout.rows], examples.base, work))
    sequences = _sequences(examples.features, jobs_read(design, sizes), layout)
    return Batch(JobSteps(*map(_narrow, sequences)), Truth(*map(_narrow, truth)))


def make_choice_batch(design: Design, window: pa.RecordBatch, layout: Layout) -> Batch:
    """The labels hold their features already."""
    rows = window.take(layout.rows)
    features = rows["features"].values.to_numpy().reshape(-1, feature_count(design))
    lengths, regret = np.diff(rows["regret"].offsets), rows["regret"].values.to_numpy()
    sequences = _sequences(features, lengths, layout)
    least = np.minimum.reduceat(regret, np.cumsum(lengths) - lengths)
    fault = np.minimum((regret - least[sequences.rows]) / rows["stake"].to_numpy()[sequences.rows], 1)
    return Batch(JobSteps(*map(_narrow, sequences)), Faults(_narrow(sequences.rows), _narrow(fault)))


def _sequences(features: Array, lengths: Ints, layout: Layout) -> JobSteps:
    rows = np.repeat(np.arange(len(lengths)), lengths)
    position = np.arange(len(rows)) - (np.cumsum(lengths) - lengths)[rows]
    time, lane = layout.start[rows] + position, layout.lane[rows]
    carry = np.zeros((layout.length, layout.lanes), np.float32)
    carry[time, lane] = position > 0
    return JobSteps(features, lengths, rows, np.stack([time, lane], axis=1), carry)


def _splits(
    rows: pa.RecordBatch, opens_node: NDArray[np.bool_], base: Floats, processing: Ints
) -> dict[str, Array]:
    """The part of `Truth` that ties rows into splits and splits into nodes."""
    row_node = np.cumsum(opens_node) - 1
    split = _numbers(rows, "split")
    _, a_row, row_split = np.unique(row_node * (split.max() + 1) + split, True, True)
    split_node = row_node[a_row]
    optimum = _numbers(rows, "optimum")
    cost = _numbers(rows, "split_tardiness")[a_row] + np.bincount(row_split, optimum)
    best = np.lexsort((cost, split_node))[_changes(split_node)]
    return {
        "row_split": row_split,
        "split_node": split_node,
        "split_excess": np.bincount(row_split, optimum - base),
        "split_regret": cost - cost[best][split_node],
        "node_best": best,
        "node_jobs": np.bincount(row_split, _numbers(rows, "n"))[best],
        "node_processing": np.maximum(np.bincount(row_split, processing)[best], 1),
    }


def _numbers(rows: pa.RecordBatch, column: str, missing: int = 0) -> Ints:
    return np.array(rows[column].fill_null(missing), np.int64)


def _changes(values: Ints) -> NDArray[np.bool_]:
    return np.concatenate([[True], values[1:] != values[:-1]])


def _narrow(array: Array) -> Array:
    return array.astype(np.float32 if array.dtype.kind == "f" else np.int32, copy=False)
