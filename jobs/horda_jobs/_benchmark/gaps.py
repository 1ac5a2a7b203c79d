"""The two definitions of a gap, and how one is written."""

import math
from collections.abc import Callable, Iterable
from typing import Any, Literal, get_args

from horda._for_batch import require_choice

Gap = Literal["paper", "literature"]
"""The paper's gap divides by the method's cost, and the literature's by the optimum."""

GAPS = {
    "gap_percent": "optimum",
    "gap_to_bound_percent": "lower_bound",
    "gap_to_best_percent": "best_objective",
}
"""Each stored column of gaps, with the total that it is taken to."""

_MOST_DECIMALS = 10  # Beyond them lies only the rounding of floats.


def gaps_between(costs: Any, totals: Any, gap: Gap) -> Any:
    """In percent, for two pandas columns.

    The literature's is NaN for a total of 0, whatever the cost, so that all means cover the same instances.
    """
    require_choice("gap", gap, get_args(Gap))
    excess = 100 * (costs - totals)
    return (excess / costs).mask(excess == 0, 0.0) if gap == "paper" else excess / totals.where(totals > 0)


def definition(gap: Gap) -> str:
    """The formula in words."""
    if gap == "paper":
        return "100 * (cost - optimum) / cost"
    return "100 * (cost - optimum) / optimum, leaving out instances whose optimum is 0"


def gap_text(percent: float, decimals: int = 4, digits: int = 2) -> str:
    """With so many `decimals`, and more if a small gap needs them to show so many `digits`."""
    needed = digits - 1 - math.floor(math.log10(abs(percent))) if percent else 0
    text = f"{percent:z.{max(decimals, min(needed, _MOST_DECIMALS))}f}"
    least = text.index(".") + 1 + decimals
    return text[:least] + text[least:].rstrip("0")


def gap_format(percents: Iterable[float], decimals: int = 4) -> Callable[[float], str]:
    """One precision for a table: the finest that `gap_text` gives any of these."""
    texts = [gap_text(percent, decimals) for percent in percents if not math.isnan(percent)]
    finest = max((len(text.partition(".")[2]) for text in texts), default=decimals)
    return lambda percent: f"{percent:z.{finest}f}"
