"""From JSON, JSON Lines or any nest of lists and mappings to tables."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from horda._base.errors import UsageError
from horda._joblists.formats.beside import add_beside, json_cell
from horda._joblists.formats.nested import NestedSteps, has_several_rows, steps_table
from horda._joblists.layout.header import grid_tables
from horda._joblists.limits import MAX_JOBS, check_jobs, check_unpacked
from horda._joblists.options import ReadOptions
from horda._joblists.roles import words
from horda._joblists.roles.headings import (
    constraint_of,
    names_both_times,
    names_either_time,
    names_times_clearly,
    read_heading,
)
from horda._joblists.roles.vocabulary import Role
from horda._joblists.table import Grid, Row, Table, quote, quote_some, squash
from horda._joblists.values.numbers import LONGEST_NUMBER

_SPACE = re.compile(r"\s*")
_MOST_KEYS = 500
_NESTED = (list, dict)
_OPERATION_KEYS = {"operation", "operations", "ops", "steps", "route", "routing"}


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
    if document in ([], {"jobs": []}):
        return [Table(name, ["processing", "due"], [])]
    document = list(map(_only_jobs, document)) if isinstance(document, list) else _only_jobs(document)
    search = _DocumentSearch(name, options)
    tables = list(search.tables(document))
    rows: Any = document.get("data") if isinstance(document, dict) else document
    if not tables and _all(rows, list) and not any(_is_nested(cell) for row in rows for cell in row):
        tables = grid_tables(Grid(name, _rows(rows), ","), options)
        for table in tables if isinstance(document, dict) else ():
            add_beside({key: document[key] for key in document if key != "data"}, table, alone=True)
    if not tables:
        keys = quote_some(list(search.keys_seen), 12) or "none"
        raise UsageError(
            f"{name}: found no processing times and due dates (the keys are: {keys}); "
            "name them with --processing-column and --due-column"
        )
    return tables


def _only_jobs(node: Any) -> Any:
    """A plan that Horda wrote has other lists with times, which explain it."""
    is_plan = isinstance(node, dict) and {"format_version", "order", "jobs"} <= node.keys()
    return {"jobs": node["jobs"]} if is_plan else node


def column_tables(
    header: list[str], columns: list[list[Any]], name: str, options: ReadOptions
) -> list[Table]:
    """Return the lists in typed columns: one job to a row, or one list to a row in cells that are lists."""
    rows = list(zip(*columns, strict=True))
    nested = [title for title, values in zip(header, columns, strict=True) if any(map(_is_nested, values))]
    if names_either_time(nested, options) or _OPERATION_KEYS.intersection(map(squash, nested)):
        return document_tables([dict(zip(header, row, strict=True)) for row in rows], name, options)
    return [Table(name, list(header), _rows(rows))]


class _DocumentSearch:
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
        elif _all(node, dict) and self._are_jobs(records := self._flat(node)):
            yield self._from_records(records)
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
        used: Iterable[str] = ()
        records = self._named_records(node)
        inner = bool(records) and names_both_times(records[0], self.options)
        outer = bool(records) and names_both_times(node, self.options)
        if inner and outer and names_times_clearly(records[0], self.options):
            outer = names_times_clearly(node, self.options)
        if inner and outer:
            raise UsageError(
                f"{self.name}: some names of jobs are also headers, so the outer or the inner keys could be "
                "the jobs; give --processing-column and --due-column"
            )
        if records and not outer:
            tables, used = [self._from_records(records)], node
        elif names_either_time(nested, self.options):
            tables = [self._from_columns(nested)]
            used = tables[0].header
        elif isinstance(node.get("columns"), list) and _all(node.get("data"), list):
            # pandas writes this with orient="split".
            header = [str(title) for title in node["columns"]]
            tables = [Table(self.name, header, _rows(node["data"]), ",", row_word="job", only_jobs=True)]
            used = ("columns", "data", "index")
        else:
            found = {key: list(self.tables(value)) for key, value in nested.items()}
            # A list of {"job": 1, "time": 5} under "release" is about the jobs, and is not more of them.
            for key in filter(constraint_of, found):
                found[key] = [table for table in found[key] if names_both_times(table.header, self.options)]
            tables = [table for inside in found.values() for table in inside]
            used = [key for key, inside in found.items() if inside]
        if not tables and names_both_times(node, self.options):
            yield self._from_records([node])
        beside = {key: node[key] for key in node if key not in used}
        for table in tables:
            add_beside(beside, table, alone=len(tables) == 1)
            yield table

    def _named_records(self, node: dict[str, Any]) -> list[dict[str, Any]]:
        """Return the jobs of an object that maps each job's name to the rest of it."""
        values = list(node.values())
        # An object with so many keys is a column, and trying each key as a header would be slow.
        records = self._flat(values) if _all(values, dict) and len(values[0]) <= _MOST_KEYS else []
        if not self._are_jobs(records):
            return []
        return [{"name": key, **job} for key, job in zip(node, records, strict=True)]

    def _flat(self, records: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """Lift into each job the keys of its inner objects, such as its one operation or a wrapper "data"."""
        nested = {key: value for job in records for key, value in job.items() if _objects(value)}
        outer = _plain_keys(records)
        routed = [key for key in {key for job in records for key in job} if squash(key) in _OPERATION_KEYS]
        routed = [] if names_both_times(outer, self.options) else routed
        routed = [key for key in routed if any(_holds_steps(job.get(key)) for job in records)]
        for key, sample in (nested | {key: nested.get(key, []) for key in routed}).items():
            inner = _plain_keys(_objects(sample))
            # A list whose objects have both times is one of jobs, unless it goes by the name of an operation.
            is_jobs = names_both_times(inner, self.options) and squash(key) not in _OPERATION_KEYS
            is_steps = names_either_time(inner, self.options) and not names_both_times(outer, self.options)
            if key in routed or (isinstance(sample, list) and is_steps and not is_jobs):
                lists: list[Any] = [job[key] if isinstance(job.get(key), list) else [] for job in records]
                if any(steps and has_several_rows(steps) for steps in lists):
                    return [
                        job | {key: NestedSteps(steps)} for job, steps in zip(records, lists, strict=True)
                    ]
            if inner and (isinstance(sample, dict) or (is_steps and not is_jobs)):
                records = [self._lifted(job, key) for job in records]
        return records

    def _lifted(self, job: dict[str, Any], key: str) -> dict[str, Any]:
        objects = _objects(job.get(key))
        lifted = {name: value for name, value in job.items() if name != key or not objects}
        for name, value in objects[0].items() if objects else ():
            # The "name" or the "status" of a "customer" is not that of the job.
            is_own = name not in lifted and not words.DESCRIPTIVE.are_in(key)
            lifted[name if is_own else f"{key} {name}"] = value
        return lifted

    def _are_jobs(self, records: list[dict[str, Any]]) -> bool:
        if records and _steps_key(records[0]):
            return True
        flat = _plain_keys(records)
        if not names_either_time(flat, self.options):
            return False
        # A list's own "deadline", beside its jobs, does not make it a job.
        return names_both_times(flat, self.options) or not any(any(self.tables(record)) for record in records)

    def _from_records(self, records: list[dict[str, Any]]) -> Table:
        check_jobs(self.name, len(records))
        steps = _steps_key(records[0])
        header = list({key: None for record in records for key in record if key != steps})
        check_unpacked(self.name, cells=len(header) * len(records))
        table = self._table(header, ([record.get(key) for key in header] for record in records))
        if steps is not None:
            table.steps = steps_table(self.name, [record[steps].steps for record in records])
            check_jobs(self.name, len(table.steps.rows))
        return table

    def _from_columns(self, columns: dict[str, Any]) -> Table:
        times = {key: values for key, values in columns.items() if names_either_time([key], self.options)}
        if _all(list(times.values()), dict):
            # Each column maps the job's name to its value, as pandas writes by default.
            keys = list({key: None for values in times.values() for key in values})
            keyed = {
                title: values
                for title, values in columns.items()
                if isinstance(values, dict) and values.keys() <= set(keys)
            }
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
        lists = {key: cells for key, cells in columns.items() if isinstance(cells, list)}
        fit = {key: cells for key, cells in lists.items() if len(cells) == count}
        # A matrix, or a list of pairs, can be as long as the jobs by chance.
        kept = {key: cells for key, cells in fit.items() if key in times or not any(map(_is_nested, cells))}
        return self._table(list(kept), zip(*kept.values(), strict=True))

    def _table(self, header: list[str], rows: Iterable[Iterable[Any]]) -> Table:
        return Table(self.name, header, _rows(rows), row_word="job", column_word="key", only_jobs=True)


def _plain_keys(records: list[dict[str, Any]]) -> set[str]:
    return {key for record in records for key, value in record.items() if not isinstance(value, _NESTED)}


def _holds_steps(value: Any) -> bool:
    return isinstance(value, list) and any(map(_is_nested, value))


def _steps_key(job: dict[str, Any]) -> str | None:
    return next((key for key, value in job.items() if isinstance(value, NestedSteps)), None)


def _objects(value: Any) -> list[dict[str, Any]]:
    return [value] if isinstance(value, dict) else value if _all(value, dict) else []


def _rows(rows: Iterable[Iterable[Any]]) -> list[Row]:
    return [Row(number, list(map(json_cell, row))) for number, row in enumerate(rows, 1)]


def _is_nested(value: Any) -> bool:
    return isinstance(value, _NESTED)


def _all(node: Any, kind: type) -> bool:
    return isinstance(node, list) and bool(node) and all(isinstance(item, kind) for item in node)
