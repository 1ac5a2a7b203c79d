"""The benchmark job, as the runner sees it."""

from functools import partial
from typing import Any

from horda._solving.precompile import precompile_for
from horda_jobs._benchmark.contenders import Roster
from horda_jobs._benchmark.grid import portions
from horda_jobs._benchmark.lists import list_portions
from horda_jobs._benchmark.results import Portion, result_row_groups
from horda_jobs._inputs import Inputs
from horda_jobs._own.reference import is_own
from horda_jobs._recipes import BenchmarkSettings
from horda_jobs._runtime.runner import ShardedJob, Work
from horda_jobs._runtime.sizing import memory_to_declare
from horda_jobs._store import Location
from horda_jobs._store.schemas import RESULTS

GRID_KEYS = ("n", "pmax", "rdd", "tf", "family", "wmax", "instances", "seed")


def benchmark_job(
    settings: BenchmarkSettings, roster: Roster, folder: Location, inputs: Inputs | None
) -> ShardedJob:
    """The job that runs the `roster` on the job lists of `inputs`, or else on the grid of `settings`."""
    by_shard: list[Portion] = [*(list_portions(inputs) if inputs else portions(settings))]
    record: dict[str, Any] = (
        settings.record(leave_out=GRID_KEYS) | inputs.record if inputs else settings.record()
    )
    kind = RESULTS.as_made_with(record)

    def work(shard: int) -> Work:
        portion = by_shard[shard]
        memory = memory_to_declare(portion.jobs, portion.features, settings.memory_limit)
        return Work(partial(result_row_groups, portion, schema=kind.schema), memory)

    def warm_up() -> None:
        ours = [method for method in settings.methods if not is_own(method)]
        for features in {portion.features for portion in by_shard}:
            precompile_for(features, ["exact", *ours])

    return ShardedJob(
        kind, folder, record | roster.record(), len(by_shard), work, (settings, roster), warm_up=warm_up
    )
