"""Mean gap, deviation and time of benchmark results."""

import math
from collections.abc import Sequence

import pandas as pd

from horda_jobs._attempt import FAILED

SERIES = ["method", "model", "decomposition"]
_BAND_WIDTH = 50
_MOST_SIZES_UNBANDED = 16


def with_gaps(results: pd.DataFrame) -> pd.DataFrame:
    """Add the `gap` to the optimum or else to the bound, whether it is `bounded` so, and `gap_to_best`."""
    gap = results["gap_percent"].astype(float).fillna(results["gap_to_bound_percent"].astype(float))
    to_best = results["gap_to_best_percent"].astype(float)
    # Older shards have it only where the optimum is proven, and a mean of those alone would mislead.
    is_complete = not (gap.notna() & to_best.isna()).any()
    return results.assign(
        gap=gap,
        bounded=gap.notna() & results["gap_percent"].isna(),
        gap_to_best=to_best if is_complete else math.nan,
    )


def summarise(results: pd.DataFrame, by: Sequence[str] = ("n",)) -> pd.DataFrame:
    """One row for each value of the columns `by` and each series, of results `with_gaps`.

    The gap figures cover the `proven` instances, and the `bounded` ones that have only a lower bound. With
    any of those, the true mean and worst gap are at most these. `unfinished` counts failures and solves that
    a limit cut short. `gap_to_best` is the mean gap to the best plan found, which the true one is at least.
    """
    marked = results.assign(unfinished=results["status"].isin([FAILED, "time_limit", "memory_limit"]))
    summary = marked.groupby([*by, *SERIES], dropna=False, sort=False, observed=True).agg(
        instances=("status", "size"),
        proven=("gap_percent", "count"),
        bounded=("bounded", "sum"),
        unfinished=("unfinished", "sum"),
        gap_mean=("gap", "mean"),
        gap_deviation=("gap", "std"),
        gap_max=("gap", "max"),
        gap_to_best=("gap_to_best", "mean"),
        seconds_mean=("cpu_seconds", "mean"),
    )
    flat = summary.reset_index()
    return flat.sort_values(list(by), kind="stable", ignore_index=True) if by else flat


def needs_gap_to_best(rows: pd.DataFrame) -> bool:
    """Whether results `with_gaps`, or their summary, have it where no optimum is proven."""
    return bool((rows["bounded"].astype(bool) & rows["gap_to_best"].notna()).any())


def size_bands(n: pd.Series) -> pd.Series:
    """Ordered labels for the sizes: each its own, or bands of 50 as in the paper when there are many."""
    band = n // _BAND_WIDTH if n.nunique() > _MOST_SIZES_UNBANDED else n
    ends = n.groupby(band).agg(["min", "max"])
    labels = {key: f"{low}" if low == high else f"{low}-{high}" for key, low, high in ends.itertuples()}
    return band.map(labels).astype(pd.CategoricalDtype(list(labels.values()), ordered=True))
