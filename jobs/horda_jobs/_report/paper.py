"""Our results beside the main table of the paper.

paper-table.csv holds the published figures of M. Bouška, P. Šůcha, A. Novák and Z. Hanzálek, "Deep
learning-driven scheduling algorithm for a single machine problem minimizing the total tardiness".
"""

from collections.abc import Callable
from importlib.resources import files

import pandas as pd

from horda_jobs._benchmark.summary import with_gaps
from horda_jobs._report.exhibits import Exhibit, show_gap, show_seconds, table
from horda_jobs._report.series import Results

_CLASS = {"pmax": 5000, "rdd": 0.2, "tf": 0.6}
_SIZE_STEP = 5
_CREDIT = (
    "Shaded rows are the published figures of Bouška, Šůcha, Novák and Hanzálek, “Deep learning-driven "
    "scheduling algorithm for a single machine problem minimizing the total tardiness”. They come from other "
    "instances of the same class (pmax 5000, RDD 0.2, TF 0.6) and were published with two decimals"
)
# For each column of the paper: its name there, and the method of ours that it stands below.
_GAPS = {
    "ttbm10_gap": ("TTBM (10 s)", "exact@10"),
    "ttbm15_gap": ("TTBM (15 s)", "exact@15"),
    "nbr_gap": ("NBR", "nbr"),
    "horda_mdd_gap": ("HORDA (MDD)", "horda-mdd"),
    "horda_nbr_gap": ("HORDA (NBR)", "horda-nbr"),
    "horda_best_gap": ("HORDA (best)", "horda"),
    "horda_nn2020_gap": ("HORDA (NN 2020)", "horda"),
}
_TIMES = {
    "ttbm_seconds": ("TTBM", "exact"),
    "horda_nbr_seconds": ("HORDA (NBR)", "horda-nbr"),
    "horda_best_seconds": ("HORDA (best)", "horda"),
}


def paper_tables(results: Results) -> list[Exhibit]:
    """Compare gaps and times in each of the paper's bands of sizes that the results cover in full."""
    rows = with_gaps(results.rows, "paper")
    is_plain = (rows["family"] == "uniform") & rows["wmax"].isna() & ~rows["bounded"]
    rows = rows[is_plain & (rows[list(_CLASS)] == pd.Series(_CLASS)).all(axis="columns")]
    paper = _published(set(rows["n"]))
    if paper.empty:
        return []
    bands = {n: band for band, sizes in paper["sizes"].items() for n in sizes}
    ours = results.summary(["band"], rows.assign(band=rows["n"].map(bands)).dropna(subset="band"))
    gaps = f"The paper's mean gap in percent, by number of jobs. {_CREDIT}."
    times = f"Mean CPU seconds for an instance, by number of jobs. {_CREDIT}. The machines differ."
    return [
        _exhibit(
            "paper-gaps", "Gaps beside the paper's", gaps, _beside(ours, "gap_mean", paper, _GAPS), show_gap
        ),
        _exhibit(
            "paper-times",
            "Times beside the paper's",
            times,
            _beside(ours, "seconds_mean", paper, _TIMES),
            show_seconds,
        ),
    ]


def _published(covered: set[int]) -> pd.DataFrame:
    with (files(__package__) / "paper-table.csv").open() as file:
        paper = pd.read_csv(file)
    ends = list(zip(paper["n_from"], paper["n_to"], strict=True))
    paper["sizes"] = [set(range(low, high + 1, _SIZE_STEP)) for low, high in ends]
    paper.index = pd.Index([f"{low}-{high}" for low, high in ends])
    return paper[paper["sizes"].map(covered.issuperset)]


def _beside(
    ours: pd.DataFrame, measure: str, paper: pd.DataFrame, columns: dict[str, tuple[str, str]]
) -> pd.DataFrame:
    """A row to a series and a column to a band, so that the width is the same for any number of methods."""
    lines = []
    for method in dict.fromkeys([*ours["method"], *(method for _, method in columns.values())]):
        for name, series in ours[ours["method"] == method].groupby("series", sort=False):
            lines.append([name, "ours", *series.set_index("band")[measure].reindex(paper.index)])
        lines += [
            [name, "paper", *paper[column]] for column, (name, below) in columns.items() if below == method
        ]
    frame = pd.DataFrame(lines, columns=["method", "source", *paper.index])
    # A mean over fewer bands would not be comparable with those above and below it.
    return frame.assign(mean=frame[paper.index].mean(axis="columns", skipna=False))


def _exhibit(
    name: str, title: str, caption: str, frame: pd.DataFrame, show: Callable[[float], str]
) -> Exhibit:
    quoted = list(frame.index[frame["source"] == "paper"])
    return table(name, title, caption, frame, dict.fromkeys(frame.columns[2:], show), quoted)
