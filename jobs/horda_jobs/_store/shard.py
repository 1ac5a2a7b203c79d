"""One Parquet shard: writing it whole, and telling whether it still is."""

from collections.abc import Iterable

import pyarrow as pa
import pyarrow.parquet as pq

from horda_jobs._store.location import Location
from horda_jobs._store.patience import is_storage_failure
from horda_jobs._store.schemas import Format

_IDENTITY_KEY = b"horda.shard"


def _identity(file: Location, fingerprint: str) -> bytes:
    """What tells a shard from a copy of its neighbour, or of one made with other settings."""
    return f"{fingerprint}/{file.name}".encode()


def write_shard(file: Location, kind: Format, fingerprint: str, tables: Iterable[pa.Table]) -> int:
    """Write each table as one row group, and return the number of rows."""
    schema = kind.schema
    schema = schema.with_metadata(schema.metadata | {_IDENTITY_KEY: _identity(file, fingerprint)})
    options = {"compression": "zstd", "write_page_checksum": True} | kind.parquet_options
    rows = 0
    with file.writing() as stream, pq.ParquetWriter(stream, schema, **options) as writer:
        for table in tables:
            writer.write_table(table, row_group_size=table.num_rows)
            rows += table.num_rows
    return rows


def count_rows(file: Location, fingerprint: str, *, verify: bool = False) -> int | None:
    """The number of rows of a whole shard, or None if it is damaged. A failure of the storage is raised.

    Only the footer is read, unless `verify` asks for every page's checksum.
    """

    def count(stream: pa.NativeFile) -> int | None:
        shard = pq.ParquetFile(stream, page_checksum_verification=verify)
        if (shard.metadata.metadata or {}).get(_IDENTITY_KEY) != _identity(file, fingerprint):
            return None
        for group in range(shard.num_row_groups if verify else 0):
            shard.read_row_group(group)
        return int(shard.metadata.num_rows)

    try:
        return file.read(count)
    except (pa.ArrowException, OSError) as error:
        if is_storage_failure(error):
            raise
        return None


def damage_note(shard_name: str) -> str:
    """The name of the empty file that says of a shard that its checksums have failed."""
    return f"_{shard_name}.damaged"
