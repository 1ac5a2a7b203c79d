"""What is proven of a cost, in words."""

from decimal import ROUND_CEILING, Context, Decimal


def guarantee(cost: float, lower_bound: float | None) -> str:
    """Say how far above the optimum a cost can be. The figure is rounded up, so that it stays true."""
    if not lower_bound:
        return "not proven optimal"
    excess = Context(prec=2, rounding=ROUND_CEILING).divide(
        100 * Decimal(cost - lower_bound), Decimal(lower_bound)
    )
    return f"at most {excess:f}% above the optimum"
