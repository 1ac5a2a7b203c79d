"""Reading the results of one root, or of several as if they were one benchmark."""

from collections.abc import Sequence
from itertools import combinations

import pandas as pd

from horda import UsageError
from horda_jobs._benchmark.gaps import GAPS, gaps_between
from horda_jobs._benchmark.known import known_totals
from horda_jobs._store import Dataset, Root
from horda_jobs._store.manifest import describe_differences
from horda_jobs._store.schemas import FILES_KEY


def name_roots(roots: Sequence[Root]) -> dict[str, Root]:
    """Each different root once: by its folder's name, or by its whole place if those are alike."""
    distinct = list({str(root): root for root in roots}.values())
    by_name = {root.location.name: root for root in distinct}
    return by_name if len(by_name) == len(distinct) else {str(root): root for root in distinct}


def pooled_results(datasets: dict[str, Dataset]) -> pd.DataFrame:
    """The rows of all, given by the names of their roots.

    With several, rows gain their `root`, and each gap is taken anew to the most that any root knows.
    """
    if len(datasets) == 1:
        return next(iter(datasets.values())).frame()
    for one, other in combinations(datasets.values(), 2):
        _require_same_lists(one, other)
    rows = pd.concat([each.frame().assign(root=name) for name, each in datasets.items()], ignore_index=True)
    by_instance = rows.groupby("instance_id")
    best = by_instance[["objective", "best_objective"]].min().min(axis="columns")
    facts = pd.concat([best, by_instance["lower_bound"].max(), by_instance["stated_optimum"].max()], axis=1)
    known = {
        name: known_totals([cost], [bound], stated)
        for name, cost, bound, stated in facts.astype(object).where(facts.notna(), None).itertuples()
    }
    totals = pd.DataFrame.from_dict(known, orient="index", dtype=float)
    for gap, total in GAPS.items():
        rows[total] = rows["instance_id"].map(totals[total])
        rows[gap] = gaps_between(rows["objective"], rows[total], "paper")
    return rows


def _require_same_lists(one: Dataset, other: Dataset) -> None:
    """A grid's instance is what its id says. But two files of one name may differ, or be read differently."""
    settings = one.manifest.settings, other.manifest.settings
    shared = settings[0].get(FILES_KEY, {}).keys() & settings[1].get(FILES_KEY, {}).keys()
    if not shared:
        return
    old, new = (
        {"reading": each["reading"], FILES_KEY: {name: each[FILES_KEY][name] for name in sorted(shared)}}
        for each in settings
    )
    if differences := describe_differences(old, new):
        raise UsageError(
            f"{one.location} and {other.location} hold different lists of the same name: {differences}."
        )
