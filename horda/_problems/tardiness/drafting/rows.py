"""Drafts of subproblems, as labels store them and the network reads them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Floats32, Ints
from horda._kernels.decorators import kernel, variable
from horda._kernels.limits import Limits
from horda._problems.search.moves import Line, new_line
from horda._problems.tardiness.drafting.appraisal import (
    Interval,
    LocalPrices,
    appraise,
    list_options,
    new_local_prices,
    shift_prices,
)
from horda._problems.tardiness.drafting.draft import Draft, first_draft


class Drafts(NamedTuple):
    """A good schedule for each of some subproblems, which stand end to end, and how prices judge it.

    Attributes
    ----------
    order
        By place: the job there, counted from the first of its subproblem.
    surcharge
        By job: what it pays in tardiness and for its time, above what it would at its cheapest place.
        Prices are adjusted to the subproblem, and a job that is far from the decision counts for less.
    margin
        By job: how much more it would pay if it were sent far away, and more again if that move has
        little to do with the decision. Near ties have the least.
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
            _appraise_whole(
                new_local_prices(len(jobs)), draft, line, jobs, drafts.surcharge[row], drafts.margin[row]
            )
    return drafts


@kernel
def _appraise_whole(
    prices: LocalPrices, draft: Draft, line: Line, jobs: Ints, surcharge: Floats32, margin: Floats32
) -> None:
    list_options(prices, draft, line, jobs, variable(0))
    shift_prices(prices, line)
    appraise(prices, line, Interval(variable(0), line.finish[len(jobs) - 1]), surcharge, margin)
