"""The command line: mistakes, help, how the steps find one another, query and status."""

import csv
import io
import json
import re
import socket
from pathlib import Path

import pandas as pd
import pytest
from batch_support import rows_of, shards_in

from horda_jobs._cli.app import app


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("generate --recipe nosuch", "There is no recipe nosuch"),
        ("generate --shards 0", "shards is 0"),
        ("generate --seed -1", "seed is -1"),
        ("generate --out tiny.toml", "is a file"),
        ("generate --recipe tiny.toml --address nowhere", "must be HOST:PORT"),
        ("train", "There are no labels in datasets"),
        ("train --data .", "There are no labels"),
        ("benchmark --methods best", "best"),
        ("benchmark --n ten", "benchmark.n is 'ten'"),
        ("benchmark --pmax 4000000000000000000 --methods mdd", "overflow"),
        ("benchmark --model nosuch.npz", "There is no model at nosuch.npz"),
        ("benchmark --model tiny.toml", "tiny.toml"),
        ("solve nosuch.csv", "There is no file or folder nosuch.csv"),
        ("solve .", "holds no job lists"),
        ("solve tiny.toml --method best", "best"),
        ("solve tiny.toml --time-limit -1", "time"),
        ("query", "holds nothing to query"),
        ("query SELEC", "The query failed"),
        ("status nosuch", "There is no folder nosuch"),
        ("ablate --studies width", "Unknown study 'width'"),
    ],
)
def test_a_mistake_exits_with_a_plain_message(no_ray, jobs, line, message):
    out, err = jobs(line, status=2)
    assert message in re.split("[Ee]rror: ", err, maxsplit=1)[1]
    assert out == ""


def test_an_address_where_nothing_answers_is_refused_at_once(no_ray, jobs):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        assert (
            f"No Ray cluster answers at {address}"
            in jobs("generate --recipe tiny.toml --address", address, status=2).err
        )


def test_help_explains_every_option(jobs):
    for name, command in app.commands.items():
        assert name in jobs("--help").out
        assert "Usage" in jobs(name, "--help").out
        assert [parameter.name for parameter in command.params if not parameter.help] == []


def test_later_steps_follow_the_recipe_of_the_labels(ray_session, jobs, here):
    jobs("generate --recipe tiny.toml --shards 3")
    (here / "tiny.toml").unlink()
    assert "complete already" in jobs("generate").err
    assert "Following the recipe tiny.toml" in jobs("benchmark").err
    assert set(pd.read_parquet("datasets/results")["n"]) == {10, 30}
    assert "gap_percent" in jobs("query").out
    assert "Give the folder above it" in jobs("status datasets/labels", status=2).err


def test_the_environment_can_name_the_root(ray_session, jobs, monkeypatch):
    monkeypatch.setenv("HORDA_ROOT", "elsewhere")
    jobs("generate --recipe tiny.toml")
    assert "complete: 4 of 4 shards" in jobs("status").out
    assert not Path("datasets").exists()


def test_query_prints_a_table_csv_or_json(ray_session, jobs):
    jobs("generate --recipe tiny.toml")
    labels = pd.read_parquet("datasets/labels")
    sql = "SELECT n, due, 1.5 AS share, 'nan'::DOUBLE AS nothing FROM labels"
    records = json.loads(jobs("query --format json", sql).out)
    assert records == [
        {"n": len(due), "due": list(due), "share": 1.5, "nothing": None} for due in labels["due"]
    ]
    lines = csv.DictReader(io.StringIO(jobs("query --format csv", sql).out))
    assert [json.loads(line["due"]) for line in lines] == [record["due"] for record in records]
    assert str(labels["optimum"].sum()) in jobs("query", "SELECT sum(optimum) FROM labels").out
    assert json.loads(jobs("query --format json", "FROM labels WHERE false").out) == []
    assert "holds no results yet" in jobs("query", "FROM results", status=2).err


def test_a_truncated_shard_is_reported_skipped_and_rebuilt(ray_session, jobs):
    jobs("generate --recipe tiny.toml")
    whole, (first, second, *_) = rows_of("datasets/labels"), shards_in("datasets/labels")
    first.write_bytes(first.read_bytes()[:1000])
    second.unlink()

    status = jobs("status").out
    assert f"1 damaged: {first.name}" in status and f"1 missing: {second.name}" in status
    out, err = jobs("query --format csv", "SELECT count(*) FROM labels")
    assert 0 < int(out.split()[1]) < whole[0]
    assert "incomplete: 2 of 4 shards" in err

    jobs("generate --recipe tiny.toml")
    assert rows_of("datasets/labels") == whole
    assert "incomplete" not in jobs("status --verify").out


@pytest.mark.parametrize(("studies", "networks"), [("", ["base"]), ("cell,", ["base", "gru"])])
def test_ablate_shares_labels_and_prints_one_table(trains_here, jobs, here, studies, networks):
    out = jobs(f"ablate --recipe tiny.toml --studies {studies}solve-decomposition").out
    names = [line.split()[1] for line in out.splitlines()[-2 - len(networks) :]]
    assert names == [*networks, "solve-edd", "solve-spt"]
    assert [path.parent.name for path in here.rglob("_manifest.json")].count("labels") == 1
    assert len(list(here.rglob("model.npz"))) == len(networks)
    rows = pd.read_parquet("datasets/ablation/results")
    gaps = rows[rows["decomposition"] == "spt"]["gap_percent"]
    assert float(out.splitlines()[-1].split()[-4]) == pytest.approx(gaps.mean(), abs=5e-5)


def test_a_query_keeps_columns_of_one_name_and_prints_nothing_that_a_terminal_obeys(jobs):
    row = jobs("query --format json", "SELECT 1 AS a, 2 AS a, 3 AS a_1, 4 AS a").out
    assert json.loads(row) == [{"a": 1, "a_2": 2, "a_1": 3, "a_3": 4}]
    table = jobs("query", "SELECT 'x' || chr(155) || '2J' AS \"a\u202eb\", ['y' || chr(8238)] AS c").out
    assert "x\\x9b2J" in table and "y\\u202e" in table and not {"\x9b", "\u202e"} & set(table)
