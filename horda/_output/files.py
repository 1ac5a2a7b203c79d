"""Plans as CSV, xlsx, JSON or Parquet."""

import csv
import io
import json
from collections.abc import Callable
from datetime import date
from typing import Any

from horda._explaining.explained import ExplainedPlan
from horda._output.summary import assumptions
from horda._output.terminal import inert

FORMAT_VERSION = 1


def as_json_line(plan: ExplainedPlan) -> str:
    """Return one JSON object on one line."""
    return json.dumps(_document(plan), default=_as_iso)


def _result(plan: ExplainedPlan) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "source": plan.jobs.source,
        "list": plan.number or 1,
        **({} if plan.jobs.group is None else {"group": plan.jobs.group}),
        "total_tardiness": plan.total_tardiness,
        "objective": plan.objective,
        "lower_bound": plan.lower_bound,
        "gap_percent": plan.solution.gap_percent,
        "optimal": plan.solution.optimal,
        "status": plan.solution.status,
        "method": plan.solution.method,
        "seconds": plan.solution.seconds,
        "unit": plan.jobs.unit,
        "rounded": plan.jobs.rounded,
        "file_order_tardiness": plan.file_order_tardiness,
        "file_order_objective": plan.file_order_objective,
        "due_date_order_objective": plan.due_date_order_objective,
        "late_jobs": plan.late_jobs,
        "worst_tardiness": plan.worst_tardiness,
        "total_setup": plan.total_setup,
        "assumed": assumptions([plan]),
        "lateness": plan.timeline and ("working time" if plan.timeline.hours else "clock"),
    }


def _document(plan: ExplainedPlan) -> dict[str, Any]:
    jobs = [dict(zip(plan.columns, job, strict=True)) for job in zip(*plan.columns.values(), strict=True)]
    remarks = {"notes": plan.jobs.notes, "warnings": plan.jobs.warnings}
    return {**_result(plan), **remarks, **_answers(plan), "order": plan.columns["job"], "jobs": jobs}


def _answers(plan: ExplainedPlan) -> dict[str, Any]:
    answers, changes = plan.answers, plan.changes
    since, promise = answers.since_previous, answers.promise
    return {
        "clock_unit": answers.gauge.unit,
        "bottleneck": answers.bottleneck.machine,
        "load": _plain(answers.load),
        "why_late": _plain(answers.worst_explained),
        "promise": _plain(promise),
        "since_previous": _plain(changes) | _plain(since) if changes and since else None,
    }


def _plain(value: Any) -> Any:
    """Return records as objects."""
    if hasattr(value, "_asdict"):
        return {key: _plain(each) for key, each in value._asdict().items()}
    return list(map(_plain, value)) if isinstance(value, list) else value


def _as_iso(day: date) -> str:
    return day.isoformat()


def _rows(plans: list[ExplainedPlan]) -> tuple[list[str], list[list[Any]]]:
    """Return the header and the jobs of all plans; a first column tells several lists apart."""
    several = len({plan.number for plan in plans}) > 1
    tables = [({"list": [plan.number] * len(plan.jobs)} if several else {}) | plan.table for plan in plans]
    titles = list({title: None for table in tables for title in table})
    rows = [
        list(row)
        for plan, table in zip(plans, tables, strict=True)
        for row in zip(*(table.get(title, [None] * len(plan.jobs)) for title in titles), strict=True)
    ]
    return titles, rows


def _json(plans: list[ExplainedPlan]) -> bytes:
    documents = [_document(plan) for plan in plans]
    content = documents if len(plans) > 1 or plans[0].jobs.group is not None else documents[0]
    return (json.dumps(content, indent=1, default=_as_iso) + "\n").encode()


def _json_lines(plans: list[ExplainedPlan]) -> bytes:
    return "".join(as_json_line(plan) + "\n" for plan in plans).encode()


def _csv(plans: list[ExplainedPlan]) -> bytes:
    header, rows = _rows(plans)
    text = io.StringIO()
    csv.writer(text).writerows([header, *([inert(cell) for cell in row] for row in rows)])
    # Without the byte-order mark, Excel reads accents in its own code page.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _xlsx(plans: list[ExplainedPlan]) -> bytes:
    from horda._output.workbook import workbook

    results = [_result(plan) | {"source": plan.without_folders(plan.jobs.source)} for plan in plans]
    keys = list({key: None for result in results for key in result})
    totals = keys, [[result.get(key) for key in keys] for result in results]
    return workbook(plans, {"Schedule": _rows(plans), "Summary": totals})


def _parquet(plans: list[ExplainedPlan]) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    header, rows = _rows(plans)
    table = pa.table({title: [row[at] for row in rows] for at, title in enumerate(header)})
    results = json.dumps([_result(plan) for plan in plans])
    pq.write_table(table.replace_schema_metadata({"horda": results}), stream := io.BytesIO())
    return stream.getvalue()


WRITERS: dict[str, Callable[[list[ExplainedPlan]], bytes]] = {
    ".csv": _csv,
    ".xlsx": _xlsx,
    ".json": _json,
    ".jsonl": _json_lines,
    ".parquet": _parquet,
}
