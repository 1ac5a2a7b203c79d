"""What a root holds, and what it lacks."""

from collections.abc import Iterator

from rich.filesize import decimal

from horda import UsageError
from horda._for_batch import architecture_of, describe
from horda_jobs._store import Dataset, Root, find_dataset
from horda_jobs._store.claim import LOCK_FILE
from horda_jobs._store.models import read_model
from horda_jobs._store.schemas import SHARDED_FORMATS, Format

_NAMES_SHOWN = 5


def status_lines(root: Root, verify: bool) -> Iterator[str]:
    """A line for each step in the order of the pipeline, and indented lines for what is wrong."""
    labels, *others = SHARDED_FORMATS
    yield from _sharded(root, labels, verify)
    yield _line("model", _model(root))
    for kind in others:
        yield from _sharded(root, kind, verify)
    page = root.report / "index.html"
    yield _line("report", str(page) if page.is_file() else "not started")


def _line(step: str, text: str) -> str:
    return f"{step:<11}{text}"


def _sharded(root: Root, kind: Format, verify: bool) -> Iterator[str]:
    try:
        dataset = find_dataset(root.location / kind.name, kind, verify=verify)
    except UsageError as error:
        yield _line(kind.name, f"unreadable: {error}")
        return
    if dataset is None:
        yield _line(kind.name, "not started")
        return
    yield _line(
        kind.name,
        f"{'complete' if dataset.complete else 'incomplete'}: {dataset.done:,} of "
        f"{dataset.manifest.shards:,} shards done, {dataset.rows:,} rows, {decimal(dataset.size)}",
    )
    yield from (_line("", text) for text in _faults(dataset, verify))


def _faults(dataset: Dataset, verify: bool) -> Iterator[str]:
    faults = {"missing": dataset.missing, "damaged": dataset.damaged, "yet to grow": dataset.outgrown}
    for fault, numbers in faults.items():
        if numbers:
            names = ", ".join(map(dataset.manifest.shard_name, numbers[:_NAMES_SHOWN]))
            yield f"{len(numbers):,} {fault}: {names}{', ...' if len(numbers) > _NAMES_SHOWN else ''}"
    try:
        if verify:
            dataset.note_damage()
    except OSError as error:
        yield f"This could not be noted for the next run: {describe(error)}. Verify where you may write."
    if not dataset.complete:
        yield f"Repeat the `horda-jobs {dataset.format.command}` command to finish."


def _model(root: Root) -> str:
    if not root.model_file.is_file():
        started = root.model.files().keys() - {LOCK_FILE}
        return "incomplete: repeat the `horda-jobs train` command to finish" if started else "not started"
    try:
        model = read_model(root.model_file)
    except UsageError as error:
        return f"damaged: {error}"
    return f"complete: {architecture_of(model)}, fingerprint {model.fingerprint}"
