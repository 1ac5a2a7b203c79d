"""The first draft of an instance, and the prices of time that come with it."""

import contextlib
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import kernel, step, variable
from horda._kernels.limits import LimitReached, Limits
from horda._problems.prices.hull import Hull, add_earlier, cheapest, new_hull
from horda._problems.prices.pricing import Pricing
from horda._problems.prices.search import CAUTIONS, bins_for
from horda._problems.prices.tariff import Tariff, paid_until, piece_at
from horda._problems.search.descent import descend
from horda._problems.search.moves import new_line
from horda._problems.tardiness.baseline import baseline_order
from horda._problems.tardiness.drafting.mending import REACH, splice

# Prices only sort out the clear cases, so they need fewer bins than a bound.
_BINS = 256
_JOBS_A_BIN = 8
_SHARE_FOR_PRICES = 0.6  # Of the time, which leaves enough to mend the draft.


class Draft(NamedTuple):
    """By job of the whole instance, but for the tariff."""

    p: Ints
    d: Ints
    tariff: Tariff
    turn: Floats
    """When it is cheapest for the job to end, if it is to be late."""
    finish: Ints
    """When it ends in the draft. After a split, only the order of these times within a side holds."""


def first_draft(p: Ints, d: Ints, limits: Limits) -> Draft:
    """For jobs in due-date order, of which at least one takes time."""
    n, weights = len(p), np.ones_like(p)
    pricing = Pricing(p, d, weights)
    with contextlib.suppress(LimitReached):
        pricing.sharpen(min(max(_BINS, n // _JOBS_A_BIN), bins_for(n)), limits.share(_SHARE_FOR_PRICES))
    lines = []
    for order in (*pricing.orders(*CAUTIONS), baseline_order(p, d)):
        with contextlib.suppress(LimitReached):
            descend(order, p, d, weights, REACH, limits)
        lines.append(new_line(order, p, d, weights))
    for rival in lines[1:]:
        splice(lines[0], rival, np.empty_like(p))
    draft = Draft(p, d, pricing.tariff, np.zeros(n), np.zeros_like(p))
    draft.finish[lines[0].job] = lines[0].finish
    _find_turns(draft, new_hull(len(draft.tariff.edges)))
    return draft


@step
def payment(draft: Draft, job: int, finish: float) -> float:
    """A job's tardiness, and the price of the time that it takes."""
    tariff, begin = draft.tariff, finish - draft.p[job]
    paid = paid_until(tariff, piece_at(tariff, finish), finish)
    return paid - paid_until(tariff, piece_at(tariff, begin), begin) + max(finish - draft.d[job], 0.0)


@kernel
def _find_turns(draft: Draft, hull: Hull) -> None:
    edges = draft.tariff.edges
    size, hulled, horizon = variable(0), len(edges), edges[len(edges) - 1]
    for job in range(len(draft.p) - 1, -1, -1):
        while hulled and (not size or edges[hulled - 1] >= draft.d[job]):
            hulled -= 1
            size = add_earlier(hull, size, edges, draft.tariff.opening, hulled)
        p = draft.p[job]
        edge = edges[hull.point[cheapest(hull, size, 1 / max(p, 1))]]
        # A job lies across the best point of a smooth price, and behind a sudden drop.
        across, behind = min(max(edge + p / 2, p), horizon), min(edge + p, horizon)
        draft.turn[job] = across if payment(draft, job, across) < payment(draft, job, behind) else behind
