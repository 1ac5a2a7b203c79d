"""Mean gap, deviation and time of benchmark results."""

from collections.abc import Sequence

import pandas as pd

from horda_jobs._attempt import FAILED

SERIES = ["method", "model", "decomposition"]
_BAND_WIDTH = 50
_MOST_SIZES_UNBANDED = 16


def summarise(results: pd.DataFrame, by: Sequence[str] = ("n",)) -> pd.DataFrame:
    """One row for each value of the columns `by` and each series, in order of first appearance.

    The gap figures cover the `proven` instances only. `unfinished` counts failures and solves
    that a limit cut short.
    """
    marked = results.assign(unfinished=results["status"].isin([FAILED, "time_limit", "memory_limit"]))
    summary = marked.groupby([*by, *SERIES], dropna=False, sort=False, observed=True).agg(
        instances=("status", "size"),
        proven=("gap_percent", "count"),
        unfinished=("unfinished", "sum"),
        gap_mean=("gap_percent", "mean"),
        gap_deviation=("gap_percent", "std"),
        gap_max=("gap_percent", "max"),
        seconds_mean=("seconds", "mean"),
    )
    flat = summary.reset_index()
    return flat.sort_values(list(by), kind="stable", ignore_index=True) if by else flat


def size_bands(n: pd.Series) -> pd.Series:
    """Ordered labels for the sizes: each its own, or bands of 50 as in the paper when there are many."""
    band = n // _BAND_WIDTH if n.nunique() > _MOST_SIZES_UNBANDED else n
    ends = n.groupby(band).agg(["min", "max"])
    labels = {key: f"{low}" if low == high else f"{low}-{high}" for key, low, high in ends.itertuples()}
    return band.map(labels).astype(pd.CategoricalDtype(list(labels.values()), ordered=True))
