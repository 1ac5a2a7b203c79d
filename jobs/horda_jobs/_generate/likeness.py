"""Instances that resemble the user's job lists."""

import hashlib
import io
from collections.abc import Mapping, Sequence
from typing import Any
from zipfile import BadZipFile

import numpy as np

import horda
from horda._for_batch import (
    ONE_STAGE,
    STREAMS,
    Calendars,
    Choices,
    Ints,
    Links,
    Machines,
    Sampler,
    Setups,
    Stream,
    Ticks,
    Tools,
    features_of,
    instance_of,
    ticks_of,
)
from horda_jobs._generate.donors import NEIGHBOURS, slots_and_donors
from horda_jobs._store import Dataset

FAMILY = "job-lists"
"""What labels and results give as the family of anything that comes from the user's lists."""

PATTERNS_FILE = "_like.npz"
FEWEST_JOBS = 6
"""HORDA makes no decision in a shorter list."""

_FINE_MEAN, _MOST_TOTAL = 10**6, 2**36


Pattern = Ticks
"""A job list as whole numbers, in due-date order."""


def pattern_of(jobs: horda.Instance) -> Pattern:
    ticks = ticks_of(jobs) if features_of(jobs) else _rounded(jobs)
    keys = [ticks.release, ticks.weights, ticks.processing, ticks.due]  # The last counts most.
    return ticks.taken(np.lexsort([key for key in keys if key is not None]))


def _rounded(jobs: horda.Instance) -> Ticks:
    p, d = np.array([jobs.processing.ravel(), jobs.due], float)
    total = p.sum()
    d = d.clip(-total, 2 * total)  # Further out, a due date changes no order.
    if total and (total > _MOST_TOTAL or (p % 1).any() or (d % 1).any()):
        p, d = np.array([p, d]) * (min(_FINE_MEAN * len(p), _MOST_TOTAL) / total)
    return Ticks(*np.rint([p, d]).astype(np.int64))


def digest_of(pattern: Pattern) -> str:
    """A short hash, which the names and the order of the jobs do not change."""
    columns = [pattern.processing, pattern.due, pattern.weights, pattern.release]
    present = [column for column in columns if column is not None]
    return hashlib.sha256(np.array(present, "<i8").tobytes()).hexdigest()[:16]


def draw_like(
    patterns: Sequence[Pattern], most: int, seed: int, index: int, stream: Stream
) -> horda.Instance:
    """A new instance of up to `most` jobs, as a pure function of the arguments. The patterns take turns.

    Each job has the due date of one of the pattern's, and all else of one that is due at about that time.
    Dates then follow the new running total of work, so that the load over time stays as it was.
    """
    pattern = patterns[index % len(patterns)]
    p, d, machines = pattern.processing, pattern.due, len(pattern.free_from)
    n = min(most, len(p))
    sampler = Sampler([STREAMS[stream], seed, index, n], n)
    if not pattern.features <= ONE_STAGE:
        from horda_jobs._generate.like_factories import factory_like  # It loads SciPy.

        return instance_of(factory_like(pattern, n, sampler))
    slots, donors = slots_and_donors(sampler, n, len(p), NEIGHBOURS * len(p) // n)
    jobs = pattern.taken(donors)
    processing = _blurred(jobs.processing, p, sampler) if jobs.times is None else jobs.processing

    knots = np.unique([0, *range(sampler.uniform(1, NEIGHBOURS)[0], n, NEIGHBOURS), n])
    before = np.append(0, np.cumsum(p))[knots * len(p) // n]
    after = np.append(0, np.cumsum(processing))[knots]
    pace = after[-1] / max(before[-1], 1)

    def moved(dates: Ints) -> Ints:
        shift = np.interp(dates * machines, before, after - pace * before) / machines
        return np.rint(pace * dates + shift).astype(np.int64)

    setups = pattern.setups
    has_own_types = setups is not None and len(np.unique(setups.types)) == len(p)  # No two may share one.
    return instance_of(
        Ticks(
            processing,
            moved(_blurred(d[slots], d, sampler)),
            jobs.weights,
            None if pattern.release is None else moved(pattern.release[slots]).clip(min=0),
            jobs.machines and jobs.machines._replace(free_from=moved(pattern.free_from).clip(min=0)),
            setups.taken(slots) if setups and has_own_types else jobs.setups,
        )
    )


def _blurred(values: Ints, among: Ints, sampler: Sampler) -> Ints:
    """Move each value up to halfway to its neighbour. A value that recurs is a standard, and stays."""
    distinct, counts = np.unique(among, return_counts=True)
    at = distinct.searchsorted(values)
    shift = np.where(counts[at] == 1, sampler.uniform(-500, 500) / 1000, 0)
    return np.rint(np.interp(at + shift, np.arange(len(distinct)), distinct)).astype(np.int64)


def patterns_bytes(patterns: Sequence[Pattern]) -> bytes:
    """The content of the file that keeps them beside the labels, for training to validate on their like."""
    content = io.BytesIO()
    arrays = {}
    for pattern in patterns:
        arrays[name := digest_of(pattern)] = np.array([pattern.processing, pattern.due])
        for part in pattern, pattern.machines, pattern.setups:
            for field, values in part._asdict().items() if part else ():
                if isinstance(values, np.ndarray) and field not in ("processing", "due"):
                    arrays[f"{name}.{field}"] = values
        choices = pattern.machines and pattern.machines.choices
        of_factories: list[Any] = [pattern.links, pattern.calendars, pattern.tools, choices]
        for own in filter(None, of_factories):
            kind = f"{name}.{type(own).__name__.lower()}"
            arrays |= {f"{kind}.{field}": each for field, each in own._asdict().items() if each is not None}
    np.savez_compressed(content, allow_pickle=False, **arrays)
    return content.getvalue()


def read_patterns(labels: Dataset) -> list[Pattern]:
    """Those that the labels were drawn from, if any."""
    if not (digests := labels.manifest.settings.get("like")):
        return []
    file = labels.location / PATTERNS_FILE
    try:
        with np.lib.npyio.NpzFile(io.BytesIO(file.read_bytes() if file.is_file() else b"")) as arrays:
            return [_stored(arrays, digest) for digest in digests]
    except (BadZipFile, KeyError, ValueError):
        raise horda.UsageError(
            f"{file} is missing or damaged. Repeat the `horda-jobs generate --like` command to restore it."
        ) from None


def _stored(arrays: Mapping[str, Ints], name: str) -> Pattern:
    def fields(names: Sequence[str]) -> list[Any]:
        return [arrays.get(f"{name}.{field}") for field in names]

    def part(kind: Any) -> Any:
        """Of a factory. These have their kind before the names of their fields."""
        values = fields([f"{kind.__name__.lower()}.{field}" for field in kind._fields])
        return None if values[0] is None else kind(*values)

    machines = Machines(*fields(Machines._fields))._replace(choices=part(Choices))
    setups = Setups(*fields(Setups._fields))
    (processing, due), (weights, release) = arrays[name], fields(["weights", "release"])
    return Ticks(
        processing,
        due,
        weights,
        release,
        None if machines.free_from is None else machines,
        None if setups.types is None else setups,
        part(Links),
        part(Calendars),
        part(Tools),
    )
