"""The tables that a benchmark prints."""

from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from horda import FACTORY_FAMILIES, SHOP_FAMILIES
from horda._for_batch import printable
from horda_jobs._benchmark.findings import contradictions, tuning_verdicts
from horda_jobs._benchmark.gaps import Gap, definition, gap_format
from horda_jobs._benchmark.seeds import over_seeds, over_solver_seeds
from horda_jobs._benchmark.summary import (
    SERIES,
    needs_gap_to_best,
    size_bands,
    summarise,
    with_each_gap,
    with_seeds_averaged,
)
from horda_jobs._generate.likeness import FAMILY
from horda_jobs._tables import format_table

MARGIN_TITLE = "+-95%"
_CLASS = ["pmax", "rdd", "tf"]
_SHAREABLE = (*_CLASS, *SERIES[1:], "instances", "proven", "scored", "optima")
_WIDTH = 100


def benchmark_tables(results: pd.DataFrame, gap: Gap = "paper") -> str:
    """A table by size and method, after one by class if the grid has several. Seeds and findings follow."""
    each_seed = with_each_gap(results, gap)
    tables, results = [], with_seeds_averaged(each_seed)
    by = _CLASS if (results["family"] == "uniform").all() else ["family", *_CLASS]
    if len(results[by].drop_duplicates()) > 1:
        by_class = summarise(results, by)
        if "family" in by:  # A shop's family and a user's list have no such class, and store zeros for it.
            is_classless = by_class["family"].isin([*SHOP_FAMILIES, *FACTORY_FAMILIES, FAMILY])
            by_class[_CLASS] = by_class[_CLASS].mask(is_classless)
        tables.append(_table(by_class, by))
    by_size = summarise(results.assign(n=size_bands(results["n"])))
    if results["n"].nunique() > 1:
        by_size = pd.concat([by_size, summarise(results.assign(n="all"))], ignore_index=True)
    remarks = [] if gap == "paper" else [f"The gap is {definition(gap)}."]
    remarks += tuning_verdicts(results, gap) + contradictions(results)
    tables.append(_table(by_size, ["n"]))
    if (seeds := over_seeds(results)) is not None:
        tables += [
            "Over the seeds' mean gaps, to the optimum or else to the best plan found:",
            _seeds_table(seeds),
        ]
    if (repeats := over_solver_seeds(each_seed)) is not None:
        tables += ["Above, the solver's seeds are averaged. Over their own mean gaps:", _seeds_table(repeats)]
    return "\n\n".join([*tables, *map(printable, remarks)])


def figures(column: pd.Series, show: Callable[[Any], str]) -> list[str]:
    """A column as text, with a dash where there is no figure."""
    return ["-" if pd.isna(value) else show(value) for value in column]


def gaps(summary: pd.DataFrame, name: str = "gap_mean", like: Iterable[float] | None = None) -> list[str]:
    """A column of gaps as text, with the decimals that those `like` it need, and a mark for a bound."""
    texts = figures(summary[name], gap_format(summary[name] if like is None else like))
    if name not in ("gap_mean", "gap_max") or "bounded" not in summary:
        return texts
    return [f"<={text}" if bounded else text for text, bounded in zip(texts, summary["bounded"], strict=True)]


def _seeds_table(seeds: pd.DataFrame) -> str:
    names = {name: figures(seeds[name], str) for name in ["n", *SERIES] if seeds[name].notna().any()}
    columns = {"seeds": figures(seeds["seeds"], "{:.0f}".format)}
    if seeds["failed"].any():
        columns["failed"] = figures(seeds["failed"], str)
    titles = {"gap %": "gap_mean", MARGIN_TITLE: "gap_margin", "deviation": "gap_deviation"}
    titles |= {"best": "gap_min", "worst": "gap_max"}
    columns |= {title: gaps(seeds, name, seeds["gap_mean"]) for title, name in titles.items()}
    return format_table(names | columns, text_columns=len(names))


def _table(summary: pd.DataFrame, by: list[str]) -> str:
    """Columns that would say nothing are left out. Where the bound is weak, the best plan comes first."""
    names = {name: figures(summary[name], _label) for name in [*by, *SERIES] if summary[name].notna().any()}
    counts = ["instances"]
    if (summary["proven"] < summary["instances"]).any():
        counts.append("proven")
    counts += [name for name in ("unfinished", "failed", "overran") if summary[name].any()]
    if (summary["scored"] + summary["failed"] < summary["instances"]).any():
        counts.append("scored")
    columns = {name: figures(summary[name], str) for name in counts}
    titles = {
        "gap %": "gap_mean",
        MARGIN_TITLE: "gap_margin",
        "deviation": "gap_deviation",
        "worst": "gap_max",
    }
    if needs_gap_to_best(summary):
        titles = {"to best %": "gap_to_best", MARGIN_TITLE: "gap_to_best_margin", "gap %": "gap_mean"}
    leading = summary[next(iter(titles.values()))]
    columns |= {title: gaps(summary, name, leading) for title, name in titles.items()}
    columns["optima"] = figures(summary["reached"], str)
    columns["CPU seconds"] = figures(summary["seconds_mean"], "{:.5f}".format)
    return _narrowed(names, columns)


def _label(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _narrowed(names: dict[str, list[str]], columns: dict[str, list[str]]) -> str:
    """While a table is too wide, what all its rows share moves to a line above it."""
    whole, shared = names | columns, list[str]()
    movable = [title for title in whole if title in _SHAREABLE and len(set(whole[title]) - {"-"}) == 1]
    while True:
        text = format_table(whole, text_columns=len(whole.keys() & names.keys()))
        if max(map(len, text.splitlines())) <= _WIDTH or not movable:
            return f"Throughout: {printable(', '.join(shared))}.\n{text}" if shared else text
        title = movable.pop(0)
        cells = set(whole.pop(title))
        where = " where it applies" if "-" in cells else ""
        shared.append(f"{title} {(cells - {'-'}).pop()}{where}")
