"""The optimality gap."""


def gap_percent(total: float, optimum: float) -> float:
    """The paper's gap, which divides by the method's total and not by the optimum."""
    return 100 * (total - optimum) / total if total else 0.0
