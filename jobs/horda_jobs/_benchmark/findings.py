"""What a reader of the tables must be told in words. The command and the report say the same."""

import pandas as pd

from horda import UsageError
from horda_jobs._benchmark.comparison import compare_series
from horda_jobs._benchmark.gaps import Gap
from horda_jobs._benchmark.known import is_below
from horda_jobs._benchmark.summary import SERIES, list_series, with_series

_MOST_NAMED = 5


def instance_names(rows: pd.DataFrame) -> pd.Series:
    """Each list's own name if it has one that no other has, and otherwise the instance's id."""
    is_own = rows.groupby("instance_name")["instance_id"].transform("nunique") == 1
    return rows["instance_name"].where(is_own, rows["instance_id"])


def contradictions(results: pd.DataFrame) -> list[str]:
    """Warnings of stated optima that a plan or a bound refutes."""
    stated = results.dropna(subset="stated_optimum").drop_duplicates("instance_id")
    below, above = [], []
    for row in stated.assign(name=instance_names(stated)).itertuples():
        if is_below(row.best_objective, row.stated_optimum):
            below.append(f"{row.name} ({row.best_objective:.15g}, stated {row.stated_optimum:.15g})")
        elif is_below(row.stated_optimum, row.lower_bound):
            above.append(f"{row.name} (at least {row.lower_bound:.15g}, stated {row.stated_optimum:.15g})")
    return [
        f"{what} on {len(cases):,} of {len(stated):,} lists: {', '.join(cases[:_MOST_NAMED])}"
        f"{', ...' if len(cases) > _MOST_NAMED else ''}. "
        "Those stated values are not used. Either they are wrong, "
        "or the lists were read as another problem: see that weights and setups were taken in."
        for what, cases in (("BELOW THE STATED OPTIMUM", below), ("STATED OPTIMUM OUT OF REACH", above))
        if cases
    ]


def tuning_verdicts(rows: pd.DataFrame, gap: Gap) -> list[str]:
    """Whether each tuned model beats the one that it started from, in results `with_gaps`."""
    rows, verdicts = with_series(rows), []
    names = {tuple(key): name for *key, name in list_series(rows).fillna("").itertuples(index=False)}
    # `auto` proves the same optimum with any model.
    tuned = rows[rows["tuned_from"].notna() & rows["method"].str.startswith("horda")].drop_duplicates(
        "series"
    )
    for row in (
        tuned.assign(model=tuned["tuned_from"])[[*SERIES, "series"]].fillna("").itertuples(index=False)
    ):
        *before, after = row
        if tuple(before) in names:
            verdicts.append(_tuning_verdict(rows, after, names[tuple(before)], gap))
    return verdicts


def _tuning_verdict(rows: pd.DataFrame, after: str, before: str, gap: Gap) -> str:
    try:
        comparison = compare_series(rows, after, before, gap)
    except UsageError as error:
        return f"Whether tuning helped is not known. {error}"
    verdict = {
        after: "Tuning helped.",
        before: "Tuning did harm.",
        None: "Tuning is not shown to have helped.",
    }
    return f"{verdict[comparison.better]} The gap of {after} less that of {before}: {comparison.figures}."
