"""From JSON, JSON Lines or any nest of lists and mappings to tables."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from horda._errors import UsageError
from horda._joblists.layout.bare import bare_tables
from horda._joblists.layout.columns import names_both_times, names_either_time
from horda._joblists.layout.headings import Role, read_heading, squash
from horda._joblists.limits import MAX_JOBS, check_jobs, check_unpacked
from horda._joblists.options import ReadOptions
from horda._joblists.table import Grid, Row, Table, quote, to_cell
from horda._joblists.values.numbers import LONGEST_NUMBER, is_whole

_SPACE = re.compile(r"\s*")
_COUNT_KEYS = {"n", "count", "jobs", "njobs", "numjobs", "jobcount", "numberofjobs"}


def parse_json(text: str, name: str) -> Any:
    """Return the document, or the list of them when several follow one another."""
    check_unpacked(name, cells=text.count(",") + text.count("{"))
    decoder = json.JSONDecoder(parse_float=_decimal, parse_int=_integer, object_pairs_hook=_without_repeats)
    documents = []
    position = len(text) - len(text.lstrip())
    try:
        while position < len(text):
            document, position = decoder.raw_decode(text, position)
            documents.append(document)
            check_jobs(name, len(documents))
            position = space.end() if (space := _SPACE.match(text, position)) else position
    except json.JSONDecodeError as error:
        raise UsageError(
            f"{name}, row {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg})"
        ) from None
    except KeyError as error:
        raise UsageError(f"{name}: an object has the key {quote(error.args[0])} twice") from None
    return documents[0] if len(documents) == 1 else documents


def _integer(text: str) -> int | str:
    """Leave a number of absurd length as text, to be refused with its place. Python would not convert it."""
    return int(text) if len(text) <= LONGEST_NUMBER else text


def _decimal(text: str) -> Decimal | float:
    """Keep the digits as typed, since a job may be named 1.10."""
    return float(text) if "e" in text.lower() or len(text) > LONGEST_NUMBER else Decimal(text)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        raise KeyError(Counter(key for key, _ in pairs).most_common(1)[0][0])
    return mapping


def document_tables(document: Any, name: str, options: ReadOptions) -> list[Table]:
    """Return every job list in a document."""
    if document == []:
        return [Table(name, ["processing", "due"], [])]
    if _all(document, list) and not any(_is_nested(cell) for row in document for cell in row):
        return bare_tables(Grid(name, _rows(document), ","), options)
    search = _Search(name, options)
    tables = list(search.tables(document))
    if not tables:
        keys = ", ".join(map(quote, list(search.keys_seen)[:12])) or "none"
        raise UsageError(
            f"{name}: found no processing times and due dates (the keys are: {keys}); "
            "name them with --processing-column and --due-column"
        )
    return tables


class _Search:
    """Walks down a document until keys name the times of jobs."""

    def __init__(self, name: str, options: ReadOptions) -> None:
        self.name = name
        self.options = options
        self.keys_seen: dict[str, None] = {}

    def tables(self, node: Any) -> Iterator[Table]:
        if isinstance(node, dict):
            yield from self._in_mapping(node)
        elif isinstance(node, list) and len(node) > MAX_JOBS and _is_nested(node[0]):
            check_jobs(self.name, len(node))
        elif _all(node, dict) and self._are_jobs(node):
            yield self._from_records(node)
        elif isinstance(node, list):
            yield from self._in_siblings(node)

    def _in_siblings(self, nodes: list[Any]) -> Iterator[Table]:
        """Search each item of a list. One with no jobs, among others with jobs, is a mistake."""
        found = [list(self.tables(node)) for node in nodes]
        if any(found) and not all(found):
            raise UsageError(f"{self.name}, list {found.index([]) + 1}: no processing times and due dates")
        for tables in found:
            yield from tables

    def _in_mapping(self, node: dict[str, Any]) -> Iterator[Table]:
        self.keys_seen.update(dict.fromkeys(node))
        nested = {key: value for key, value in node.items() if _is_nested(value)}
        if names_either_time(nested, self.options):
            tables = [self._from_columns(nested)]
        elif isinstance(node.get("columns"), list) and _all(node.get("data"), list):
            # pandas writes this with orient="split".
            header = [str(title) for title in node["columns"]]
            tables = [Table(self.name, header, _rows(node["data"]), ",", row_word="job")]
        elif _all(list(node.values()), dict) and self._are_jobs(list(node.values())):
            tables = [self._from_records([{"name": key, **job} for key, job in node.items()])]
        else:
            tables = [table for value in nested.values() for table in self.tables(value)]
        if not tables and names_both_times(node, self.options):
            yield self._from_records([node])
        for table in tables:
            _add_settings(node, table, alone=len(tables) == 1)
            yield table

    def _are_jobs(self, records: list[dict[str, Any]]) -> bool:
        flat = {key: None for record in records for key, value in record.items() if not _is_nested(value)}
        if not names_either_time(flat, self.options):
            return False
        # A list's own "deadline", beside its jobs, does not make it a job.
        return names_both_times(flat, self.options) or not any(any(self.tables(record)) for record in records)

    def _from_records(self, records: list[dict[str, Any]]) -> Table:
        check_jobs(self.name, len(records))
        header = list({key: None for record in records for key in record})
        check_unpacked(self.name, cells=len(header) * len(records))
        return self._table(header, ([record.get(key) for key in header] for record in records))

    def _from_columns(self, columns: dict[str, Any]) -> Table:
        times = {key: values for key, values in columns.items() if names_either_time([key], self.options)}
        if _all(list(times.values()), dict):
            # Each column maps the job's name to its value, as pandas writes by default.
            keys = list({key: None for values in times.values() for key in values})
            keyed = {title: values for title, values in columns.items() if isinstance(values, dict)}
            columns = {"": keys} | {title: [keyed[title].get(key) for key in keys] for title in keyed}
            times = {"": keys}
        first, count = next((key, len(values)) for key, values in times.items())
        check_jobs(self.name, count)
        for key, values in columns.items():
            per_job = key in times or read_heading(key).role in (Role.NAME, Role.RELEASE, Role.WEIGHT)
            if per_job and isinstance(values, dict):
                raise UsageError(f"{self.name}: {quote(key)} is an object, but the other values are lists")
            if per_job and len(values) != count:
                raise UsageError(
                    f"{self.name}: {quote(first)} has {count} values, but {quote(key)} has {len(values)}"
                )
        kept = {key: values for key, values in columns.items() if isinstance(values, list)}
        kept = {key: values for key, values in kept.items() if len(values) == count}
        return self._table(list(kept), zip(*kept.values(), strict=True))

    def _table(self, header: list[str], rows: Iterable[Iterable[Any]]) -> Table:
        return Table(self.name, header, _rows(rows), row_word="job", column_word="key")


def _add_settings(node: dict[str, Any], table: Table, *, alone: bool) -> None:
    """Pass on the numbers that stand beside the jobs. A list of machines stands for their number."""
    for key, value in node.items():
        if alone and squash(key) in _COUNT_KEYS and is_whole(value):
            table.stated_count = int(value)
        elif isinstance(value, int | float | Decimal):
            table.settings[key] = value
        elif _is_nested(value) and key not in table.header and read_heading(key).role is Role.MACHINE_COUNT:
            table.settings[key] = len(value)


def _rows(rows: Iterable[Iterable[Any]]) -> list[Row]:
    return [
        Row(number, [None if value in ([], {}) else to_cell(value) for value in row])
        for number, row in enumerate(rows, 1)
    ]


def _is_nested(value: Any) -> bool:
    return isinstance(value, list | dict)


def _all(node: Any, kind: type) -> bool:
    return isinstance(node, list) and bool(node) and all(isinstance(item, kind) for item in node)
