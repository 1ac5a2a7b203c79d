"""A shop as its kernels take it."""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import inline_step
from horda._model.jobs import NO_TYPE, Ticks

JOB = np.dtype(
    [(name, np.int64) for name in ("release", "due", "weight", "quickest", "type", "first", "own")]
)
"""`quickest` is its least time. `first` and `own` are as in `Setups`."""


class Shop(NamedTuple):
    """Arrays that are the same for all machines are held once, and have a stride of 0."""

    jobs: Any
    times: Ints
    """By machine and job, or `BARRED`."""
    times_stride: int
    tables: Ints
    """By machine, type before and type after. Without any, `types` is 0."""
    tables_stride: int
    types: int
    free_from: Ints
    set_up_for: Ints


def shop_of(jobs: Ticks) -> Shop:
    n, setups = len(jobs.due), jobs.setups
    records = np.zeros(n, JOB)
    records["due"], records["weight"] = jobs.due, 1 if jobs.weights is None else jobs.weights
    records["quickest"], records["release"] = jobs.processing, 0 if jobs.release is None else jobs.release
    tables, states = np.zeros((1, 0, 0), np.int64), np.full(len(jobs.free_from), NO_TYPE)
    if setups:
        records["type"], records["first"], records["own"] = setups.types, setups.first, setups.own
        tables, states = tables if setups.tables is None else setups.tables, setups.set_up_for
    times = jobs.processing if jobs.times is None else jobs.times.T
    return Shop(
        records,
        times.ravel(),
        0 if jobs.times is None else n,
        tables.ravel(),
        tables[0].size if len(tables) > 1 else 0,
        tables.shape[1],
        jobs.free_from,
        states,
    )


def section(shop: Shop, jobs: Ints, machines: Ints, free_from: Ints, set_up_for: Ints) -> Shop:
    """Some of the machines in these states, with some of the jobs.

    If the shop has more types than that needs, the others are left out, so that its tables fit in the cache.
    """
    records, types = shop.jobs[jobs], shop.types
    times = shop.times.reshape(-1, len(shop.jobs))[machines[:, None] if shop.times_stride else 0, jobs]
    tables = shop.tables.reshape(-1, types, types) if types else shop.tables.reshape(1, 0, 0)
    chosen = machines if shop.tables_stride else np.zeros(1, np.int64)
    if types > 2 * len(jobs):
        kept = np.union1d(records["type"], set_up_for[set_up_for != NO_TYPE])
        records["type"], types = kept.searchsorted(records["type"]), len(kept)
        set_up_for = np.where(set_up_for == NO_TYPE, NO_TYPE, kept.searchsorted(set_up_for))
        tables = tables[np.ix_(chosen, kept, kept)]
    elif shop.tables_stride:
        tables = tables[chosen]
    return Shop(
        jobs=records,
        times=times.ravel(),
        times_stride=len(jobs) if shop.times_stride else 0,
        tables=tables.ravel(),
        tables_stride=types**2 if shop.tables_stride else 0,
        types=types,
        free_from=free_from,
        set_up_for=set_up_for,
    )


@inline_step
def time_of(shop: Shop, machine: int, job: int) -> int:
    return shop.times[machine * shop.times_stride + job]


@inline_step
def setup_of(shop: Shop, machine: int, before: int, job: int) -> int:
    """When the machine is set up for the type ``before``."""
    record = shop.jobs[job]
    if before == NO_TYPE:
        return record.first
    if shop.types:
        return shop.tables[machine * shop.tables_stride + before * shop.types + record.type] + record.own
    return 0 if before == record.type else record.own
