"""What the batch tests share: small recipes, the command as a process, and reading rows back."""

import sys
import time
from pathlib import Path

import duckdb

COMMAND = [sys.executable, "-c", "from horda_jobs._cli import main; main()"]

TINY_RECIPE = """
extends = "quick"

[generate]
shards = 4

[[generate.parents]]
n = "20:50"
count = 40
pmax = [100, 5000]

[train]
units = 4
steps = 2
batch_jobs = 256

[train.validation]
share = 0.2
checks = 1
n = [20]
instances = 2

[benchmark]
n = [10, 30]
instances = 3
methods = ["exact", "horda", "mdd"]
"""


def rows_of(folder, leave_out=()):
    """The number of rows in a folder's Parquet files, and a hash of them that ignores their order."""
    columns = f"* EXCLUDE ({', '.join(leave_out)})" if leave_out else "*"
    rows = f"SELECT {columns} FROM read_parquet('{folder}/*.parquet')"
    return duckdb.sql(f"SELECT count(*), sum(hash(t)) FROM ({rows}) t").fetchall()[0]


def shards_in(folder):
    return sorted(Path(folder).glob("*.parquet"))


def stamps(folder):
    """What changes when a shard is written again."""
    return {file.name: (file.stat().st_ino, file.stat().st_mtime_ns) for file in shards_in(folder)}


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return found
