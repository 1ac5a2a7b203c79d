"""How far a cost is from the optimum, as a figure and in words."""

from decimal import ROUND_CEILING, Context, Decimal

AFTER_ROUNDING = " for the rounded numbers"

_WEAKEST_GUARANTEE = 1.5  # Times the bound. A bound that is further off says more of itself than of the plan.


def gap_percent(total: float, optimum: float) -> float:
    """The paper's gap, which divides by the method's total and not by the optimum."""
    return 100 * (total - optimum) / total if total else 0.0


def says_something(cost: float, lower_bound: float) -> bool:
    """Whether a bound is near enough to the cost to be shown to people."""
    return 0 < cost <= _WEAKEST_GUARANTEE * lower_bound


def guarantee(cost: float, lower_bound: float | None) -> str:
    """Say how far above the optimum a cost can be. The figure is rounded up, so that it stays true."""
    if lower_bound is None or not says_something(cost, lower_bound):
        return "not proven optimal"
    excess = Context(prec=2, rounding=ROUND_CEILING).divide(
        100 * Decimal(cost - lower_bound), Decimal(lower_bound)
    )
    return f"at most {excess:f}% above the optimum"
