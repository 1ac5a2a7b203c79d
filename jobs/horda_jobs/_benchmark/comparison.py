"""Two series, paired by instance."""

from typing import Any, NamedTuple

import pandas as pd

from horda import UsageError
from horda_jobs._benchmark.gaps import Gap, definition, gap_text
from horda_jobs._benchmark.statistics import Difference, paired_difference
from horda_jobs._benchmark.summary import to_best_known


class Comparison(NamedTuple):
    """Series `a` and `b`, over the `pairs` of instances on which both have a gap."""

    a: str
    b: str
    gap: Gap
    pairs: int
    left_out: int
    """Instances on which only one of them has a gap, or neither."""
    unproven: int
    """Pairs whose gaps are to the best plan found, as no optimum is known."""
    mean_a: float
    mean_b: float
    difference: Difference

    def record(self) -> dict[str, Any]:
        """What ``--format json`` prints."""
        fields = self._asdict()
        return {key: fields[key] for key in fields if key != "difference"} | self.difference._asdict()

    @property
    def figures(self) -> str:
        """The difference on one line."""
        mean, low, high, wins, ties, losses, p_value, side = self.difference
        interval = "" if pd.isna(low) else f" (95% interval {gap_text(low)} to {gap_text(high)})"
        against = ", against the mean" if side == ("b" if mean < 0 else "a") else ""
        counts = f"wins {wins:,}, ties {ties:,}, losses {losses:,}"
        return f"{gap_text(mean)}{interval}; {counts}; p = {p_value:.2g}{against}"

    @property
    def better(self) -> str | None:
        """The series with the lower gap, if that is more than chance."""
        if not self.difference.is_shown:
            return None
        return self.a if self.difference.mean_difference < 0 else self.b

    def text(self) -> str:
        """What ``compare`` prints."""
        lines = [
            f"A: {self.a}, mean gap {gap_text(self.mean_a)}%",
            f"B: {self.b}, mean gap {gap_text(self.mean_b)}%",
            f"Instances paired: {self.pairs:,}. The gap is {definition(self.gap)}.",
        ]
        if self.unproven:
            lines.append(f"On {self.unproven:,} of them the best plan found stands in for the optimum.")
        if self.left_out:
            lines.append(f"Left out: {self.left_out:,}, where A or B failed, was not run or has no gap.")
        verdict = f"{self.better} is better." if self.better else "This does not show that either is better."
        return "\n".join([*lines, f"A less B: {self.figures}", verdict])


def compare_series(rows: pd.DataFrame, a: str, b: str, gap: Gap) -> Comparison:
    """Pair two of the series in results `with_series`, whose gaps are of the kind `gap`."""
    scored = to_best_known(rows)
    ours, theirs = (scored[scored["series"] == name].set_index("instance_id") for name in (a, b))
    both = pd.DataFrame({"a": ours["gap"], "b": theirs["gap"]})
    pairs = both.dropna()
    if pairs.empty:
        shared = ours.index.intersection(theirs.index)
        why = "there is none on which both have a gap" if len(shared) else "they were run on different ones"
        raise UsageError(f"{a} and {b} cannot be paired by instance: {why}.")
    unproven = int(ours["optimum"][pairs.index].isna().sum())
    means = float(pairs["a"].mean()), float(pairs["b"].mean())
    difference = paired_difference(pairs["a"], pairs["b"])
    return Comparison(a, b, gap, len(pairs), len(both) - len(pairs), unproven, *means, difference)
