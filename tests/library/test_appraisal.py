"""What the jobs of a draft pay, at prices that are adjusted to their subproblem."""

import numpy as np
import pytest

import horda
import naive
from horda._kernels import interpreter
from horda._kernels.limits import Limits
from horda._problems.search.moves import new_line
from horda._problems.tardiness.drafting.appraisal import (
    Interval,
    appraise,
    list_options,
    new_local_prices,
    shift_prices,
)
from horda._problems.tardiness.drafting.draft import first_draft
from horda._problems.tardiness.drafting.rows import draft_each
from naive import random_jobs


def naive_shift(more, p, middles, span):
    """What each option costs above staying, once the prices have shifted."""
    knots = np.linspace(0, span, np.clip(len(p) // 3, 1, 8) + 1)
    hats = np.stack([np.interp(middles, knots, row) for row in np.eye(len(knots))], axis=-1)
    moved = p[:, None] * (hats - hats[0])
    slopes, unit = np.diff(np.eye(len(knots)), axis=0), p @ p / span
    stiffness, shift = 0.2 * unit * slopes.T @ slopes, np.zeros(len(knots))
    for temperature in 0.4 * unit * 0.7 ** np.arange(6):
        cost = more + moved @ shift
        odds = np.exp((cost.min(axis=0) - cost) / temperature)
        odds /= odds.sum(axis=0)
        mean = np.einsum("oj,ojk->jk", odds, moved)
        bend = (np.einsum("oj,ojk,ojl->kl", odds, moved, moved) - mean.T @ mean) / temperature
        bend += stiffness + 0.1 * unit * np.eye(len(knots))
        stride = np.linalg.solve(bend, mean.sum(axis=0) - stiffness @ shift)
        shift += stride / max(1, 2 * abs(stride).max())
    return more + moved @ shift


def naive_appraisal(draft, jobs, start, contested):
    """The surcharges and margins of jobs that run in this order."""
    p, d, paid = draft.p[jobs], draft.d[jobs], draft.tariff.paid_before
    span, mean = p.sum(), p.mean()
    ends = np.clip([np.cumsum(p), d - start, draft.turn[jobs] - start], p, span)
    payment = np.maximum(start + ends - d, 0) + paid(start + ends) - paid(start + ends - p)
    more = naive_shift(payment - payment[0], p, ends - p / 2, span)

    def clear(earliest, latest):
        return np.maximum(contested[0] - latest, earliest - contested[1]).clip(min=0)

    distant = more + clear(np.minimum(ends, ends[0]), np.maximum(ends, ends[0])) / 4
    margin = np.where(abs(ends - ends[0]) > 4 * mean, distant, span).min(axis=0)
    fading = 1 + (clear(ends.min(axis=0), ends.max(axis=0)) / (32 * mean + 1)) ** 2
    return -more.min(axis=0) / fading, margin


def appraised(draft, jobs, start, contested, *, shifting=True):
    line = new_line(np.arange(len(jobs)), draft.p[jobs], draft.d[jobs] - start, np.ones_like(jobs))
    prices, (surcharge, margin) = new_local_prices(len(jobs)), np.zeros((2, len(jobs)), np.float32)
    with interpreter.always():
        interpreter.call(list_options, (prices, draft, line, jobs, start))
        if shifting:
            interpreter.call(shift_prices, (prices, line))
        interpreter.call(appraise, (prices, line, Interval(*contested), surcharge, margin))
    return surcharge, margin


@pytest.mark.parametrize("seed", range(20))
def test_a_whole_list_is_appraised_as_by_its_twin(seed):
    p, d = random_jobs(seed, 1, 60)
    p[0] += 1
    drafts = draft_each(np.array([0, len(p)]), p, d)
    expected = naive_appraisal(first_draft(p, d, Limits()), drafts.order, 0, (0, p.sum()))
    found = drafts.surcharge[drafts.order], drafts.margin[drafts.order]
    np.testing.assert_allclose(found, expected, rtol=1e-4, atol=1e-5 * p.max())


@pytest.mark.parametrize("seed", range(20))
def test_a_subproblem_is_appraised_as_by_its_twin(seed):
    p, d = random_jobs(seed, 10, 90)
    p, random = p + 1, np.random.default_rng(seed)
    draft, (others, jobs) = first_draft(p, d, Limits()), np.split(random.permutation(len(p)), [len(p) // 4])
    start, contested = int(p[others].sum()), tuple(sorted(random.integers(0, p[jobs].sum(), 2).tolist()))
    expected = naive_appraisal(draft, jobs, start, contested)
    np.testing.assert_allclose(
        appraised(draft, jobs, start, contested), expected, rtol=1e-4, atol=1e-5 * p.max()
    )


def test_shifted_prices_find_less_fault_with_an_optimal_order_of_a_subproblem():
    totals = np.zeros(2)
    for index in range(5):
        instance = horda.generate(100, index=index)
        p, d = naive.by_due_date(instance.processing, instance.due)
        # The longest jobs have been put first, where prices do not want them.
        ahead, rest = np.split(np.argsort(-p, kind="stable"), [4])
        start = int(p[ahead].sum())
        jobs = rest[list(horda.solve(p[rest], d[rest] - start, "exact").order)]
        draft, contested = first_draft(p, d, Limits()), (0, int(p.sum()))
        totals += [appraised(draft, jobs, start, contested, shifting=each)[0].sum() for each in (False, True)]
    assert totals[1] < 0.5 * totals[0]
