"""Instances that resemble the user's job lists."""

import hashlib
import io
from collections.abc import Sequence
from typing import NamedTuple
from zipfile import BadZipFile

import numpy as np

import horda
from horda._kernels.arrays import Ints
from horda._model.families import STREAMS, Sampler, Stream
from horda_jobs._store import Dataset

FAMILY = "job-lists"
"""What labels and results give as the family of anything that comes from the user's lists."""

PATTERNS_FILE = "_like.npz"
FEWEST_JOBS = 6
"""HORDA makes no decision in a shorter list."""

_NEIGHBOURS = 8
_FINE_MEAN, _MOST_TOTAL = 10**6, 2**36


class Pattern(NamedTuple):
    """A job list's times as whole numbers, in due-date order."""

    processing: Ints
    due: Ints

    @property
    def digest(self) -> str:
        """A short hash, which the names and the order of the jobs do not change."""
        return hashlib.sha256(np.array(self, "<i8").tobytes()).hexdigest()[:16]


def pattern_of(jobs: horda.Instance) -> Pattern:
    p, d = np.array([jobs.processing.ravel(), jobs.due], float)
    total = p.sum()
    d = d.clip(-total, 2 * total)  # Further out, a due date changes no order.
    if total and (total > _MOST_TOTAL or (p % 1).any() or (d % 1).any()):
        p, d = np.array([p, d]) * (min(_FINE_MEAN * len(p), _MOST_TOTAL) / total)
    p, d = np.rint([p, d]).astype(np.int64)
    order = np.lexsort((p, d))
    return Pattern(p[order], d[order])


def draw_like(
    patterns: Sequence[Pattern], most: int, seed: int, index: int, stream: Stream
) -> horda.Instance:
    """A new instance of up to `most` jobs, as a pure function of the arguments. The patterns take turns.

    Each job has the due date of one of the pattern's, and the length of one that is due at about that time.
    Due dates then follow the new running total of work, so that the load over time stays as it was.
    """
    p, d = patterns[index % len(patterns)]
    n = min(most, len(p))
    sampler = Sampler([STREAMS[stream], seed, index, n], n)
    slots = (np.arange(n) * len(p) + sampler.uniform(0, len(p) - 1)) // n
    reach = _NEIGHBOURS * len(p) // n
    # Mirrored at the ends, so that every job is drawn equally often.
    donors = np.pad(np.arange(len(p)), reach, "symmetric")[slots + sampler.uniform(0, 2 * reach)]
    processing = _blurred(p[donors], p, sampler)

    knots = np.unique([0, *range(sampler.uniform(1, _NEIGHBOURS)[0], n, _NEIGHBOURS), n])
    before = np.append(0, np.cumsum(p))[knots * len(p) // n]
    after = np.append(0, np.cumsum(processing))[knots]
    due, pace = _blurred(d[slots], d, sampler), after[-1] / max(before[-1], 1)
    return horda.Instance(
        processing, np.rint(pace * due + np.interp(due, before, after - pace * before)).astype(np.int64)
    )


def _blurred(values: Ints, among: Ints, sampler: Sampler) -> Ints:
    """Move each value up to halfway to its neighbour. A value that recurs is a standard, and stays."""
    distinct, counts = np.unique(among, return_counts=True)
    at = distinct.searchsorted(values)
    shift = (counts[at] == 1) * sampler.uniform(-500, 500) / 1000
    return np.rint(np.interp(at + shift, np.arange(len(distinct)), distinct)).astype(np.int64)


def patterns_bytes(patterns: Sequence[Pattern]) -> bytes:
    """The content of the file that keeps them beside the labels, for training to validate on their like."""
    content = io.BytesIO()
    np.savez_compressed(content, allow_pickle=False, **{each.digest: np.array(each) for each in patterns})
    return content.getvalue()


def read_patterns(labels: Dataset) -> list[Pattern]:
    """Those that the labels were drawn from, if any."""
    if not (digests := labels.manifest.settings.get("like")):
        return []
    file = labels.location / PATTERNS_FILE
    try:
        with np.lib.npyio.NpzFile(io.BytesIO(file.read_bytes() if file.is_file() else b"")) as arrays:
            return [Pattern(*arrays[digest]) for digest in digests]
    except (BadZipFile, KeyError, ValueError):
        raise horda.UsageError(
            f"{file} is missing or damaged. Repeat the `horda-jobs generate --like` command to restore it."
        ) from None
