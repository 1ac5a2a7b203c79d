"""From a Parquet file to its columns."""

from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from horda._joblists.limits import check_jobs, check_unpacked, damage_refused


def parquet_columns(data: bytes, name: str) -> tuple[list[str], list[list[Any]]]:
    """Return the header and the columns of a Parquet file."""
    with damage_refused(name, "Parquet file"):
        file = pq.ParquetFile(pa.BufferReader(data))
        groups = [file.metadata.row_group(index) for index in range(file.num_row_groups)]
        cells = sum(group.column(index).num_values for group in groups for index in range(group.num_columns))
    check_jobs(name, file.metadata.num_rows)
    check_unpacked(name, size=sum(group.total_byte_size for group in groups), cells=cells)
    with damage_refused(name, "Parquet file"):
        table = file.read(use_threads=False)
        columns = list(map(_values, table.columns))
    return table.column_names, columns


def _values(column: pa.ChunkedArray) -> list[Any]:
    if pa.types.is_float32(column.type):
        # By way of text, 0.1 stays 0.1 and does not become 0.10000000149.
        column = column.cast(pa.string()).cast(pa.float64())
    return column.to_pylist()
