"""The tables that a benchmark prints."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from horda._output.terminal import printable
from horda_jobs._benchmark.findings import contradictions, tuning_verdicts
from horda_jobs._benchmark.gaps import Gap, definition, gap_text
from horda_jobs._benchmark.seeds import over_seeds
from horda_jobs._benchmark.summary import SERIES, needs_gap_to_best, size_bands, summarise, with_gaps
from horda_jobs._tables import format_table

MARGIN_TITLE = "+-95%"
_CLASS = ["pmax", "rdd", "tf"]


def benchmark_tables(results: pd.DataFrame, gap: Gap = "paper") -> str:
    """A table by size and method, after one by class if the grid has several. Seeds and findings follow."""
    tables, results = [], with_gaps(results, gap)
    by = ["family"] * bool((results["family"] != "uniform").any()) + _CLASS
    if len(results[by].drop_duplicates()) > 1:
        tables.append(_table(summarise(results, by), by))
    by_size = summarise(results.assign(n=size_bands(results["n"])))
    if results["n"].nunique() > 1:
        by_size = pd.concat([by_size, summarise(results.assign(n="all"))], ignore_index=True)
    remarks = [f"The gap is {definition(gap)}."] * (gap != "paper")
    remarks += tuning_verdicts(results, gap) + contradictions(results)
    tables.append(_table(by_size, ["n"]))
    if (seeds := over_seeds(results)) is not None:
        tables += ["Over the seeds' mean gaps:", _seeds_table(seeds)]
    return "\n\n".join([*tables, *map(printable, remarks)])


def figures(column: pd.Series, show: Callable[[Any], str] = gap_text) -> list[str]:
    """A column as text, with a dash where there is no figure."""
    return ["-" if pd.isna(value) else show(value) for value in column]


def gaps(summary: pd.DataFrame, name: str = "gap_mean") -> list[str]:
    """A column of gaps as text, with a mark where some were taken to a bound."""
    cells = zip(figures(summary[name]), summary["bounded"], strict=True)
    return [f"<={text}" if bounded else text for text, bounded in cells]


def _seeds_table(seeds: pd.DataFrame) -> str:
    names = [name for name in ["n", *SERIES] if seeds[name].notna().any()]
    columns = {name: figures(seeds[name], str) for name in names}
    columns["seeds"] = figures(seeds["seeds"], "{:.0f}".format)
    if seeds["failed"].any():
        columns["failed"] = figures(seeds["failed"], str)
    columns["gap %"] = gaps(seeds)
    titles = {MARGIN_TITLE: "gap_margin", "deviation": "gap_deviation", "best": "gap_min", "worst": "gap_max"}
    columns |= {title: figures(seeds[name]) for title, name in titles.items()}
    return format_table(columns, text_columns=len(names))


def _table(summary: pd.DataFrame, by: list[str]) -> str:
    """Columns that would say nothing are left out."""
    names = [name for name in [*by, *SERIES] if summary[name].notna().any()]
    counts = ["instances"]
    if (summary["proven"] < summary["instances"]).any():
        counts.append("proven")
    counts += [name for name in ("unfinished", "failed", "overran") if summary[name].any()]
    if (summary["scored"] + summary["failed"] < summary["instances"]).any():
        counts.append("scored")
    columns = {name: figures(summary[name], str) for name in names + counts}
    columns |= {
        "gap %": gaps(summary),
        MARGIN_TITLE: figures(summary["gap_margin"]),
        "deviation": figures(summary["gap_deviation"]),
        "worst": gaps(summary, "gap_max"),
        "optima": figures(summary["reached"], str),
    }
    if needs_gap_to_best(summary):
        columns["to best %"] = figures(summary["gap_to_best"])
        columns[f"its {MARGIN_TITLE}"] = figures(summary["gap_to_best_margin"])
    columns["CPU seconds"] = figures(summary["seconds_mean"], "{:.5f}".format)
    return format_table(columns, text_columns=len(names))
