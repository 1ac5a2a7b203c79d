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
    cell = {"n": portion.n, "pmax": portion.pmax, "rdd": portion.rdd, "tf": portion.tf, "seed": settings.seed}
    prefix = "-".join(f"{key}{value}" for key, value in cell.items())
    rows = []
    for index in portion.indices:
        instance = horda.generate(
            portion.n, portion.pmax, portion.rdd, portion.tf, settings.seed, index=index
        )
        identity = cell | {"instance_id": f"{prefix}-{index}", "instance_index": index}
        rows += [identity | row for row in _compare(instance, settings, contenders, models)]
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
    optimum = next((schedule.total_tardiness for schedule in schedules if schedule.optimal), None)
    for contender in contenders:
        row = contender._asdict() | attempts[contender].columns() | {"optimum": optimum}
        if optimum is not None and (schedule := attempts[contender].schedule):
            row["gap_percent"] = gap_percent(schedule.total_tardiness, optimum)
        yield row
