"""The benchmark job, as the runner sees it."""

from dataclasses import replace
from functools import partial

from horda._for_batch import precompile_for
from horda_jobs._benchmark.contenders import Roster
from horda_jobs._benchmark.grid import portions
from horda_jobs._benchmark.growth import EarlierShard, grown_from
from horda_jobs._benchmark.lists import list_portions
from horda_jobs._benchmark.results import Portion, result_row_groups
from horda_jobs._inputs import Inputs
from horda_jobs._own.reference import is_own
from horda_jobs._recipes import BenchmarkSettings
from horda_jobs._runtime.runner import ShardedJob, ShardWork
from horda_jobs._runtime.sizing import memory_to_declare
from horda_jobs._store import Location
from horda_jobs._store.schemas import RESULTS

GRID_KEYS = ("n", "pmax", "rdd", "tf", "family", "wmax", "instances", "seed")


def benchmark_job(
    settings: BenchmarkSettings, roster: Roster, folder: Location, inputs: Inputs | None, *, grow: bool
) -> ShardedJob:
    """The job that runs the `roster` on the job lists of `inputs`, or else on the grid of `settings`.

    With `grow`, it keeps the rows of a smaller benchmark in `folder`.
    """
    lists = list_portions(inputs) if inputs else []
    by_shard: list[Portion] = [*(lists or portions(settings))]
    # The first two only add models, and the roster records those.
    record = settings.record(leave_out=("before_tuning", "each_seed", *(GRID_KEYS if inputs else ())))
    record |= (inputs.record if inputs else {}) | roster.record()
    kind = RESULTS.as_made_with(record)

    def work(shard: int) -> ShardWork:
        portion, file = by_shard[shard], folder / job.manifest.shard_name(shard)
        memory = memory_to_declare(portion.jobs, portion.features, settings.memory_limit)
        # A task that is repeated may find the shard as it has already written it.
        earlier = EarlierShard(file, (*smaller, job.manifest.fingerprint)) if smaller else None
        return ShardWork(partial(result_row_groups, portion, schema=kind.schema, earlier=earlier), memory)

    def warm_up() -> None:
        ours = [method for method in settings.methods if not is_own(method)]
        for features in {portion.features for portion in by_shard}:
            precompile_for(features, ["exact", *ours])

    job = ShardedJob(kind, folder, record, len(by_shard), work, (settings, roster), warm_up=warm_up)
    smaller = grown_from(folder, job.manifest, lists) if grow else ()
    return replace(job, grown_from=smaller)
