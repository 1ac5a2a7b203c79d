"""The tables that a benchmark prints."""

import pandas as pd

from horda_jobs._benchmark.summary import SERIES, needs_gap_to_best, size_bands, summarise, with_gaps
from horda_jobs._tables import format_table

_CLASS = ["pmax", "rdd", "tf"]


def benchmark_tables(results: pd.DataFrame) -> str:
    """A table by size and method, after one by class if the grid has several classes."""
    tables, results = [], with_gaps(results)
    by = ["family"] * bool((results["family"] != "uniform").any()) + _CLASS
    if len(results[by].drop_duplicates()) > 1:
        tables.append(_table(summarise(results, by), by))
    by_size = summarise(results.assign(n=size_bands(results["n"])))
    if results["n"].nunique() > 1:
        by_size = pd.concat([by_size, summarise(results.assign(n="all"))], ignore_index=True)
    return "\n\n".join([*tables, _table(by_size, ["n"])])


def figures(column: pd.Series, pattern: str) -> list[str]:
    """A column as text, with a dash where there is no figure."""
    return ["-" if pd.isna(value) else pattern.format(value) for value in column]


def gaps(summary: pd.DataFrame, name: str = "gap_mean") -> list[str]:
    """A column of gaps as text, with a mark where some were taken to a bound."""
    cells = zip(figures(summary[name], "{:.4f}"), summary["bounded"], strict=True)
    return [f"<={text}" if bounded else text for text, bounded in cells]


def _table(summary: pd.DataFrame, by: list[str]) -> str:
    """Columns that would say nothing are left out."""
    names = [name for name in [*by, *SERIES] if summary[name].notna().any()]
    counts = ["instances"]
    if (summary["proven"] < summary["instances"]).any():
        counts.append("proven")
    if summary["unfinished"].any():
        counts.append("unfinished")
    columns = {name: figures(summary[name], "{}") for name in names + counts}
    columns |= {
        "gap %": gaps(summary),
        "deviation": figures(summary["gap_deviation"], "{:.4f}"),
        "worst": gaps(summary, "gap_max"),
    }
    if needs_gap_to_best(summary):
        columns["to best %"] = figures(summary["gap_to_best"], "{:.4f}")
    columns["CPU seconds"] = figures(summary["seconds_mean"], "{:.5f}")
    return format_table(columns, text_columns=len(names))
