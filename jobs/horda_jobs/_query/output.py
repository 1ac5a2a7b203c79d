"""Printing the answer to a query."""

import csv
import io
import json
import math
import shutil
import sys
from contextlib import redirect_stdout
from decimal import Decimal
from itertools import count
from typing import Any

import duckdb

from horda._for_batch import inert, printable_lines

_TABLE_ROWS = 1000
_WIDTH_OFF_TERMINAL = 10_000


def print_table(relation: duckdb.DuckDBPyRelation) -> None:
    """Draw a table. A long one loses its middle rows, and says so."""
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else _WIDTH_OFF_TERMINAL
    with redirect_stdout(drawn := io.StringIO()):
        relation.show(max_rows=_TABLE_ROWS, max_width=width)
    sys.stdout.write(printable_lines(drawn.getvalue()))


def print_csv(relation: duckdb.DuckDBPyRelation) -> None:
    """Print all rows as CSV, with lists as JSON."""
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(_csv_cell, relation.columns))
    writer.writerows(map(_csv_cell, row) for row in relation.iter_rows())


def print_json(relation: duckdb.DuckDBPyRelation) -> None:
    """Print all rows as one JSON array, an object to a line."""
    columns, separator = _distinct(relation.columns), "\n"
    sys.stdout.write("[")
    for row in relation.iter_rows():
        sys.stdout.write(separator + json_text(dict(zip(columns, row, strict=True))))
        separator = ",\n"
    sys.stdout.write("\n]\n")


PRINTERS = {"table": print_table, "csv": print_csv, "json": print_json}


def _distinct(columns: list[str]) -> list[str]:
    """Number the repeats of a name, as DuckDB does for a DataFrame, since an object has each key once."""
    names: list[str] = []
    for column in columns:
        free = (f"{column}_{number}" for number in count(1) if f"{column}_{number}" not in {*names, *columns})
        names.append(next(free) if column in names else column)
    return names


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        return inert(printable_lines(value))
    return json_text(value) if isinstance(value, list | tuple | dict) else value


def json_text(value: Any) -> str:
    """Valid JSON, whatever the values."""
    return json.dumps(_for_json(value), default=str)


def _for_json(value: Any) -> Any:
    """JSON has no decimals, infinities or NaN."""
    match value:
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case list() | tuple():
            return [_for_json(item) for item in value]
        case dict():
            return {str(key): _for_json(item) for key, item in value.items()}
        case _:
            return value
