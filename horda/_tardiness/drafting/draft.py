"""The first draft of an instance, and what its jobs pay at the prices of time."""

import contextlib
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Floats32, Ints
from horda._kernels.decorators import kernel, step, variable
from horda._kernels.limits import LimitReached, Limits
from horda._prices.hull import Hull, add_earlier, cheapest, new_hull
from horda._prices.pricing import Pricing
from horda._prices.search import CAUTIONS, bins_for
from horda._prices.tariff import Tariff, paid_until, piece_at
from horda._search.descent import descend
from horda._search.moves import Line, new_line
from horda._tardiness.baseline import baseline_order
from horda._tardiness.drafting.mending import REACH, splice

_BINS, _JOBS_A_BIN = 256, 8  # Prices only sort out the clear cases, so they need fewer bins than a bound.
_SHARE_FOR_PRICES = 0.6
_DISTANT = 4  # Mean processing times.


class Draft(NamedTuple):
    """By job of the whole instance, but for the tariff."""

    p: Ints
    d: Ints
    tariff: Tariff
    turn: Floats
    """When it is cheapest for the job to end, if it is to be late."""
    finish: Ints
    """When it ends in the draft. After a split, only the order of these times within a side holds."""


class Drafts(NamedTuple):
    """A good schedule for each of some subproblems, which stand end to end, and how prices judge it.

    Attributes
    ----------
    order
        By place: the job there, counted from the first of its subproblem.
    surcharge
        By job: what it pays in tardiness and for its time, above what it would at its cheapest place.
    margin
        By job: how much more it would pay if it were sent far away. Near ties have the least.
    """

    order: Ints
    surcharge: Floats32
    margin: Floats32


def new_drafts(jobs: int) -> Drafts:
    return Drafts(np.zeros(jobs, np.int64), np.zeros(jobs, np.float32), np.zeros(jobs, np.float32))


def draft_each(offsets: Ints, p: Ints, d: Ints) -> Drafts:
    """Drafts for subproblems that come without any, each by prices of its own."""
    drafts = new_drafts(len(p))
    for begin, end in pairwise(offsets.tolist()):
        row, jobs = slice(begin, end), np.arange(end - begin)
        drafts.order[row] = jobs
        if p[row].any():
            draft = first_draft(p[row], d[row], Limits())
            drafts.order[row] = np.argsort(draft.finish, kind="stable")
            line = new_line(drafts.order[row], draft.p, draft.d, np.ones_like(jobs))
            appraise(draft, line, jobs, 0, drafts.surcharge[row], drafts.margin[row])
    return drafts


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


@kernel
def appraise(draft: Draft, line: Line, jobs: Ints, start: int, surcharge: Floats32, margin: Floats32) -> None:
    """Price a schedule of the instance's ``jobs``. They can go only where their subproblem has time."""
    span = line.finish[len(jobs) - 1]
    distant = _DISTANT * span / len(jobs)
    for place in range(len(jobs)):
        own = line.job[place]
        job, finish = jobs[own], float(start + line.finish[place])
        paid = payment(draft, job, finish)
        least, least_distant = 0.0, float(span)
        for wanted in (float(draft.d[job]), draft.turn[job]):
            elsewhere = min(max(wanted, start + draft.p[job]), start + span)
            more = payment(draft, job, elsewhere) - paid
            least = min(least, more)
            if abs(elsewhere - finish) > distant:
                least_distant = min(least_distant, more)
        surcharge[own], margin[own] = -least, least_distant
