"""Tells a plan or a chart that is still as Horda wrote it from any other file."""

import csv
import json
from collections.abc import Callable
from pathlib import Path

MAKER = "Horda, a planner for the least tardiness"
"""What the metadata of a chart or a workbook name as the program that made it."""

_ALWAYS = ["position", "job", "processing", "due", "start", "finish", "tardiness"]
_SOMETIMES = {"list", "group", "weight", "cost", "machine", "setup", "step", "tool"}
_SOMETIMES |= {"calendar_due", "calendar_start", "calendar_finish"}


def is_as_written(path: Path) -> bool:
    try:
        return _CHECKS.get(path.suffix.lower(), _is_chart)(path)
    except Exception:  # A file of someone else's can fail in any way that its library has.
        return False


def _is_table(header: list[str], rows: list[list[object]]) -> bool:
    """Whether it has only our columns, and no row has been added, emptied or moved."""
    if [title for title in header if title not in _SOMETIMES] != _ALWAYS:
        return False
    may_be_blank = {"tool"} | ({"due", "calendar_due"} if "machine" in header else set())
    needed = [at for at, title in enumerate(header) if title not in may_be_blank]
    if any(len(row) != len(header) or any(row[at] == "" for at in needed) for row in rows):
        return False
    positions = [int(str(row[header.index("position")])) for row in rows]
    return all(
        position in (1, before + 1) for before, position in zip([0, *positions], positions, strict=False)
    )


def _is_csv(path: Path) -> bool:
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    return _is_table(header, [[*row] for row in rows])


def _is_document(plan: dict[str, list[dict[str, object]]]) -> bool:
    jobs = plan["jobs"]
    is_ours = "format_version" in plan and plan["order"] == [job["job"] for job in jobs]
    return is_ours and (not jobs or _is_table(list(jobs[0]), [list(job.values()) for job in jobs]))


def _is_json(path: Path) -> bool:
    content = json.loads(path.read_bytes())
    return bool(content) and all(map(_is_document, content if isinstance(content, list) else [content]))


def _is_json_lines(path: Path) -> bool:
    return all(_is_document(json.loads(line)) for line in path.read_bytes().splitlines())


def _is_parquet(path: Path) -> bool:
    import pyarrow.parquet as pq

    schema = pq.read_schema(path)
    return b"horda" in schema.metadata and _is_table(schema.names, [])


def _is_workbook(path: Path) -> bool:
    """Saving it again changes its time, and adds the sheets' sizes, which releases 1 to 3 left out."""
    import openpyxl

    with path.open("rb") as file:
        book = openpyxl.load_workbook(file, read_only=True)
        stated = book.properties
        is_fresh = (stated.lastModifiedBy, stated.modified) == (MAKER, stated.created)
        has_sizes = any(sheet.max_row for sheet in book)
        return book.sheetnames[:2] == ["Schedule", "Summary"] and (is_fresh or not has_sizes)


def _is_chart(path: Path) -> bool:
    return MAKER.encode() in path.read_bytes()


_CHECKS: dict[str, Callable[[Path], bool]] = {
    ".csv": _is_csv,
    ".json": _is_json,
    ".jsonl": _is_json_lines,
    ".parquet": _is_parquet,
    ".xlsx": _is_workbook,
}
