"""What is known of an instance's optimum."""

import math
from collections.abc import Iterable
from typing import Any


def known_totals(costs: Iterable[Any], bounds: Iterable[Any], stated: float | None) -> dict[str, Any]:
    """From the costs of plans and from lower bounds, any of which may be None.

    An optimum that the list has `stated` stands in for a proof, unless a plan or a bound contradicts it.
    """
    best = min((cost for cost in costs if cost is not None), default=None)
    bound = max((bound for bound in bounds if bound is not None), default=None)
    if best is not None and best <= (bound or 0):
        optimum = best
    elif stated is None or is_below(best, stated) or is_below(stated, bound):
        optimum = None
    else:
        optimum = stated if best is None or is_below(stated, best) else best
    return {"optimum": optimum, "lower_bound": bound, "best_objective": best}


def is_below(total: float | None, other: float | None) -> bool:
    """Whether both are known, and the first is less by more than the rounding of floats."""
    if total is None or other is None:
        return False
    return total < other and not math.isclose(total, other, rel_tol=1e-13)
