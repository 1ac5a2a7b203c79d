"""From label shards to batches."""

import threading
from collections import Counter, defaultdict
from itertools import count, islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from training_kit import VALIDATION, small, stream, write_labels

from horda_jobs._train.data import labels as label_files
from horda_jobs._train.data.batches import make_batch, node_starts
from horda_jobs._train.data.labels import RowGroup, is_held_out, list_row_groups, read_side, windows
from horda_jobs._train.data.packing import pack, pad
from horda_jobs._train.data.stream import Cursor, prefetched, training_batches, validation_batches


def packed(bundles, batch_jobs):
    lengths = np.concatenate(bundles).astype(np.int64)
    bounds = np.cumsum([0, *map(len, bundles)])
    return lengths, bounds, pack(lengths, bounds, batch_jobs, np.random.default_rng(0))


@settings(derandomize=True, deadline=None)
@given(
    st.lists(st.lists(st.integers(1, 40) | st.integers(1, 1500), min_size=1, max_size=8), min_size=1),
    st.sampled_from([256, 1000, 8192]),
)
def test_packing_places_each_row_once_keeps_bundles_whole_and_never_overlaps(bundles, batch_jobs):
    lengths, bounds, layouts = packed(bundles, batch_jobs)
    assert sorted(np.concatenate([layout.rows for layout in layouts])) == list(range(len(lengths)))
    owners = [set(np.searchsorted(bounds, layout.rows, "right")) for layout in layouts]
    assert sum(map(len, owners)) == len(bundles)
    for layout in layouts:
        grid = np.zeros((layout.lanes, layout.length), int)
        for row, lane, start in zip(layout.rows, layout.lane, layout.start, strict=True):
            grid[lane, start : start + lengths[row]] += 1
        assert grid.max() == 1 and grid.sum() == lengths[layout.rows].sum()
        assert (np.diff(grid, axis=1) <= 0).all(), "padding lies on the right"


def test_lopsided_splits_of_every_size_need_few_shapes_and_little_padding():
    random = np.random.default_rng(1)
    bundles = []
    for n in np.geomspace(5, 1500, 3000).astype(int):
        before = random.integers(1, n - 1, random.integers(2, 6))
        bundles.append(np.concatenate([before, n - 1 - before]))
    lengths, _, layouts = packed(bundles, 8192)
    assert lengths.sum() / sum(layout.lanes * layout.length for layout in layouts) > 0.95
    assert len({(layout.lanes, layout.length) for layout in layouts}) <= 5


@pytest.mark.parametrize("seed", range(10))
def test_padded_batches_keep_bundles_whole_and_count_their_padding(seed):
    random = np.random.default_rng(seed)
    bounds = np.cumsum([0, *random.integers(1, 9, 200)])
    lengths = random.integers(1, random.choice([30, 300, 900]), bounds[-1])
    layouts = pad(lengths, bounds, 4096, random)
    assert sorted(np.concatenate([layout.rows for layout in layouts])) == list(range(len(lengths)))
    owners = [set(np.searchsorted(bounds, layout.rows, "right")) for layout in layouts]
    assert sum(map(len, owners)) == 200
    sizes = [len(layout.rows) * lengths[layout.rows].max() for layout in layouts]
    assert all(size <= 4096 or len(bundles) == 1 for size, bundles in zip(sizes, owners, strict=True))
    assert np.mean(sizes) > 2500


def test_prefetching_works_ahead_keeps_the_order_and_passes_on_errors():
    is_ahead = threading.Event()

    def numbers():
        for number in count():
            if number == 5:
                is_ahead.set()
            yield 10 // (10 - number)

    items = prefetched(numbers())
    assert next(items) == 1 and is_ahead.wait(60)
    assert list(islice(items, 9)) == [1, 1, 1, 1, 2, 2, 3, 5, 10]
    with pytest.raises(ZeroDivisionError):
        next(items)


def test_a_batch_states_each_splits_true_cost_and_regret(labels):
    rows = read_side(list_row_groups(labels), 0, small().design, held_out=False)
    starts = node_starts(rows, siblings=True)
    bounds = np.append(np.flatnonzero(starts), len(starts))
    layout = pack(np.array(rows["n"], np.int64), bounds, 4096, np.random.default_rng(0))[0]
    truth = make_batch(small().design, rows, starts, layout).truth

    def split_of(row):
        return row["parent_id"], row["node"], row["split"]

    sides, costs = defaultdict(list), defaultdict(dict)
    for row in rows.to_pylist():
        sides[split_of(row)].append(row)
    for key, pair in sides.items():
        costs[key[:2]][key] = pair[0]["split_tardiness"] + sum(row["optimum"] for row in pair)
    for row, split in zip(rows.take(layout.rows).to_pylist(), truth.row_split, strict=True):
        key, node = split_of(row), truth.split_node[split]
        assert truth.split_regret[split] == costs[key[:2]][key] - min(costs[key[:2]].values())
        assert (truth.split_node == node).sum() == len(costs[key[:2]])
        assert truth.node_jobs[node] == sum(side["n"] for side in sides[key])
        assert truth.node_processing[node] == sum(sum(side["processing"]) for side in sides[key])
    assert truth.split_regret.any() and not truth.split_regret[truth.node_best].any()
    corrections = np.bincount(truth.row_split, truth.row_scale * truth.row_target)
    np.testing.assert_allclose(truth.split_excess, -corrections, rtol=1e-5, atol=1e-3)


def test_no_parent_is_on_both_sides_of_the_validation_split(labels):
    sides = [read_side(list_row_groups(labels), 0.2, small().design, held_out=side) for side in (False, True)]
    kept, held_out = (set(side["parent_id"].to_pylist()) for side in sides)
    assert kept and held_out and not kept & held_out
    assert sum(side.num_rows for side in sides) == labels.rows


@pytest.mark.parametrize("stride", [1, 2, 20, 50])
def test_the_held_out_share_is_met_in_every_class_of_parents(stride):
    assert is_held_out(np.arange(2000) * stride, 0.1).mean() == pytest.approx(0.1, abs=0.01)


def test_validation_batches_are_absent_when_nothing_is_held_out(labels):
    groups = list_row_groups(labels)
    assert validation_batches(groups, small())
    assert validation_batches(groups, small(validation=VALIDATION | {"share": 0})) == []


def test_workers_share_out_an_epoch_in_bounded_windows():
    groups = [RowGroup(None, number, label_files.WINDOW_JOBS // 2) for number in range(12)]
    epoch = [window for rank in range(3) for window in islice(windows(groups, 0, rank, 3), 2)]
    assert all(len(window) == 2 for window in epoch)
    assert Counter(group for window in epoch for group in window) == Counter(groups)
    assert all(next(windows(groups[:2], 0, rank, 5)) for rank in range(5))


def test_a_stream_goes_on_from_any_cursor_as_if_never_stopped(labels, monkeypatch):
    groups = list_row_groups(labels)
    monkeypatch.setattr(label_files, "WINDOW_JOBS", groups[0].jobs)

    def first(count, start):
        return list(islice(training_batches(groups, small(batch_jobs=8192), 0, 0, 1, start), count))

    whole = first(40, Cursor())
    assert whole[-1][1].window > 1
    for stop in range(39):
        ((batch, cursor),) = first(1, whole[stop][1])
        assert cursor == whole[stop + 1][1]
        np.testing.assert_array_equal(batch.sequences.features, whole[stop + 1][0].sequences.features)


def test_a_page_that_rotted_is_named_and_not_trained_on(tmp_path):
    labels = write_labels(tmp_path, count=6, shards=1)
    (shard,) = tmp_path.glob("*.parquet")
    content = bytearray(shard.read_bytes())
    content[len(content) // 3] ^= 0xFF
    shard.write_bytes(content)
    with pytest.raises(ValueError, match=f"{shard.name} is damaged"):
        next(stream(labels, small()))
