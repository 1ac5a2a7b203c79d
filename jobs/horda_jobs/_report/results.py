"""The report's section on benchmark results."""

import pandas as pd

from horda import FACTORY_FAMILIES, SHOP_FAMILIES
from horda_jobs._benchmark.findings import contradictions, tuning_verdicts
from horda_jobs._benchmark.gaps import Gap, definition
from horda_jobs._benchmark.pooling import pooled_results
from horda_jobs._benchmark.summary import needs_gap_to_best
from horda_jobs._generate.likeness import FAMILY
from horda_jobs._report.exhibits import Exhibit, Section, plot
from horda_jobs._report.paper import paper_tables
from horda_jobs._report.plots.convergence import draw_convergence
from horda_jobs._report.plots.gap_by_class import draw_gap_by_class
from horda_jobs._report.plots.gap_by_size import draw_gap_by_size, draw_gap_to_best
from horda_jobs._report.plots.gap_by_time import draw_gap_by_time
from horda_jobs._report.plots.time_by_size import draw_time_by_size
from horda_jobs._report.series import Results
from horda_jobs._report.tables import result_tables
from horda_jobs._store import Dataset

_MOST_LISTED = 6
_BANDS = "Means, with a band of one standard deviation. Any faint lines are the other methods."
_TO_THE_BOUND = (
    "their gaps are to a lower bound, so the true ones are at most these. Tables mark that with ≤."
)
_TO_THE_BEST = (
    "The gap to the best plan that any method found is at most the true one, however weak the bound."
)
_CONVERGENCE = (
    "The mean gap of the best plan so far, on the largest instances. A line starts when every instance has a "
    "plan, and its marker is where the last solve ended."
)


def results_section(datasets: dict[str, Dataset], gap: Gap) -> Section:
    """Show the gaps and times of the methods in the results of some roots, given by name."""
    warnings = [each.warning for each in datasets.values() if each.warning]
    if not (filled := {name: each for name, each in datasets.items() if each.rows}):
        return Section("Benchmark", "There are no results yet.", warning=" ".join(warnings))
    results = Results(pooled_results(filled), gap)
    rows = results.rows
    exhibits = [*result_tables(results), *paper_tables(results), *_plots(results)]
    summary = " ".join([*_describe_instances(rows), *_describe_gaps(rows, gap), *tuning_verdicts(rows, gap)])
    return Section("Benchmark", summary, exhibits, " ".join(contradictions(rows) + warnings))


def _describe_instances(rows: pd.DataFrame) -> list[str]:
    grid, classed = f"n {_values(rows['n'])}", rows[~rows["family"].isin(SHOP_FAMILIES + FACTORY_FAMILIES)]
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
    if processors := list(rows["processor"].dropna().unique()):
        sentences.append(f"Solved on {' and '.join(processors)}.")
    if (rows.groupby("root")["instance_id"].nunique() < rows["instance_id"].nunique()).any():
        sentences.append("The roots differ in their instances, so their means do not compare.")
    return sentences


def _describe_gaps(rows: pd.DataFrame, gap: Gap) -> list[str]:
    solved = rows.dropna(subset=["objective", "total_tardiness"])
    is_weighted = (rows["wmax"] > 1).any() or (solved["objective"] != solved["total_tardiness"]).any()
    sentences = [
        f"The cost is the total {'weighted ' if is_weighted else ''}tardiness, "
        f"and the gap is {definition(gap)}."
    ]
    if stated := rows.loc[rows["optimum"] > rows["lower_bound"], "instance_id"].nunique():
        sentences.append(f"{stated:,} optima are taken as their lists state them, and were not proven here.")
    if unproven := rows.loc[rows["optimum"].isna(), "instance_id"].nunique():
        sentences.append(f"{unproven:,} instances have no proven optimum")
        sentences[-1] += f": {_TO_THE_BOUND}" if rows["bounded"].any() else ", and so no gap."
    return sentences + [_TO_THE_BEST] * needs_gap_to_best(rows)


def _values(column: pd.Series) -> str:
    values = [f"{value:.12g}" for value in sorted(column.unique())]
    return (
        ", ".join(values)
        if len(values) <= _MOST_LISTED
        else f"{values[0]} to {values[-1]} ({len(values)} values)"
    )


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
        caption = (
            "Means over the largest instances that have a gap. Lower and further left is better. "
            "A hollow marker leaves out instances on which the method failed."
        )
        plots.append(plot("gap-by-time", "Gap against time", caption, draw_gap_by_time(results)))
        if (rows["gap"].notna() & rows["trace_seconds"].notna()).any():
            plots.append(plot("convergence", "Gap as time passes", _CONVERGENCE, draw_convergence(results)))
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
