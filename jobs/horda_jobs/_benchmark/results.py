"""Running the contenders on a portion of instances."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from typing import Any

import pyarrow as pa

import horda
from horda._model.gap import gap_percent
from horda_jobs._attempt import Attempt, attempt
from horda_jobs._benchmark.contenders import Contender, Roster
from horda_jobs._benchmark.grid import GridPortion
from horda_jobs._benchmark.lists import ListPortion
from horda_jobs._own.host import Host
from horda_jobs._recipes import BenchmarkSettings
from horda_jobs._store.schemas import RESULTS

Portion = GridPortion | ListPortion

_REFERENCE = Contender("exact")


def result_row_groups(
    portion: Portion, settings: BenchmarkSettings, roster: Roster, schema: pa.Schema = RESULTS.schema
) -> Iterator[pa.Table]:
    """A row for each instance of the portion and each contender."""
    with ExitStack() as stack:
        hosts = {
            method: stack.enter_context(Host(method, code, portion.features))
            for method, code in roster.code.items()
        }
        rows = [
            identity | row
            for identity, instance in portion.instances()
            for row in _compare(instance, settings, roster, hosts)
        ]
    # PyArrow refuses to round a large whole number to a float.
    for column in (field.name for field in schema if field.type == pa.float64()):
        for row in rows:
            row[column] = None if row.get(column) is None else float(row[column])
    yield pa.Table.from_pylist(rows, schema)


def _compare(
    instance: horda.Instance, settings: BenchmarkSettings, roster: Roster, hosts: Mapping[str, Host]
) -> Iterator[dict[str, Any]]:
    contenders = roster.contenders

    def run(contender: Contender) -> Attempt:
        if contender.method in hosts:
            return hosts[contender.method].attempt(instance, contender.decomposition)
        return attempt(
            instance,
            contender.method,
            time_limit=settings.optimum_time_limit if contender == _REFERENCE else None,
            model=roster.models[contender.model] if contender.model else None,
            decomposition=contender.decomposition,
            memory_limit=settings.memory_limit,
        )

    # The solve that proves the optimum is also the `exact` row, if that is asked for.
    attempts = {contender: run(contender) for contender in dict.fromkeys([_REFERENCE, *contenders])}
    schedules = [each.schedule for each in attempts.values() if each.schedule is not None]
    optimum = next((schedule.objective for schedule in schedules if schedule.optimal), None)
    bound = max((each.lower_bound for each in schedules if each.lower_bound is not None), default=None)
    for contender in contenders:
        row = contender._asdict() | attempts[contender].columns() | {"optimum": optimum, "lower_bound": bound}
        for column, reference in ("gap_percent", optimum), ("gap_to_bound_percent", bound):
            if reference is not None and (schedule := attempts[contender].schedule):
                row[column] = gap_percent(schedule.objective, reference)
        yield row
