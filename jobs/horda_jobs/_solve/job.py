"""The solve job, from the command's arguments to a count of outcomes."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from horda import UsageError, precompile
from horda._shared.reading import ReadOptions
from horda._shared.recording import recorded_fields
from horda._shared.terminal import say, warn
from horda.methods import parse_method
from horda_jobs._runtime.runner import ShardedJob, Work, run_job
from horda_jobs._runtime.session import Session
from horda_jobs._runtime.sizing import instances_per_shard, memory_to_declare
from horda_jobs._solve.inputs import Entry, read_inputs
from horda_jobs._solve.schedules import SolveSettings, schedule_row_groups
from horda_jobs._store import Dataset, Root
from horda_jobs._store.models import SHIPPED, choose_models
from horda_jobs._store.schemas import SCHEDULES
from horda_jobs._tables import format_table

# A few lists are spread over this many shards, so that all workers get some.
_SHARDS_WANTED = 64
_MESSAGES_SHOWN = 10
_FIRST_SOLVE_KEYS = "method time_limit memory_limit model"
_FIRST_READER_KEYS = (
    "format sheet name_column processing_column due_column ignore_columns start due_time unit decimal "
    "date_order encoding separator jobs_per_list"
)


def solve_lists(
    places: Sequence[str],
    reading: ReadOptions,
    settings: SolveSettings,
    root: Root,
    session: Session,
    overwrite: bool,
) -> str:
    """Solve every job list at `places`, and return a table of how that went.

    Here `settings.model` is what the user typed, if anything.
    """
    method = parse_method(settings.method)
    if reading.wants_weights and not method.takes_weights:
        raise UsageError(f"The method {method.name} cannot use weights. Choose one that can, such as auto.")
    if reading.wants_weights and settings.model:
        raise UsageError("A model cannot use weights. Leave out --model.")
    uses_model = method.uses_model and not reading.wants_weights
    models = choose_models([settings.model or SHIPPED], root) if uses_model else {}
    name, model = next(iter(models.items()), (None, None))
    settings = replace(settings, model=name)
    entries, hashes = read_inputs(places, reading, root)
    _pass_on_remarks(entries)
    by_shard = list(_portions(entries))

    def work(shard: int) -> Work:
        memory = max(
            memory_to_declare(entry.size * method.proves, settings.memory_limit, weighted=entry.weighted)
            for entry in by_shard[shard]
        )
        return Work(partial(schedule_row_groups, by_shard[shard]), memory)

    record = recorded_fields(settings, _FIRST_SOLVE_KEYS.split()) | {
        "model_fingerprint": model.fingerprint if model else None,
        "reading": recorded_fields(reading, _FIRST_READER_KEYS.split()),
        "files": hashes,
    }
    job = ShardedJob(
        SCHEDULES,
        root.schedules,
        record,
        len(by_shard),
        work,
        arguments=(settings, model),
        warm_up=lambda: precompile(settings.method, weighted=any(entry.weighted for entry in entries)),
    )
    return _outcomes(run_job(job, session, overwrite=overwrite))


def _portions(entries: Sequence[Entry]) -> Iterator[list[Entry]]:
    """One portion for each shard, largest lists first."""
    ordered = sorted(entries, key=lambda entry: -entry.size)
    most, first = max(len(entries) // _SHARDS_WANTED, 1), 0
    while first < len(ordered):
        count = min(instances_per_shard(ordered[first].size, weighted=ordered[first].weighted), most)
        yield ordered[first : first + count]
        first += count


def _pass_on_remarks(entries: Sequence[Entry]) -> None:
    lists = [entry.jobs for entry in entries if entry.jobs is not None]
    for message in _first_few(note for jobs in lists for note in jobs.notes):
        say(message)
    for message in _first_few(warning for jobs in lists for warning in jobs.warnings):
        warn(message)
    for message in _first_few(entry.error for entry in entries if entry.error):
        warn(message)


def _first_few(messages: Iterable[str]) -> list[str]:
    distinct = list(dict.fromkeys(messages))
    others = len(distinct) - _MESSAGES_SHOWN
    return distinct[:_MESSAGES_SHOWN] + ([f"... and {others:,} more like these."] if others > 0 else [])


def _outcomes(dataset: Dataset) -> str:
    counts = Counter(dataset.arrow().to_table(columns=["status"])["status"].to_pylist())
    statuses, numbers = zip(*counts.most_common(), strict=True)
    return format_table({"status": statuses, "job lists": [f"{n:,}" for n in numbers]}, text_columns=1)
