"""The report's tables of benchmark results."""

import pandas as pd

from horda_jobs._benchmark.findings import instance_names
from horda_jobs._benchmark.seeds import over_seeds
from horda_jobs._benchmark.summary import needs_gap_to_best, size_bands, with_series
from horda_jobs._report.exhibits import Exhibit, show_count, show_gap, show_seconds, table
from horda_jobs._report.series import Results

_MARGIN = "A mean gap, less and plus the figure after it, is its 95% confidence interval."
_COLUMNS = {
    "instances": ("instances", show_count),
    "proven": ("with a known optimum", show_count),
    "scored": ("with a gap", show_count),
    "bounded": ("with a gap to the bound only", show_count),
    "unfinished": ("failed or cut short", show_count),
    "failed": ("failed", show_count),
    "overran": ("no plan in time", show_count),
    "reached": ("optima reached", show_count),
    "gap_mean": ("mean gap (%)", show_gap),
    "gap_margin": ("± 95%", show_gap),
    "gap_deviation": ("deviation (%)", show_gap),
    "gap_max": ("worst gap (%)", show_gap),
    "gap_to_best": ("mean gap to the best found (%)", show_gap),
    "gap_to_best_margin": ("its ± 95%", show_gap),
    "seconds_mean": ("mean CPU time (s)", show_seconds),
}
_SEED_COLUMNS = {
    "seeds": ("seeds", show_count),
    **{key: _COLUMNS[key] for key in ("instances", "failed", "gap_mean", "gap_margin", "gap_deviation")},
    "gap_min": ("best seed (%)", show_gap),
    "gap_max": ("worst seed (%)", show_gap),
    "seconds_mean": _COLUMNS["seconds_mean"],
}
_OVER_SEEDS = (
    "Each seed's network has a mean gap, to the optimum or else to the best plan found. The 95% confidence "
    "interval is that of the mean over seeds. One training strays further, as the deviation shows."
)


def result_tables(results: Results) -> list[Exhibit]:
    """A summary of all results, then those by size, by family, over seeds and by list that say more."""
    rows = results.rows
    tables = [_summary_table("methods", "Over all instances.", results.summary(), [])]
    for name, column, values in (
        ("sizes", "n", size_bands(rows["n"])),
        ("families", "family", rows["family"]),
    ):
        if values.nunique() > 1:
            summary = results.summary([column], rows.assign(**{column: values}))
            summary = summary.sort_values(column, kind="stable", ignore_index=True)
            tables.append(_summary_table(name, f"Over all instances of each {column}.", summary, [column]))
    if (seeds := over_seeds(rows)) is not None:
        tables.append(_seeds_table(seeds))
    if rows[["instance_name", "stated_optimum"]].notna().any(axis=None):
        tables.append(_instances_table(results))
    return tables


def _summary_table(name: str, caption: str, summary: pd.DataFrame, by: list[str]) -> Exhibit:
    is_shown = {key: summary[key].any() for key in ("bounded", "failed", "overran")}
    is_shown |= dict.fromkeys(("gap_to_best", "gap_to_best_margin"), needs_gap_to_best(summary))
    is_shown["proven"] = (summary["proven"] < summary["instances"]).any()
    columns = {key: value for key, value in _COLUMNS.items() if is_shown.get(key, True)}
    titles = {"series": "method"} | {column: title for column, (title, _) in columns.items()}
    bounded = summary.index[summary["bounded"] > 0]
    at_most = [(row, titles[column]) for row in bounded for column in ("gap_mean", "gap_max")]
    frame = summary[[*by, *titles]].rename(columns=titles)
    caption = f"{caption} {_MARGIN}"
    return table(name, name.capitalize(), caption, frame, dict(columns.values()), at_most=at_most)


def _seeds_table(seeds: pd.DataFrame) -> Exhibit:
    columns = {key: value for key, value in _SEED_COLUMNS.items() if key != "failed" or seeds[key].any()}
    titles = {"n": "n", "series": "method"} | {column: title for column, (title, _) in columns.items()}
    frame = with_series(seeds)[list(titles)].rename(columns=titles)
    return table("seeds", "Seeds", _OVER_SEEDS, frame, dict(columns.values()))


def _instances_table(results: Results) -> Exhibit:
    rows = results.rows.assign(instance=instance_names(results.rows))
    facts = rows.drop_duplicates("instance").set_index("instance")[["n", "stated_optimum", "lower_bound"]]
    costs = results.named(rows).pivot(index="instance", columns="series", values="objective")
    frame = facts.rename(columns=lambda title: title.replace("_", " ")).join(costs[list(results.looks)])
    formats = dict.fromkeys(frame.columns, "{:.15g}".format)
    return table("instances", "Instances", "The cost of each method's plan.", frame.reset_index(), formats)
