"""The report's section on benchmark results."""

import pandas as pd

from horda import SHOP_FAMILIES
from horda_jobs._benchmark.summary import needs_gap_to_best
from horda_jobs._generate.likeness import FAMILY
from horda_jobs._report.exhibits import Exhibit, Section, plot, show_count, show_gap, show_seconds, table
from horda_jobs._report.paper import paper_tables
from horda_jobs._report.plots.gap_by_class import draw_gap_by_class
from horda_jobs._report.plots.gap_by_size import draw_gap_by_size, draw_gap_to_best
from horda_jobs._report.plots.gap_by_time import draw_gap_by_time
from horda_jobs._report.plots.time_by_size import draw_time_by_size
from horda_jobs._report.series import Results
from horda_jobs._store import Root, find_dataset
from horda_jobs._store.schemas import RESULTS

_MOST_LISTED = 6
_BANDS = "Means, with a band of one standard deviation. Any faint lines are the other methods."
_TO_THE_BOUND = (
    "their gaps are to a lower bound, so the true ones are at most these. Tables mark that with ≤."
)
_TO_THE_BEST = (
    "The gap to the best plan that any method found is at most the true one, however weak the bound."
)
_SUMMARY_COLUMNS = {
    "instances": ("instances", show_count),
    "proven": ("with a gap", show_count),
    "bounded": ("with a gap to the bound only", show_count),
    "unfinished": ("failed or cut short", show_count),
    "gap_mean": ("mean gap (%)", show_gap),
    "gap_deviation": ("deviation (%)", show_gap),
    "gap_max": ("worst gap (%)", show_gap),
    "gap_to_best": ("mean gap to the best found (%)", show_gap),
    "seconds_mean": ("mean CPU time (s)", show_seconds),
}


def results_section(root: Root) -> Section | None:
    """Show the gaps and times of the methods, if `root` holds results."""
    dataset = find_dataset(root.results, RESULTS)
    if dataset is None:
        return None
    if not dataset.rows:
        return Section("Benchmark", "There are no results yet.", warning=dataset.warning)
    results = Results(dataset.frame())
    exhibits = [*_summary_tables(results), *paper_tables(results), *_plots(results)]
    return Section("Benchmark", _describe(results.rows), exhibits, dataset.warning)


def _describe(rows: pd.DataFrame) -> str:
    grid, classed = f"n {_values(rows['n'])}", rows[~rows["family"].isin(SHOP_FAMILIES)]
    if len(classed):
        grid += "".join(f"; {title} {_values(classed[title.lower()])}" for title in ("pmax", "RDD", "TF"))
    if (rows["family"] != "uniform").any():
        grid += f"; families {', '.join(rows['family'].unique())}"
    if (rows["family"] == FAMILY).all():
        grid = f"job lists with n {_values(rows['n'])}"
    if (rows["machines"] > 1).any():
        grid += f"; machines {_values(rows['machines'].dropna())}"
    if rows["wmax"].notna().any():
        grid += f"; weights from 1 to {_values(rows['wmax'].dropna())}"
    sentences = [f"{rows['instance_id'].nunique():,} instances: {grid}."]
    if models := list(rows["model"].dropna().unique()):
        sentences.append(f"{'Models' if len(models) > 1 else 'Model'}: {', '.join(models)}.")
    sentences.append("Gaps are taken against proven optima.")
    if unproven := rows.loc[rows["optimum"].isna(), "instance_id"].nunique():
        sentences.append(f"{unproven:,} instances have no proven optimum")
        sentences[-1] += f": {_TO_THE_BOUND}" if rows["bounded"].any() else ", and so no gap."
    return " ".join(sentences + [_TO_THE_BEST] * needs_gap_to_best(rows))


def _values(column: pd.Series) -> str:
    values = [f"{value:.12g}" for value in sorted(column.unique())]
    return (
        ", ".join(values)
        if len(values) <= _MOST_LISTED
        else f"{values[0]} to {values[-1]} ({len(values)} values)"
    )


def _summary_tables(results: Results) -> list[Exhibit]:
    tables = [_summary_table("methods", "Over all instances.", results.summary(), [])]
    if results.rows["family"].nunique() > 1:
        by_family = results.summary(["family"]).sort_values("family", kind="stable", ignore_index=True)
        tables.append(_summary_table("families", "Over all instances of each family.", by_family, ["family"]))
    return tables


def _summary_table(name: str, caption: str, summary: pd.DataFrame, by: list[str]) -> Exhibit:
    bounded = summary.index[summary["bounded"] > 0]
    is_shown = {"bounded": len(bounded) > 0, "gap_to_best": needs_gap_to_best(summary)}
    columns = {key: value for key, value in _SUMMARY_COLUMNS.items() if is_shown.get(key, True)}
    titles = {"series": "method"} | {column: title for column, (title, _) in columns.items()}
    at_most = [(row, titles[column]) for row in bounded for column in ("gap_mean", "gap_max")]
    frame = summary[[*by, *titles]].rename(columns=titles)
    return table(name, name.capitalize(), caption, frame, dict(columns.values()), at_most=at_most)


def _plots(results: Results) -> list[Exhibit]:
    rows, plots = results.rows, []
    has_gaps = rows["gap"].notna().any()
    if has_gaps:
        plots.append(plot("gap-by-size", "Gap against size", _BANDS, draw_gap_by_size(results)))
    if needs_gap_to_best(rows):
        plots.append(plot("gap-to-best", "Gap to the best plan found", _BANDS, draw_gap_to_best(results)))
    if (rows["cpu_seconds"] > 0).any():
        plots.append(plot("time-by-size", "Time against size", _BANDS, draw_time_by_size(results)))
    if has_gaps:
        caption = "Means over the largest instances that have a gap. Lower and further left is better."
        plots.append(plot("gap-by-time", "Gap against time", caption, draw_gap_by_time(results)))
        caption = (
            "Mean gap in percent on uniform instances, by range of due dates (RDD) and tardiness factor (TF)."
        )
        # RDD and TF describe no other family in full.
        classed = rows[rows["family"] == "uniform"].dropna(subset="gap")
        if classed["bounded"].any():
            caption += " Some gaps are to a lower bound."
        if len(classed[["rdd", "tf"]].drop_duplicates()) > 1:
            figure = draw_gap_by_class(results, classed)
            plots.append(plot("gap-by-class", "Gap by instance class", caption, figure))
    return plots
