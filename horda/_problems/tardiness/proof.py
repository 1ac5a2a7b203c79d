"""The way to a proof, which `exact` and `auto` share. Each stage leaves a better order or a better bound."""

import numpy as np

from horda._kernels.limits import LimitReached, Limits
from horda._model.incumbent import Incumbent
from horda._problems.prices.pricing import Pricing
from horda._problems.prices.search import follow_prices
from horda._problems.stages import Stages
from horda._problems.tardiness.baseline import baseline_order
from horda._problems.tardiness.exact.graph import GraphTooLarge
from horda._problems.tardiness.exact.solver import explore, solve_exactly
from horda._problems.tardiness.polish import improve

_ALWAYS_SMALL = 200  # Jobs.
_OFTEN_SMALL = 2000  # Jobs.
_PRICES_FIRST = 5000  # Jobs. A graph takes at least n squared steps as a rule, and a limit may come first.
_WORTH_EXPLORING = 4000  # Jobs.
_EXPLORED_SHARE = 8
# Local search before the graph: a cheaper order prunes more of it, and these take little time beside it.
_REACH_BEFORE_THE_GRAPH = 128
_WINDOW_BEFORE_THE_GRAPH = 120


def first_bound(best: Incumbent) -> None:
    """A bound in O(n log n), which is the optimum if no job need be late or none can be on time.

    The kth job to end does so no sooner than under SPT, and pairing ends and due dates in order costs least.
    """
    best.raise_bound(int(np.maximum(np.cumsum(np.sort(best.p)) - best.d, 0).sum()))


def offer_simple_orders(best: Incumbent) -> None:
    first_bound(best)
    best.offer(np.argsort(best.p, kind="stable"))
    best.offer(np.arange(len(best.p)))


def offer_baseline(best: Incumbent) -> None:
    if not best.has_fallback:
        best.offer(baseline_order(best.p, best.d))
        best.has_fallback = True


def price(best: Incumbent, limits: Limits, pricing: Pricing | None = None) -> None:
    """The method `prices`."""
    offer_simple_orders(best)
    if not best.proven:
        offer_baseline(best)
        follow_prices(best, pricing or Pricing(best.p, best.d, best.w), limits)


def prove(best: Incumbent, limits: Limits, share_for_the_graph: float | None = None) -> None:
    """Find an optimal order. The pruned graph, which comes last, may be held to a share of the time."""
    jobs = len(best.p)
    first_bound(best)
    if jobs > _ALWAYS_SMALL:
        offer_simple_orders(best)
    if jobs <= _PRICES_FIRST and not best.proven:
        try:
            # With more sets than this, prices take less time than they save. Few long lists stay below it,
            # so those give up sooner.
            solve_exactly(best, limits, most_sets=60_000 + 40 * jobs if jobs <= _OFTEN_SMALL else 15 * jobs)
        except GraphTooLarge:
            pass
        except LimitReached as reached:
            if reached.status == "time_limit":
                raise
    if not best.proven:
        prove_by_prices(best, limits, share_for_the_graph)


def prove_by_prices(best: Incumbent, limits: Limits, share_for_the_graph: float | None = None) -> None:
    pricing = Pricing(best.p, best.d, best.w)
    price(best, limits, pricing)
    improve(best, _REACH_BEFORE_THE_GRAPH, _WINDOW_BEFORE_THE_GRAPH, limits)
    with Stages(best, limits) as stages:
        stages.run(lambda best, limits: _search_pruned_graph(best, pricing, limits), share_for_the_graph)


def _search_pruned_graph(best: Incumbent, pricing: Pricing, limits: Limits) -> None:
    if len(best.p) >= _WORTH_EXPLORING:
        # The graph grows about as the cube of the ceiling's height, so a better order first is cheap.
        explore(best, limits, pricing.windows(best.cost, limits, 1 / _EXPLORED_SHARE))
    if not best.proven:
        solve_exactly(best, limits, pricing.windows(best.cost, limits))
