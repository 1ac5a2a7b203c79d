"""A series is a method with its model and decomposition. It has one name and one look in the whole report."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import matplotlib
import pandas as pd

from horda_jobs._benchmark.summary import SERIES, summarise, with_gaps

_MARKERS = "osD^vPX<>ph"
_DASHES = ("-", "--", ":", "-.")


class Results:
    """Benchmark results, with the `looks` of their series by name in the benchmark's order.

    The rows gain their `gap`, and a `shape` that names the family, or the pmax of a uniform instance.
    """

    def __init__(self, rows: pd.DataFrame) -> None:
        uniform = rows["family"] == "uniform"
        self.rows = with_gaps(rows).assign(
            shape=rows["family"].mask(uniform, "pmax " + rows["pmax"].astype(str))
        )
        self._series = rows[SERIES].drop_duplicates(ignore_index=True)
        self._series["series"] = _names(self._series)
        self.looks = _looks(self._series)

    def summary(self, by: Sequence[str] = (), rows: pd.DataFrame | None = None) -> pd.DataFrame:
        """Summarise all results, or just `rows`, for each series and each value of the columns `by`."""
        return self.named(summarise(self.rows if rows is None else rows, by))

    def named(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Add the column `series`, and put the rows in the order of the series."""
        return self._series.merge(frame.astype(self._series[SERIES].dtypes), on=SERIES)


def _names(series: pd.DataFrame) -> list[str]:
    """Name the model and the decomposition only where they tell series apart."""
    varying = [column for column in SERIES[1:] if series[column].nunique() > 1]
    details = [", ".join(row[varying].dropna()) for _, row in series.iterrows()]
    return [
        f"{method} ({detail})" if detail else method
        for method, detail in zip(series["method"], details, strict=True)
    ]


def _looks(series: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Give each method a colour, and each of its models a dash. Markers differ too, for print in grey."""
    shades = [matplotlib.colormaps["tab20"](index) for index in (*range(0, 20, 2), *range(1, 20, 2))]
    colours = dict(zip(series["method"].unique(), cycle(shades), strict=False))
    variants = series.groupby("method", sort=False).cumcount()
    return {
        name: {"color": colours[method], "marker": marker, "linestyle": _DASHES[variant % len(_DASHES)]}
        for name, method, variant, marker in zip(
            series["series"], series["method"], variants, cycle(_MARKERS), strict=False
        )
    }
