"""Mean and spread over the networks of several seeds, and over the solver's seeds."""

import pandas as pd

from horda_jobs._benchmark.statistics import margin
from horda_jobs._benchmark.summary import SERIES, size_bands, summarise, to_best_known
from horda_jobs._store.models import SEED_MARK

_SEED = rf"{SEED_MARK}\d+$"


def over_seeds(results: pd.DataFrame) -> pd.DataFrame | None:
    """A row for each size and series of results `with_gaps`, with a model's seeds as one. None without any.

    The figures are of the seeds' mean gaps `to_best_known`, and the interval is that of their mean.
    A series without seeds has only its mean. The best seed, which a model's own name stands for, is left out.
    """
    names = results["model"].astype("string")
    owner = names.str.replace(_SEED, "", regex=True)
    marked = to_best_known(results).assign(owner=owner, is_seed=names.str.contains(_SEED, na=False))
    if not (marked[marked["is_seed"]].groupby("owner")["model"].nunique() > 1).any():
        return None
    has_seeds = marked.groupby(["owner", "root"], dropna=False)["is_seed"].transform("any")
    rows = marked[marked["is_seed"] | ~has_seeds]
    sizes: list[pd.Series | str] = [size_bands(rows["n"])]
    if rows["n"].nunique() > 1:
        sizes.append("all")
    return pd.concat([_pooled(rows.assign(n=each)) for each in sizes], ignore_index=True)


def over_solver_seeds(results: pd.DataFrame) -> pd.DataFrame | None:
    """The same for each series of results `with_each_gap` that was repeated, over all sizes."""
    rows = to_best_known(results[results["solver_seed"].notna()]).assign(n="all")
    return _spread(summarise(rows, ["n", "solver_seed"]), "solver_seed") if len(rows) else None


def _pooled(rows: pd.DataFrame) -> pd.DataFrame:
    each = summarise(rows)
    each["model"] = each["model"].astype("string").str.replace(_SEED, "", regex=True)
    return _spread(each, "model")


def _spread(each: pd.DataFrame, seed: str) -> pd.DataFrame:
    """From a summary with a row for each value of the column `seed`."""
    pooled = each.groupby(["n", *SERIES], dropna=False, sort=False, observed=True).agg(
        seeds=(seed, "count"),
        instances=("instances", "max"),
        failed=("failed", "sum"),
        gap_mean=("gap_mean", "mean"),
        gap_deviation=("gap_mean", "std"),
        gap_min=("gap_mean", "min"),
        gap_max=("gap_mean", "max"),
        seconds_mean=("seconds_mean", "mean"),
    )
    pooled["gap_margin"] = margin(pooled["gap_deviation"], pooled["seeds"])
    spread = ["seeds", "gap_min", "gap_max"]
    pooled[spread] = pooled[spread].where(pooled["seeds"] > 1, axis="index")
    return pooled.reset_index()
