"""Wires the weighted exact solver together."""

import contextlib

import numpy as np

from horda._kernels import interpreter
from horda._kernels.limits import LimitReached, Limits
from horda._model.incumbent import Incumbent
from horda._problems.prices.pricing import Pricing
from horda._problems.prices.tariff import new_tariff
from horda._problems.weighted.exact.jobs import WeightedJobs
from horda._problems.weighted.exact.labels import Charges
from horda._problems.weighted.exact.precedence import Facts, NothingBetter, deduce, new_facts
from horda._problems.weighted.exact.relaxations import Fillings
from horda._problems.weighted.exact.slots import MOST_JOBS, Allowance, lay_slots
from horda._problems.weighted.exact.sublimation import Sublimation
from horda._problems.weighted.exact.subsets import MOST_IN_A_SET, Ceiling, order_by_subsets

_BYTES_A_SLOT = 80
_SUBSET_BYTES_A_NODE = 4  # Subsets are tried first, for about as long as laying out the slots would take.


def _slot_count(best: Incumbent) -> int:
    """The horizon, in the largest unit that divides all processing times."""
    return int(best.p.sum() // np.gcd.reduce(best.p))


def solve_exactly(best: Incumbent, pricing: Pricing, limits: Limits) -> None:
    """Offer an optimal order and prove it. Jobs need positive lengths and weights, an order and a bound."""
    jobs, limits = WeightedJobs(best.p, best.d, best.w), limits.share()
    if len(jobs.p) > MOST_JOBS:
        raise LimitReached("memory_limit")
    with contextlib.suppress(NothingBetter):
        facts = new_facts(jobs, limits)
        windows = pricing.windows(best.cost - 1, limits)
        deduce(jobs, facts, windows["first"], windows["last"], limits)
        if len(jobs.p) > MOST_IN_A_SET:
            by_slots(best, facts, pricing, limits)
        else:
            _by_either(best, facts, pricing, limits)
    best.raise_bound(best.cost)


def _by_either(best: Incumbent, facts: Facts, pricing: Pricing, limits: Limits) -> None:
    """Few jobs can have very many subsets, and fine units make very many slots. Seldom do both happen."""
    brief = limits.share()
    brief.memory = min(
        brief.held + 2**20 + _SUBSET_BYTES_A_NODE * len(best.p) * _slot_count(best),
        np.inf if limits.memory is None else limits.memory,
    )
    for solver, its_limits in (by_subsets, brief), (by_slots, limits.share()):
        try:
            return solver(best, facts, pricing, its_limits)
        except LimitReached as reached:
            if reached.status == "time_limit":
                raise
    return by_subsets(best, facts, pricing, limits)


def by_subsets(best: Incumbent, facts: Facts, pricing: Pricing, limits: Limits) -> None:
    quote = pricing.quote
    ceiling = Ceiling(best.cost - 1, quote.tariff, quote.payments, 2 * quote.error)
    best.offer(order_by_subsets(WeightedJobs(best.p, best.d, best.w), facts, ceiling, limits))


def by_slots(best: Incumbent, facts: Facts, pricing: Pricing, limits: Limits) -> None:
    jobs, quote, count = WeightedJobs(best.p, best.d, best.w), pricing.quote, _slot_count(best)
    limits.require(_BYTES_A_SLOT * count)
    interpreter.end_turn()  # Plain Python would not get far.
    slot_length = int(jobs.p.sum()) // count
    allowance = Allowance(quote.tariff, quote.payments + quote.slack(best.cost - 1))
    slots = lay_slots(jobs, facts, slot_length, allowance, limits)
    Sublimation(best, slot_length, quote.payments, limits).run(Fillings(jobs, facts, slots, limits))


def warm_up(best: Incumbent, limits: Limits) -> None:
    """Take each step of `by_slots` once, to compile it. A true proof of few jobs ends before the last."""
    jobs, n = WeightedJobs(best.p, best.d, best.w), len(best.p)
    facts, free = new_facts(jobs, limits), new_tariff(np.array([0.0, jobs.p.sum()]), np.zeros(1))
    fillings = Fillings(
        jobs, facts, lay_slots(jobs, facts, 1, Allowance(free, np.full(n, np.inf)), limits), limits
    )
    charges = Charges(np.append(jobs.w, 0), np.append(jobs.d, 0), np.zeros(n + 1, np.int64), 1)
    most, path = best.cost_of(np.arange(n)), np.empty(n, np.int64)
    fillings.cheapest(charges, path)
    fillings.prune(charges, most)
    paths = fillings.linked(charges, most)
    paths.cheapest(charges, path)
    paths.prune(charges, most)
    paths.insist_on(np.arange(1), 1, charges, most)
