"""The benchmark job, as the runner sees it."""

from collections.abc import Mapping, Sequence
from functools import partial

import horda
from horda_jobs._benchmark.contenders import Contender
from horda_jobs._benchmark.grid import portions
from horda_jobs._benchmark.results import result_row_groups
from horda_jobs._recipes import BenchmarkSettings
from horda_jobs._runtime.runner import ShardedJob, Work
from horda_jobs._runtime.sizing import memory_to_declare
from horda_jobs._store import Location
from horda_jobs._store.schemas import RESULTS


def benchmark_job(
    settings: BenchmarkSettings,
    contenders: Sequence[Contender],
    models: Mapping[str, horda.Model],
    folder: Location,
) -> ShardedJob:
    """The job that runs each of the `contenders` on the grid of `settings`."""
    for family in settings.family:  # This refuses sizes that could overflow.
        horda.generate(max(settings.n), max(settings.pmax), family=family, wmax=settings.wmax)
    by_shard, weighted = portions(settings), (settings.wmax or 1) > 1

    def work(shard: int) -> Work:
        portion = by_shard[shard]
        memory = memory_to_declare(portion.point.n, settings.memory_limit, weighted=weighted)
        return Work(partial(result_row_groups, portion), memory)

    record = settings.record() | {"models": {name: model.fingerprint for name, model in models.items()}}
    return ShardedJob(
        RESULTS,
        folder,
        record,
        len(by_shard),
        work,
        arguments=(settings, contenders, models),
        warm_up=lambda: horda.precompile("exact", *settings.methods, weighted=weighted),
    )
