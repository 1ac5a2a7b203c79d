"""The timetable, and the one answer to whether jobs have weights."""

import numpy as np
import pytest

import horda
import naive
from horda._model.jobs import PLAIN, WEIGHTS, Ticks
from horda._model.timetable import timetable
from horda._problems.generator import drawn_features


@pytest.mark.parametrize("seed", range(60))
def test_a_timetable_matches_its_twin(seed):
    random = np.random.default_rng(seed)
    n = seed % 12
    p, d, w, release = random.integers([[0], [-5], [0], [0]], [[6], [25], [4], [25]], (4, n))
    sequences = np.split(random.permutation(n), np.sort(random.integers(0, n + 1, seed % 4)))
    jobs = Ticks(p, d, w if seed % 3 else None, release if seed % 5 else None)
    start, finish, cost = naive.timetable(*jobs.widened({"weights", "release"})[:4], sequences)
    found = timetable(jobs, sequences)
    assert (dict(enumerate(found.start)), dict(enumerate(found.finish)), found.cost) == (start, finish, cost)
    assert found.tardiness.tolist() == [max(finish[job] - d[job], 0) for job in range(n)]


def test_changing_a_schedules_array_changes_no_other_figure():
    schedule = horda.solve([4, 2, 3], [4, 6, 5])
    schedule.tardiness[:] = 99
    assert schedule.total_tardiness == 4


@pytest.mark.parametrize(
    ("weights", "features"),
    [
        (None, PLAIN),
        ([1, 1], PLAIN),
        ([2.5, 2.5], PLAIN),
        ([0, 0], WEIGHTS),
        ([0, 1], WEIGHTS),
        ([2, 4], WEIGHTS),
    ],
)
def test_weights_count_unless_all_are_equal_and_positive(weights, features):
    assert horda.Instance([1, 2], [0, 0], weights=weights)._features == features


@pytest.mark.parametrize("wmax", [None, 1, 2])
def test_a_grid_has_the_features_of_its_instances(wmax):
    assert drawn_features("uniform", wmax) == horda.generate(30, wmax=wmax)._features


@pytest.mark.parametrize("factor", [1, 10**6, 10**8, 10**11])
def test_solvers_get_the_jobs_by_due_date_then_length_then_index(factor):
    p, d = np.random.default_rng(0).integers([[0], [-9]], 9, (2, 500)) * factor
    assert horda.solve(p, d, "edd").order == sorted(range(500), key=lambda job: (d[job], p[job]))
