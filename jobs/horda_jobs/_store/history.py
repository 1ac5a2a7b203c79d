"""Reading the training history."""

import pyarrow as pa
import pyarrow.parquet as pq

from horda import UsageError
from horda_jobs._store.location import Location
from horda_jobs._store.schemas import HISTORY


def read_history(file: Location) -> pa.Table:
    """Today's columns by name. Those that the release which wrote the file lacked are null."""
    content = file.read_bytes()
    try:
        return pq.read_table(pa.BufferReader(content), schema=HISTORY.schema)
    except (pa.ArrowException, OSError) as error:
        raise UsageError(f"{file} is damaged.") from error
