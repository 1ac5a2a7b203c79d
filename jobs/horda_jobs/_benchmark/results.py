"""Running the contenders on a portion of instances."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pyarrow as pa

import horda
from horda_jobs._attempt import Attempt, attempt
from horda_jobs._benchmark.contenders import Contender
from horda_jobs._benchmark.gap import gap_percent
from horda_jobs._benchmark.grid import Portion
from horda_jobs._recipes import BenchmarkSettings
from horda_jobs._store.schemas import RESULTS

_REFERENCE = Contender("exact")


def result_row_groups(
    portion: Portion,
    settings: BenchmarkSettings,
    contenders: Sequence[Contender],
    models: Mapping[str, horda.Model],
) -> Iterator[pa.Table]:
    """A row for each instance of the portion and each of the `contenders`."""
    point, rows = portion.point, []
    for index in portion.indices:
        identity = point._asdict() | {"instance_id": point.instance_id(index), "instance_index": index}
        rows += [identity | row for row in _compare(point.instance(index), settings, contenders, models)]
    yield pa.Table.from_pylist(rows, RESULTS.schema)


def _compare(
    instance: horda.Instance,
    settings: BenchmarkSettings,
    contenders: Sequence[Contender],
    models: Mapping[str, horda.Model],
) -> Iterator[dict[str, Any]]:
    def run(contender: Contender) -> Attempt:
        return attempt(
            instance,
            contender.method,
            time_limit=settings.optimum_time_limit if contender == _REFERENCE else None,
            model=models[contender.model] if contender.model else None,
            decomposition=contender.decomposition,
            memory_limit=settings.memory_limit,
        )

    # The solve that proves the optimum is also the `exact` row, if that is asked for.
    attempts = {contender: run(contender) for contender in dict.fromkeys([_REFERENCE, *contenders])}
    schedules = [schedule for schedule, _ in attempts.values() if schedule is not None]
    optimum = next((schedule.objective for schedule in schedules if schedule.optimal), None)
    bound = max((each.lower_bound for each in schedules if each.lower_bound is not None), default=None)
    for contender in contenders:
        row = contender._asdict() | attempts[contender].columns() | {"optimum": optimum, "lower_bound": bound}
        for column, reference in ("gap_percent", optimum), ("gap_to_bound_percent", bound):
            if reference is not None and (schedule := attempts[contender].schedule):
                row[column] = gap_percent(schedule.objective, reference)
        yield row
