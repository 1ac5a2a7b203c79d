"""Running SQL on views of the stored tables."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from horda import UsageError
from horda._for_batch import warn
from horda_jobs._store import Dataset, Root, find_dataset
from horda_jobs._store.history import read_history
from horda_jobs._store.schemas import HISTORY, SHARDED_FORMATS

_FORMATS = {kind.name: kind for kind in (*SHARDED_FORMATS, HISTORY)}
_OVERVIEWS = {
    "results": """
        SELECT method, model, decomposition, count(*) AS instances,
               round(avg(gap_percent), 4) AS gap_percent,
               round(avg(gap_to_bound_percent), 4) AS gap_to_bound_percent,
               round(avg(gap_to_best_percent), 4) AS gap_to_best_percent,
               round(avg(cpu_seconds), 4) AS cpu_seconds
        FROM results GROUP BY ALL ORDER BY gap_to_bound_percent, cpu_seconds""",
    "labels": """
        SELECT count(*) AS labels, count(DISTINCT parent_id) AS parents,
               min(n) AS least_n, round(avg(n), 1) AS mean_n, max(n) AS most_n
        FROM labels""",
    "schedules": "SELECT status, count(*) AS job_lists FROM schedules GROUP BY ALL ORDER BY ALL",
}


@contextmanager
def answer(root: Root, sql: str | None) -> Iterator[duckdb.DuckDBPyRelation | None]:
    """The result of `sql`, or with no SQL an overview. None stands for a statement with no result."""
    # Left on, DuckDB would download extensions without being asked.
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
        try:
            connection.execute("SET enable_progress_bar = false")
            yield _run(connection, root, sql) if sql else _overview(connection, root)
        except duckdb.Error as error:
            raise UsageError(f"The query failed. {error}") from error


def _run(connection: duckdb.DuckDBPyConnection, root: Root, sql: str) -> duckdb.DuckDBPyRelation | None:
    # Checking every shard takes time, and a warning about a table that is not read would mislead.
    named = [name for name in _FORMATS if re.search(rf"\b{name}\b", sql, re.IGNORECASE)]
    absent = [name for name in named or _FORMATS if not _add_view(connection, root, name)]
    try:
        return connection.sql(sql)
    except duckdb.CatalogException as error:
        for name in absent:
            if f"name {name} does not exist" in str(error).lower():
                command = _FORMATS[name].command
                raise UsageError(f"{root} holds no {name} yet. Run `horda-jobs {command}` first.") from error
        raise UsageError(f"The query failed. {error}\nThe views are: {', '.join(_FORMATS)}.") from error


def _overview(connection: duckdb.DuckDBPyConnection, root: Root) -> duckdb.DuckDBPyRelation:
    for name, sql in _OVERVIEWS.items():
        if _add_view(connection, root, name):
            return connection.sql(sql)
    raise UsageError(f"{root} holds nothing to query yet. Run `horda-jobs run`, or give another --root.")


def _add_view(connection: duckdb.DuckDBPyConnection, root: Root, name: str) -> bool:
    """Make the view `name` if the root holds that table, and say whether it does."""
    if name == HISTORY.name:
        if not root.history.is_file():
            return False
        connection.register(name, read_history(root.history))
        return True
    dataset = find_dataset(root.location / name, _FORMATS[name])
    if dataset is not None:
        _add_shards(connection, dataset)
    return dataset is not None


def _add_shards(connection: duckdb.DuckDBPyConnection, dataset: Dataset) -> None:
    if dataset.warning:
        warn(dataset.warning)
    # PyArrow reads object stores with the same credentials as the jobs, and checks each page.
    kind = dataset.format
    connection.register(f"_stored_{kind.name}", dataset.arrow())
    fills = {column: f"'{value}'" for column, value in kind.defaults.items()} | kind.twins
    replaced = ", ".join(f"coalesce({column}, {fill}) AS {column}" for column, fill in fills.items())
    connection.execute(
        f"CREATE TEMP VIEW {kind.name} AS SELECT * REPLACE ({replaced}) FROM _stored_{kind.name}"
    )
