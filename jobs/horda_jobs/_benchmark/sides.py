"""Finding the two series that ``compare A B`` means."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from horda import UsageError
from horda._for_batch import warn
from horda_jobs._benchmark.comparison import Comparison, compare_series
from horda_jobs._benchmark.gaps import Gap
from horda_jobs._benchmark.pooling import name_roots, pooled_results
from horda_jobs._benchmark.summary import SERIES, list_series, with_gaps, with_series
from horda_jobs._store import Dataset, Root, find_dataset, open_dataset
from horda_jobs._store.schemas import RESULTS

_USUAL_METHOD = "horda"


class _Side(NamedTuple):
    """What the user typed, and the series of one root that it may mean."""

    text: str
    root: Root
    dataset: Dataset
    series: pd.DataFrame

    def narrowed(self, column: str, values: Sequence[str | None]) -> "_Side":
        """Keep the series with one of these `values`, if any has."""
        fitting = self.series[self.series[column].isin([value for value in values if value])]
        return self._replace(series=fitting) if len(fitting) else self


def compare(
    a: str, b: str, roots: Sequence[Root], *, method: str | None, model: str | None, gap: Gap
) -> Comparison:
    """`a` is looked for in the first of the `roots`, and `b` in the last. Either may be a root itself."""
    if len(roots) > 2:
        raise UsageError("Give one --root, or one for A and one for B.")
    sides = _chosen([_side(a, roots[0]), _side(b, roots[-1])], method, model)
    names = {str(root): name for name, root in name_roots([side.root for side in sides]).items()}
    datasets = {names[str(side.root)]: side.dataset for side in sides}
    for dataset in datasets.values():
        if dataset.warning:
            warn(dataset.warning)
    rows = with_series(with_gaps(pooled_results(datasets), gap))
    series, found = list_series(rows), []
    for side in sides:
        of_root = series[series["root"].isna() | (series["root"] == names[str(side.root)])]
        keys = side.series[SERIES[:-1]].astype(object)
        found.append(of_root.astype(object).merge(keys)["series"].item())
    if found[0] == found[1]:
        raise UsageError(f"A and B are both {found[0]}.")
    return compare_series(rows, found[0], found[1], gap)


def _side(text: str, root: Root) -> _Side:
    dataset = find_dataset(root.results, RESULTS)
    held = f"There are no results in {root}; --root names another."
    if dataset and dataset.rows:
        series = list_series(with_gaps(dataset.frame()))
        fitting = series[series[["series", "method", "model", "decomposition"]].eq(text).any(axis="columns")]
        if len(fitting):
            return _Side(text, root, dataset, fitting)
        held = f"{root} holds {', '.join(series['series'])}."
    other = Root.parse(text) if text else root
    if not text or not other.results.is_folder():
        raise UsageError(f"{text!r} is no method, model or root with results. {held}")
    dataset = open_dataset(other.results, RESULTS)
    return _Side(text, other, dataset, list_series(with_gaps(dataset.frame())))


def _chosen(sides: list[_Side], method: str | None, model: str | None) -> list[_Side]:
    """One series for each. Unless the user says, like is compared with like, and models by `horda`."""
    for column, value in (("method", method), ("model", model)):
        if value and not any((side.series[column] == value).any() for side in sides):
            raise UsageError(f"Neither {sides[0].text} nor {sides[1].text} has the {column} {value}.")
        sides = [side.narrowed(column, [value]) for side in sides]
    for column in SERIES[:-1]:
        shared = list(set(sides[0].series[column].dropna()) & set(sides[1].series[column].dropna()))
        usual = [_USUAL_METHOD] if column == "method" and _USUAL_METHOD in shared else shared
        sides = [side.narrowed(column, usual) for side in sides]
    for side in sides:
        if len(side.series) > 1:
            raise UsageError(
                f"{side.text} could be any of {', '.join(side.series['series'])} in {side.root}. "
                "Name one in full, or choose with --method or --model."
            )
    return sides
