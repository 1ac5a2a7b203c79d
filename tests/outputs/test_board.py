"""What the board draws."""

import io
import re
from datetime import datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from output_support import listed, planned, read, small_shop

import horda
from horda._explaining.explained import ExplainedPlan
from horda._output.board import board_of
from horda._output.chart import gantt_file
from horda._output.drawing import render
from horda._output.gantt import draw_gantt
from horda._output.lettering import fitted
from horda._output.ruler import Ruler

FRIDAY = {"start": "2027-03-05T08:00", "hours": "Mon-Fri 08:00-12:00,13:00-17:00"}


def boxes(axes):
    """For the jobs, the setups and so on: the row, start and end of each box."""
    drawn = [each for each in axes.collections if isinstance(each, PolyCollection)]
    extents = [[path.get_extents() for path in each.get_paths()] for each in drawn]
    return [[(round(box.intervaly.mean()), *box.intervalx) for box in each] for each in extents]


def marked(axes, marker):
    return [x for line in axes.lines if line.get_marker() == marker for x in line.get_xdata()]


def texts(artists):
    return [artist.get_text().strip() for artist in artists]


def test_a_short_queue_has_a_row_for_each_job_with_its_due_date():
    (axes,) = draw_gantt([planned(listed([2, 3, 1], [2, 4, 99]))]).axes
    assert boxes(axes) == [[(0, 0, 2), (1, 2, 5), (2, 5, 6)]]
    assert (marked(axes, "D"), len(marked(axes, ">")), texts(axes.texts)) == ([2, 4], 1, ["+1"])


def test_a_shop_has_a_row_for_each_machine():
    figure = small_shop().solution.plot()
    (axes,) = figure.axes
    assert texts(axes.get_yticklabels()) == ["Saw", "Mill"]
    jobs, setups, not_free = boxes(axes)
    assert (jobs, setups, not_free) == ([(0, 0, 4), (1, 3, 8), (0, 9, 12)], [(0, 4, 6)], [(1, 0, 3)])
    oak, more_oak, ash = map(tuple, axes.collections[0].get_facecolor())
    assert oak == more_oak != ash
    assert (marked(axes, "v"), texts(axes.texts)) == ([5.5, 10.5], ["J0", "J2", "+2", "J1", "+1"])
    assert texts(figure.legends[0].texts) == ["ash", "oak", "late", "idle", "setup", "not yet free"]


def test_types_that_are_colours_look_like_them():
    jobs = listed([1, 1], [9, 9], setup_types=["Red", "blue"], setups=1)
    assert [np.argmax(to_rgb(fill)) for fill in board_of([planned(jobs)]).bars.fill] == [0, 2]


def test_the_rarest_of_many_types_share_a_colour():
    types = [*"abcdefghijklmnop", "p"]
    board = board_of([planned(listed([1] * 17, [9] * 17, setup_types=types, setups=1))])
    key = dict(board.fills)
    assert (len(set(key.values())), board.bars.fill[-1], board.bars.fill[-3]) == (
        13,
        key["p"],
        key["other types"],
    )


def test_closed_hours_are_narrow_bands_in_which_no_job_starts_or_ends():
    board = board_of([planned(read("job,p (h),d (h)\nA,4,9\nB,6,9\n", **FRIDAY))])
    lunch, weekend = board.ruler.closed
    assert 0 < np.ptp(lunch) < np.ptp(weekend) < 1
    assert (board.bars.finish[0], board.bars.start[1]) == pytest.approx(lunch)
    assert board.bars.finish[1] == pytest.approx(weekend[1] + 2)
    days = board.ruler.days()[0]
    assert (days.labels, days.places) == (["Fri 05 Mar", "Mon 08 Mar"], pytest.approx([0, weekend[1]]))
    hours = next(marks for marks in board.ruler.times() if marks.step == pytest.approx(1))
    assert [int(label[:2]) for label in hours.labels] == [8, 9, 10, 11, 13, 14, 15, 16, 8, 9, 10]
    assert hours.places[4] == pytest.approx(lunch[1])


def test_a_short_last_hour_does_not_crowd_the_next_mornings_label():
    jobs = read("p (h),d (h)\n20,20\n", start="2027-03-01T06:00", hours="Mon-Fri 06:00-14:30")
    scales = board_of([planned(jobs)]).ruler.times()
    assert all(np.all(np.diff(marks.places) > 0.99 * marks.step) for marks in scales)
    two_hours = next(marks for marks in scales if marks.step == pytest.approx(2))
    assert two_hours.labels[:5] == ["06:00", "08:00", "10:00", "12:00", "06:00"]


def test_a_day_on_which_the_clocks_change_is_an_hour_short():
    jobs = read("p (h),d (h)\n60,60\n", start=datetime(2027, 3, 27, tzinfo=ZoneInfo("Europe/Berlin")))
    assert Ruler(planned(jobs).timeline, 60).days()[0].places == pytest.approx([0, 24, 47])


def test_groups_are_rows_of_one_board():
    lists = horda.read_all(io.StringIO("job,p,d,crew\nA,10,4,x\nB,1,4,y\n"), by="crew")
    (axes,) = draw_gantt([ExplainedPlan(jobs, horda.solve(jobs)) for jobs in lists]).axes
    assert (texts(axes.get_yticklabels()), boxes(axes)) == (["x", "y"], [[(0, 0, 10), (1, 0, 1)]])


@pytest.mark.parametrize(("n", "machines"), [(51, 1), (300, 4)])
def test_a_long_plan_is_cut_into_strips_that_name_every_job(n, machines):
    jobs = listed([3] * n, [n] * n, machines=machines)
    strips = horda.solve(jobs, method="edd").plot().axes
    spans = [axes.get_xlim() for axes in strips]
    assert len(spans) > 1 and all(before[1] == after[0] for before, after in pairwise(spans))
    assert set(jobs.names) <= {text for axes in strips for text in texts(axes.texts)}


def test_a_pdf_has_pages():
    content = gantt_file([planned(listed([3] * 400, [10**4] * 400))], ".pdf")
    assert len(re.findall(rb"/Type /Page\b", content)) == 2


@pytest.mark.parametrize(
    ("width", "expected"),
    [
        (2, ("Spring list", 0)),
        (0.5, ("Spring\nlist", 0)),
        (0.25, ("Spring\nlist", 90)),
        (0.1, ("Spr…ist", 90)),
    ],
)
def test_a_name_takes_the_room_that_it_has(width, expected):
    text, _, rotation = fitted("Spring list", width, 0.42)
    assert (text, rotation) == expected
    assert fitted("Spring list", width / 25, 0.42) is None


@pytest.mark.parametrize("machines", [None, 3])
@pytest.mark.parametrize("start", [None, datetime(2027, 3, 1, 7, 30)])
@pytest.mark.parametrize(
    ("processing", "due"),
    [([], []), ([0], [0]), ([1e-5], [0]), ([1, 10**7], [-(10**6), 10**9]), ([1] * 1500, [9] * 1500)],
)
def test_extreme_lists_draw_without_complaint(processing, due, start, machines, recwarn):
    jobs = listed(processing, due, machines=machines, start=start, unit="minutes")
    assert len(render(horda.solve(jobs, method="edd").plot(), "svg")) < 200_000
    assert not recwarn
