"""What the Gantt chart draws."""

from datetime import datetime

import numpy as np
import pytest
from joblist_support import read_many
from matplotlib import dates
from matplotlib.collections import PolyCollection

import horda
from horda._output.drawing import render
from horda._output.gantt import draw_gantt
from horda._output.plan import Plan


def plan_in_file_order(processing, due):
    jobs = horda.JobList(processing, due, [f"J{job}" for job in range(len(due))])
    return Plan(jobs, horda.Schedule(jobs, list(range(len(due))), "feasible", "edd", 0))


def test_bars_due_dates_and_late_jobs():
    (axes,) = draw_gantt([plan_in_file_order([2, 3, 1], [2, 4, 9])]).axes
    (bars,) = (drawn for drawn in axes.collections if isinstance(drawn, PolyCollection))
    assert [tuple(path.get_extents().intervalx) for path in bars.get_paths()] == [(0, 2), (2, 5), (5, 6)]
    first, late, last = map(tuple, bars.get_facecolor())
    assert first == last != late
    assert any(np.array_equal(drawn.get_offsets(), [[2, 1], [4, 2], [9, 3]]) for drawn in axes.collections)
    assert [text.get_text().strip() for text in axes.texts] == ["+1"]


@pytest.mark.parametrize("n", [50, 51, 500])
def test_every_job_is_named_with_room_for_its_name(n):
    plan = plan_in_file_order([1] * n, [n // 2] * n)
    figure = draw_gantt([plan])
    close_ups = figure.axes[1:] or figure.axes
    assert [label.get_text() for axes in close_ups for label in axes.get_yticklabels()] == plan.jobs.names
    for axes in close_ups:
        labels = axes.get_yticklabels()
        assert axes.bbox.height / figure.dpi * 72 / len(labels) > labels[0].get_fontsize()


@pytest.mark.parametrize(
    ("processing", "due"), [([], []), ([0], [0]), ([1, 1], [-(10**9), 10**9]), ([1] * 1500, [9] * 1500)]
)
def test_extreme_lists_draw_without_complaint(processing, due, recwarn):
    assert len(render(draw_gantt([plan_in_file_order(processing, due)]), "svg")) < 200_000
    assert not recwarn


def test_groups_get_panels_over_the_same_time_with_the_closed_hours_veiled():
    text = "job,p (h),d (h),crew\nA,10,4,x\nB,1,4,y\n"
    lists = read_many(text, by="crew", start="2027-03-05T08:00", hours="Mon-Fri 08:00-16:00")
    first, second = draw_gantt([Plan(jobs, horda.solve(jobs)) for jobs in lists]).axes
    assert first.get_xlim() == second.get_xlim()
    assert (first.get_title("left")[0], second.get_title("left")[0]) == ("x", "y")
    veiled = [path.get_extents().intervalx for path in first.collections[-1].get_paths()]
    weekend = dates.date2num([datetime(2027, 3, 5, 16), datetime(2027, 3, 8, 8)])
    assert any(np.allclose(span, weekend, rtol=0, atol=1e-6) for span in veiled)
