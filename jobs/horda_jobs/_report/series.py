"""A series is a method with its model, decomposition and root. It has one name and look in a report."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import matplotlib
import pandas as pd

from horda_jobs._benchmark.gaps import Gap
from horda_jobs._benchmark.summary import SERIES, list_series, size_bands, summarise, with_gaps

_MARKERS = "osD^vPX<>ph"
_DASHES = ("-", "--", ":", "-.")


class Results:
    """Benchmark results, with the `looks` of their series by name in the benchmark's order.

    The rows gain their `gap`, and a `shape` that names the family, or the pmax of a uniform instance.
    """

    def __init__(self, rows: pd.DataFrame, gap: Gap = "paper") -> None:
        uniform = rows["family"] == "uniform"
        self.gap = gap
        self.rows = with_gaps(rows, gap).assign(
            shape=rows["family"].mask(uniform, "pmax " + rows["pmax"].astype(str))
        )
        self._series = list_series(self.rows)
        self.looks = _looks(self._series)

    def summary(self, by: Sequence[str] = (), rows: pd.DataFrame | None = None) -> pd.DataFrame:
        """Summarise all results, or just `rows`, for each series and each value of the columns `by`."""
        return self.named(summarise(self.rows if rows is None else rows, by))

    def named(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Add the column `series`, and put the rows in the order of the series."""
        return self._series.merge(frame.astype(self._series[SERIES].dtypes), on=SERIES)

    def largest(self, column: str) -> tuple[str, pd.DataFrame]:
        """The largest size or band of sizes that has gaps and values in `column`, with all its rows."""
        bands = size_bands(self.rows["n"])
        size = bands[self.rows["gap"].notna() & self.rows[column].notna()].max()
        return size, self.rows[bands == size]

    def labels(self, rows: pd.DataFrame) -> dict[str, str]:
        """Each series' name for a plot of `rows`, with a warning if its mean is not like the others."""
        labels = {}
        for each in self.summary(rows=rows).itertuples():
            counts = {"failed": each.failed, "overran": each.overran}
            marks = [f"{what} on {count:,} of {each.instances:,}" for what, count in counts.items() if count]
            labels[each.series] = "\n".join([each.series, *marks])
        return labels


def _looks(series: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Give each series a colour, and a method's models dashes. Markers differ too, for print in grey."""
    shades = [matplotlib.colormaps["tab20"](index) for index in (*range(0, 20, 2), *range(1, 20, 2))]
    variants = series.groupby("method", sort=False).cumcount()
    return {
        name: {"color": colour, "marker": marker, "linestyle": _DASHES[variant % len(_DASHES)]}
        for name, variant, colour, marker in zip(
            series["series"], variants, cycle(shades), cycle(_MARKERS), strict=False
        )
    }
