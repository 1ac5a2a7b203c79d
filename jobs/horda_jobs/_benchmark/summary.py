"""Mean gap, interval and time of benchmark results, and the names of their series."""

import math
from collections.abc import Sequence

import pandas as pd

from horda_jobs._attempt import FAILED
from horda_jobs._benchmark.gaps import GAPS, Gap, gaps_between
from horda_jobs._benchmark.statistics import margin
from horda_jobs._own.reference import searches_on

SERIES = ["method", "model", "decomposition", "root"]
"""What tells one contender's rows from another's. `root` is empty unless several are read together."""

_AVERAGED = ["objective", "cpu_seconds", "seconds", *GAPS, "gap", "gap_to_best", "gap_to_known"]
_BAND_WIDTH = 50
_MOST_SIZES_UNBANDED = 16


def with_gaps(results: pd.DataFrame, gap: Gap = "paper") -> pd.DataFrame:
    """Add the `gap` to the optimum or else to the bound, whether it is `bounded` so, and `gap_to_best`.

    The solver's seeds become one row of means, since it is the instances that are independent.
    """
    return with_seeds_averaged(with_each_gap(results, gap))


def with_seeds_averaged(rows: pd.DataFrame) -> pd.DataFrame:
    """Of results `with_each_gap`. An instance on which any seed failed counts as failed."""
    if rows["solver_seed"].isna().all():
        return rows
    runs = rows.groupby(["instance_id", *SERIES], dropna=False, sort=False)
    has_failed = runs["status"].transform(lambda statuses: (statuses == FAILED).any()).astype(bool)
    means = runs[_AVERAGED].transform("mean").mask(has_failed, axis="index")
    rows = rows.assign(**means, status=rows["status"].mask(has_failed, FAILED))
    return rows[runs.cumcount() == 0]


def with_each_gap(results: pd.DataFrame, gap: Gap) -> pd.DataFrame:
    """As `with_gaps`, with a row for each of the solver's seeds."""
    to_optimum, to_bound, to_best = (
        (
            results[stored] if gap == "paper" else gaps_between(results["objective"], results[total], gap)
        ).astype(float)
        for stored, total in GAPS.items()
    )
    bounded = results["gap_percent"].isna() & to_bound.notna()
    known = to_optimum.mask(bounded, to_bound)
    # Older shards have it only where the optimum is proven, and a mean of those alone would mislead.
    is_complete = not (known.notna() & to_best.isna()).any()
    return results.assign(
        gap=known,
        bounded=bounded,
        gap_to_best=to_best if is_complete else math.nan,
        gap_to_known=to_optimum.where(results["optimum"].notna(), to_best.fillna(_to_best_row(results, gap))),
        root=results.get("root"),
        solver_seed=results.get("solver_seed"),
    )


def _to_best_row(results: pd.DataFrame, gap: Gap) -> pd.Series:
    """Older shards do not record the best plan."""
    least = results.groupby("instance_id")["objective"].transform("min")
    return gaps_between(results["objective"], results["best_objective"].fillna(least), gap).astype(float)


def to_best_known(results: pd.DataFrame) -> pd.DataFrame:
    """Results `with_gaps`, with the best plan for any bound. A weak one makes all methods look alike."""
    return results.assign(gap=results["gap_to_known"], bounded=False)


def summarise(results: pd.DataFrame, by: Sequence[str] = ("n",)) -> pd.DataFrame:
    """One row for each value of the columns `by` and each series, of results `with_gaps`.

    `proven` instances have a known optimum, and the series `reached` some of those. The gap figures cover the
    `scored` instances, among them the `bounded` ones that have only a lower bound. With any of those, the
    true mean and worst gap are at most these. `gap_margin` is half the 95% interval of the mean. `unfinished`
    counts the `failed` solves and those that a limit cut short, but no search that used its time.
    `gap_to_best` is the mean gap to the best plan found, which the true one is at least.
    """
    is_search = results["method"].map({method: searches_on(method) for method in results["method"].unique()})
    is_cut_short = (results["status"] == "time_limit") & ~is_search.astype(bool)
    marked = results.assign(
        unfinished=results["status"].isin([FAILED, "memory_limit"]) | is_cut_short,
        failed=results["status"] == FAILED,
        overran=results["overran"].eq(True),
        reached=results["gap_percent"] == 0,
    )
    summary = marked.groupby([*by, *SERIES], dropna=False, sort=False, observed=True).agg(
        instances=("status", "size"),
        proven=("optimum", "count"),
        scored=("gap", "count"),
        **{name: (name, "sum") for name in ("bounded", "unfinished", "failed", "overran", "reached")},
        gap_mean=("gap", "mean"),
        gap_deviation=("gap", "std"),
        gap_max=("gap", "max"),
        gap_to_best=("gap_to_best", "mean"),
        gap_to_best_deviation=("gap_to_best", "std"),
        scored_to_best=("gap_to_best", "count"),
        seconds_mean=("cpu_seconds", "mean"),
    )
    flat = summary.assign(
        gap_margin=margin(summary["gap_deviation"], summary["scored"]),
        gap_to_best_margin=margin(summary["gap_to_best_deviation"], summary["scored_to_best"]),
    ).reset_index()
    return flat.sort_values(list(by), kind="stable", ignore_index=True) if by else flat


def list_series(rows: pd.DataFrame) -> pd.DataFrame:
    """Each series once, with its name in the column `series`. A name has only what tells series apart."""
    series = rows[SERIES].drop_duplicates(ignore_index=True)
    varying = [column for column in SERIES[1:] if series[column].nunique() > 1]
    details = [", ".join(row[varying].dropna()) for _, row in series.iterrows()]
    pairs = zip(series["method"], details, strict=True)
    return series.assign(series=[f"{method} ({detail})" if detail else method for method, detail in pairs])


def with_series(rows: pd.DataFrame) -> pd.DataFrame:
    """Add to results `with_gaps` the column `series`."""
    return rows.merge(list_series(rows), on=SERIES, how="left")


def needs_gap_to_best(rows: pd.DataFrame) -> bool:
    """Whether results `with_gaps`, or their summary, have it where no optimum is proven."""
    return bool((rows["bounded"].astype(bool) & rows["gap_to_best"].notna()).any())


def size_bands(n: pd.Series) -> pd.Series:
    """Ordered labels for the sizes: each its own, or bands of 50 as in the paper when there are many."""
    band = n // _BAND_WIDTH if n.nunique() > _MOST_SIZES_UNBANDED else n
    ends = n.groupby(band).agg(["min", "max"])
    labels = {key: f"{low}" if low == high else f"{low}-{high}" for key, low, high in ends.itertuples()}
    return band.map(labels).astype(pd.CategoricalDtype(list(labels.values()), ordered=True))
