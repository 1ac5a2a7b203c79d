"""The shop in the middle of a pass, as the guide's kernels take it."""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import inline_step, step
from horda._model.jobs import BARRED
from horda._problems.shop.shop import Shop, setup_of, time_of

CLOSED = 2**62
"""When a machine is free that takes no more jobs."""

DELAYS = (2.0, 8.0, 32.0)
"""In turns: how far a decision looks ahead."""

WAITING = np.dtype(
    [
        ("job", np.int64),
        # From the `Outlook` of the shop as one machine, where it takes `share` and starts at `target`.
        *((name, np.float64) for name in ("share", "payment", "if_due", "if_late", "late_start", "target")),
        *((name, np.float64) for name in ("log_ratio", "least_setup")),
        # At the present decision: what starting it now would cost the plan, apart from any time wasted.
        ("reduced", np.float64),
    ]
)
"""A job of the pool."""


class Floor(NamedTuple):
    shop: Shop
    free: Ints
    """By machine, as is `type`."""
    type: Ints
    pool: Any
    is_left: Any


class Prospect(NamedTuple):
    """What stays the same until the jobs are priced again."""

    edges: Floats
    prices: Floats
    """Of the time of all machines together, at each edge."""
    machines: float
    """How many as quick as each job's quickest they are worth."""
    time: float
    """The mean, as are the next two."""
    setup: float
    weight: float


class Moment(NamedTuple):
    """One decision."""

    machine: int
    now: int
    jobs_left: int
    work_left: float
    """For each machine."""
    waste_price: float
    """What a unit of this machine's time is worth."""
    change_price: float
    """That of a usual setup. It is the unit of costs."""
    turn: float
    """A usual job's time with its setup."""
    price: float
    """Of the time of all machines, for a job that starts now."""
    falls: tuple[float, float, float]
    """How much less that is after each of the `DELAYS`."""


@inline_step
def finish_on(floor: Floor, machine: int, job: int) -> int:
    """If the job were that machine's next, or `CLOSED`."""
    shop, time = floor.shop, time_of(floor.shop, machine, job)
    if time == BARRED or floor.free[machine] == CLOSED:
        return CLOSED
    ready = floor.free[machine] + setup_of(shop, machine, floor.type[machine], job)
    return max(ready, shop.jobs[job].release) + time


@inline_step
def soonest_elsewhere(floor: Floor, machine: int, job: int) -> int:
    soonest = CLOSED
    for other in range(len(floor.free)):
        if other != machine:
            soonest = min(soonest, finish_on(floor, other, job))
    return soonest


@inline_step
def price_at(prospect: Prospect, time: float) -> float:
    edges, prices, piece = prospect.edges, prospect.prices, 0
    while piece < len(edges) - 2 and edges[piece + 1] <= time:
        piece += 1
    share = min(max((time - edges[piece]) / (edges[piece + 1] - edges[piece]), 0.0), 1.0)
    return prices[piece] + share * (prices[piece + 1] - prices[piece])


@step
def moment_of(floor: Floor, prospect: Prospect, machine: int, jobs_left: int, work_left: float) -> Moment:
    now, turn = floor.free[machine], prospect.time + prospect.setup / 2
    waste_price = price_at(prospect, float(now)) / prospect.machines + prospect.weight / 2
    price = price_at(prospect, now + prospect.time / prospect.machines / 2)
    falls = (
        price - price_at(prospect, now + DELAYS[0] * turn),
        price - price_at(prospect, now + DELAYS[1] * turn),
        price - price_at(prospect, now + DELAYS[2] * turn),
    )
    work_each, change_price = work_left / prospect.machines, waste_price * prospect.setup
    return Moment(machine, now, jobs_left, work_each, waste_price, change_price, turn, price, falls)
