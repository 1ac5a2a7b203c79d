"""DataFrames in, and DataFrames and figures out."""

import io
import sys

import pandas as pd
import pytest
from joblist_support import DUE, HEADER, NAMES, PROCESSING, ROWS, times

import horda

FRAME = pd.DataFrame(ROWS, columns=HEADER)


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.convert_dtypes(),
        FRAME.astype({"job": "category", "p": "float32", "d": object}),
        FRAME.set_index("job"),
        FRAME.set_index("job").rename_axis(None),
        FRAME.set_index("job", drop=False),
        FRAME.set_axis([9, 7, 7, 2]),
    ],
)
def test_frames_give_the_same_jobs(frame):
    jobs = horda.read(frame)
    assert (jobs.names, *times(jobs)) == (NAMES, PROCESSING, DUE)


def test_column_numbers_leave_out_the_index():
    frame = FRAME.set_index("job").set_axis([0, 1], axis="columns")
    assert times(horda.read(frame, processing_column=1, due_column=2)) == (PROCESSING, DUE)


def test_typed_times_and_working_hours():
    frame = pd.DataFrame({"p": pd.to_timedelta(["9h"]), "d": pd.to_datetime(["2027-03-06 12:00"])})
    jobs = horda.read(frame, start=pd.Timestamp("2027-03-05 08:00"), hours="Mon-Fri 08:00-16:00")
    (row,) = horda.solve(jobs).to_frame().to_dict("records")
    assert (row["tardiness"], row["calendar_finish"]) == (1, pd.Timestamp("2027-03-08 09:00"))


@pytest.mark.parametrize("blank", [None, float("nan"), pd.NA, pd.NaT])
def test_a_missing_value_is_a_blank_cell(blank):
    with pytest.raises(horda.UsageError, match='DataFrame, row 2, column "d": the cell is blank'):
        horda.read(pd.DataFrame({"p": [1, 2], "d": [3, blank]}))


@pytest.mark.parametrize("source", [FRAME["p"], {"p": [1], "d": [2]}, None])
def test_what_is_no_source_is_refused(source):
    with pytest.raises(horda.UsageError, match="a path, an open file, a DataFrame or a list of dicts"):
        horda.read(source)


def test_a_schedule_as_a_frame():
    assert horda.solve([4, 2], [6, 1]).to_frame().to_dict("list") == {
        "position": [1, 2],
        "job": [1, 0],
        "processing": [2, 4],
        "due": [1, 6],
        "start": [0, 2],
        "finish": [2, 6],
        "tardiness": [1, 0],
    }
    schedule = horda.solve(horda.read(FRAME))
    assert list(schedule.to_frame()["job"]) == [NAMES[job] for job in schedule.order]


def test_without_pandas_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(horda.UsageError, match="pip install pandas"):
        horda.solve(horda.read(io.StringIO("p,d\n1,2\n"))).to_frame()


def test_a_schedule_as_a_figure():
    for jobs, names in ((horda.read(FRAME), NAMES), (horda.Instance(PROCESSING, DUE), "0123")):
        schedule = horda.solve(jobs)
        figure = schedule.plot()
        labels = [label.get_text() for label in figure.axes[0].get_yticklabels()]
        assert labels == [names[job] for job in schedule.order]
    assert figure._repr_png_().startswith(b"\x89PNG")
