"""From a DataFrame or dicts to tables. Whoever has a DataFrame has loaded pandas, so it is not imported."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

from horda._base.errors import UsageError
from horda._joblists.formats.documents import column_tables, document_tables
from horda._joblists.limits import check_jobs, check_unpacked
from horda._joblists.options import ReadOptions
from horda._joblists.table import Table

_NAME, _RECORDS = "the DataFrame", "the list"


def is_frame(source: object) -> bool:
    """Whether `source` is a pandas DataFrame."""
    return isinstance(source, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def frame_tables(frame: Any, options: ReadOptions) -> list[Table]:
    """Return every job list in a DataFrame. Its index comes last, so that column numbers are as shown."""
    check_jobs(_NAME, len(frame))
    check_unpacked(_NAME, cells=frame.size)
    header = [
        " ".join(map(str, title)) if isinstance(title, tuple) else str(title) for title in frame.columns
    ]
    columns = [_values(column) for _, column in frame.items()]
    for level, title in enumerate(frame.index.names):
        index = frame.index.get_level_values(level)
        if title is None and index.dtype.kind in "iu":
            continue
        if str(title) not in header:
            header.append("index" if title is None else str(title))
            columns.append(_values(index))
    return column_tables(header, columns, _NAME, options)


def record_tables(records: Sequence[Any], options: ReadOptions) -> list[Table]:
    """Return the job list in a list of dicts, one for each job."""
    check_jobs(_RECORDS, len(records))
    for number, record in enumerate(records, 1):
        if not isinstance(record, Mapping):
            raise UsageError(f"{_RECORDS}, job {number}: it is a {type(record).__name__}, and no dict")
    jobs = [{str(key): _known(value) for key, value in record.items()} for record in records]
    return document_tables(jobs, _RECORDS, options)


def _known(value: Any) -> Any:
    """Return None for what stands for a blank in pandas and NumPy."""
    if str(value) in ("nan", "NaT", "<NA>") and not isinstance(value, str):
        return None
    return list(value) if isinstance(value, tuple | set) else _plain(value)


def _values(column: Any) -> list[Any]:
    # By way of text, a float32 0.1 stays 0.1 and does not become 0.10000000149.
    narrow = column.dtype.kind == "f" and column.dtype.itemsize < 8
    values = column.astype(str).astype(float) if narrow else column
    return [None if blank else _plain(value) for value, blank in zip(values, column.isna(), strict=True)]


def _plain(value: Any) -> Any:
    if hasattr(value, "to_pydatetime"):
        return value.to_pydatetime(warn=False)
    if hasattr(value, "to_pytimedelta"):
        return value.to_pytimedelta()
    return value.tolist() if hasattr(value, "tolist") else value
