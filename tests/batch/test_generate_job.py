import json

import duckdb
import pandas as pd
import pyarrow.parquet as pq
import pytest
from batch_support import rows_of, shards_in

import horda
from horda_jobs._generate import labels
from horda_jobs._recipes import GenerateSettings


def settings(generator, n="9:14", count=6):
    return GenerateSettings(
        generator=generator, shards=1, seed=5, parents=[{"n": n, "count": count, "pmax": [9, 100]}]
    )


def test_one_two_and_64_shards_give_the_same_labels(ray_session, jobs, here):
    for shards in (1, 2, 64):
        jobs(f"generate --recipe tiny.toml --shards {shards} --out {shards}")
        assert len(shards_in(here / f"{shards}/labels")) == shards
    jobs("generate --recipe tiny.toml --seed 1 --out other")
    assert rows_of("1/labels") == rows_of("2/labels") == rows_of("64/labels") != rows_of("other/labels")
    assert len(pd.read_parquet("64/labels")) == rows_of("1/labels")[0] > 100


def test_shards_carry_their_format_version(ray_session, jobs, here):
    jobs("generate --recipe tiny.toml --instances 3")
    metadata = pq.read_metadata(shards_in("datasets/labels")[0]).metadata
    assert (metadata[b"horda.format"], metadata[b"horda.version"]) == (b"labels", b"1")
    assert json.loads((here / "datasets/labels/_manifest.json").read_text())["version"] == 1
    assert duckdb.sql("SELECT max(parent_id) FROM 'datasets/labels/*.parquet'").fetchall() == [(2,)]


@pytest.mark.parametrize("generator", ["subproblems", "whole", "siblings"])
def test_each_label_is_the_optimum_of_its_row(generator):
    rows = [
        row for table in labels.label_row_groups(settings(generator, "20:25"), 0) for row in table.to_pylist()
    ]
    assert rows
    for row in rows[:: len(rows) // 50 + 1]:
        assert row["n"] == len(row["processing"]) == len(row["due"]) > 0
        assert row["due"] == sorted(row["due"])
        assert row["optimum"] == horda.solve(row["processing"], row["due"], "exact-memo").total_tardiness
        assert (row["node"] is not None) == (generator == "siblings")


def test_a_row_says_how_to_draw_its_parent_again():
    (table,) = labels.label_row_groups(settings("whole"), 0)
    assert table.num_rows == 6
    for row in table.to_pylist():
        cell = (row["parent_n"], row["parent_pmax"], row["parent_rdd"], row["parent_tf"], row["seed"])
        parent = horda.generate(*cell, index=row["parent_id"], stream="train")
        assert sorted(zip(parent.due, parent.processing, strict=True)) == sorted(
            zip(row["due"], row["processing"], strict=True)
        )


def test_a_nodes_rows_are_adjacent_and_in_one_row_group(monkeypatch):
    monkeypatch.setattr(labels, "ROW_GROUP_JOBS", 2000)
    runs, groups = [], list(labels.label_row_groups(settings("siblings", "40:60", 12), 0))
    for table in groups:
        nodes = list(zip(table["parent_id"].to_pylist(), table["node"].to_pylist(), strict=True))
        runs += [node for place, node in enumerate(nodes) if place == 0 or node != nodes[place - 1]]
    assert len(groups) > 2
    assert len(runs) == len(set(runs))


def test_parents_take_the_families_in_turn(ray_session, jobs):
    jobs("generate --recipe tiny.toml --instances 4 --family bimodal,overload")
    rows = pd.read_parquet("datasets/labels")
    assert rows.groupby("parent_family")["parent_id"].nunique().to_dict() == {"bimodal": 2, "overload": 2}
    for row in rows.drop_duplicates("parent_id").itertuples():
        cell = (row.parent_n, row.parent_pmax, row.parent_rdd, row.parent_tf, row.seed)
        parent = horda.generate(*cell, index=row.parent_id, stream="train", family=row.parent_family)
        assert set(row.processing) <= set(parent.processing)


def test_a_shard_whose_checksums_fail_is_rebuilt_once_that_is_known(ray_session, jobs, here):
    jobs("generate --recipe tiny.toml")
    whole, shard = rows_of("datasets/labels"), shards_in("datasets/labels")[1]
    content = bytearray(shard.read_bytes())
    content[len(content) // 3] ^= 1
    shard.write_bytes(content)
    assert f"1 damaged: {shard.name}" in jobs("status --verify").out
    assert "rebuilding 1 damaged" in jobs("generate").err
    assert rows_of("datasets/labels") == whole
    assert "damaged" not in jobs("status").out and not list(here.rglob("*.damaged"))

    shard.write_bytes(content)
    jobs("status --verify")
    shard.unlink()
    jobs("generate")
    assert "damaged" not in jobs("status").out and not list(here.rglob("*.damaged"))
