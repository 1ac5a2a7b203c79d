"""Matches the rows of an earlier plan with today's jobs."""

import re
from collections import defaultdict, deque
from collections.abc import Callable, Hashable
from datetime import datetime, time, timedelta
from functools import lru_cache

from horda._base.errors import UsageError
from horda._joblists.table import Cell, Grid, Row, Table, as_text, plain_spelling, quote
from horda._joblists.values.iso import parse_iso
from horda._joblists.values.numbers import readings
from horda._model.joblist import Delivery, Earlier, JobList
from horda._model.timeline import LAST_MOMENT

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufffe\uffff]")


def match_previous(lists: list[JobList], grid: Grid) -> None:
    """Tell each list what the earlier plan says of its jobs."""
    plan = _WrittenPlan(grid)
    found = [plan.earlier(jobs, several=lists[-1].list_number > 1) for jobs in lists]
    if any(map(len, lists)) and not any(each.known for each in found):
        example = f", such as {quote(plan.cell(plan.rows[0], 'job'))}," if plan.rows else ""
        message = f"none of this plan's jobs{example} is in {lists[0].source}"
        raise plan.table.error(message, next(iter(plan.rows), None), plan.columns["job"])
    for jobs, earlier in zip(lists, found, strict=True):
        jobs._earlier = earlier
        if jobs.names == [str(number) for number in range(1, len(jobs) + 1)] and earlier.gone:
            jobs.warnings.append(f"{grid.source}: the jobs are only numbered, so they may be matched wrongly")


class _WrittenPlan:
    def __init__(self, grid: Grid) -> None:
        headers = (at for at, row in enumerate(grid.rows) if "job" in map(plain_spelling, row.cells))
        if (top := next(headers, None)) is None:
            raise UsageError(f'{grid.source}: it has no column "job", as a plan that --out wrote does')
        self.table = Table(grid.source, list(map(as_text, grid.rows[top].cells)), grid.rows[top + 1 :])
        self.columns = {
            plain_spelling(title): at for at, title in reversed(list(enumerate(self.table.header)))
        }
        self.rows = [row for row in self.table.rows if self.cell(row, "job") is not None]
        # A planner may have sorted the rows, or added some without a position.
        if all(_number(self.cell(row, "position")) is not None for row in self.rows):
            self.rows.sort(key=lambda row: _number(self.cell(row, "position")) or 0)

    def cell(self, row: Row, title: str) -> Cell:
        return row.at(self.columns[title]) if title in self.columns else None

    def earlier(self, jobs: JobList, *, several: bool) -> Earlier:
        rows = self.rows
        if several and "list" in self.columns:
            rows = [row for row in rows if _number(self.cell(row, "list")) == jobs.list_number]
        if jobs.group is not None and "group" in self.columns:
            rows = [row for row in rows if _key(self.cell(row, "group")) == _key(jobs.group)]
        matched = self._matched(rows, jobs)
        places = {_key(machine.name): at for at, machine in enumerate(jobs.machines)}
        sequences: list[list[int]] = [[] for _ in places]
        strays: dict[str, Row] = {}
        for at in sorted(matched):
            name = as_text(self.cell(rows[at], "machine") or self.cell(rows[at], "group"))
            is_lone = len(places) == 1 and (not name or jobs.machines[0].name == "M1" or name == "M1")
            if (place := 0 if is_lone else places.get(_key(name))) is None:
                strays.setdefault(name, rows[at])
            else:
                sequences[place].append(matched[at])
        for name, row in strays.items():
            fault = f"{quote(name)} is no machine now" if name else "it gives no machine"
            jobs.warnings.append(
                f"{self.table.place(row, self.columns.get('machine'))}: {fault}, so jobs move"
            )
        order = [matched[at] for at in sorted(matched)]
        outcomes = {job: found for at, job in matched.items() if (found := self._outcome(rows[at], jobs))}
        return Earlier(sequences, frozenset(order), len(rows) - len(matched), order, outcomes)

    def _outcome(self, row: Row, jobs: JobList) -> Delivery | None:
        """It is on the calendar just if today's jobs are."""
        finish, due = (self.cell(row, f"calendar_{key}") for key in ("finish", "due"))
        if jobs.start is not None and due is not None:
            found = Delivery(_moment(finish, jobs.start), _moment(due, jobs.start))
        elif jobs.start is None and finish is None:
            found = Delivery(_number(self.cell(row, "finish")), _number(self.cell(row, "due")))
        else:
            return None
        return None if None in found else found

    def _matched(self, rows: list[Row], jobs: JobList) -> dict[int, int]:
        """Return the job of each row that has one. Jobs that share a name go by their times, or in order."""
        names = [_key(self.cell(row, "job")) for row in rows], list(map(_key, jobs._job_names))
        if "step" in self.columns and (steps := jobs._step_names):
            labels = [_key(self.cell(row, "step")) for row in rows], list(map(_key, steps))
            theirs, ours = (list(map("{}\n{}".format, *side)) for side in zip(names, labels, strict=True))
            names = theirs, ours
        if all(len(set(side)) == len(side) for side in names):
            job_named = {name: job for job, name in enumerate(names[1])}
            return {at: job_named[name] for at, name in enumerate(names[0]) if name in job_named}
        stated = [(_number(self.cell(row, "due")), _number(self.cell(row, "processing"))) for row in rows]
        has_one_time = jobs._choices is None and jobs.processing.ndim == 1
        lengths = jobs.processing.tolist() if has_one_time else [None] * len(jobs)
        times = stated, list(zip(map(_number, jobs.due.tolist()), map(_number, lengths), strict=True))
        keys: list[Callable[[int, int], Hashable]] = [
            lambda side, at: (names[side][at], times[side][at]),
            lambda side, at: (names[side][at], times[side][at][0]),
            lambda side, at: (names[side][at], times[side][at][1]),
            lambda side, at: names[side][at],
        ]
        matched: dict[int, int] = {}
        for key in keys:
            waiting: dict[Hashable, deque[int]] = defaultdict(deque)
            for job in sorted(set(range(len(jobs))) - set(matched.values())):
                waiting[key(1, job)].append(job)
            for at in range(len(rows)):
                if at not in matched and (alike := waiting.get(key(0, at))):
                    matched[at] = alike.popleft()
        return matched


@lru_cache(maxsize=4096, typed=True)
def _key(name: Cell) -> str:
    """Return what a name has in common with its forms in written plans, which keep it from doing harm."""
    text = _CONTROL.sub(lambda match: ascii(match[0])[1:-1], as_text(name))
    return plain_spelling(text[1:] if text.startswith(("'-", "'=", "'+", "'@")) else text)


def _moment(cell: Cell, start: datetime) -> datetime | None:
    """Return it on the clock of the start. A workbook has no zones, and rounds its times."""
    if (found := parse_iso(as_text(cell))) is None:
        return None
    moment = found if isinstance(found, datetime) else datetime.combine(found, time())
    if moment.tzinfo is None or start.tzinfo is None or moment.date() >= LAST_MOMENT.date():
        moment = moment.replace(tzinfo=start.tzinfo)
    return moment.replace(microsecond=0) + timedelta(seconds=round(moment.microsecond / 10**6))


def _number(cell: Cell) -> float | None:
    if isinstance(cell, str) and cell.isascii() and cell.isdigit():
        return float(f"{float(cell):.12g}")
    return next((float(f"{number:.12g}") for number in readings(as_text(cell)).values()), None)
