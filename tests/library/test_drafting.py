"""HORDA with a draft, and what its network reads."""

from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given

import horda
import naive
from horda._kernels import interpreter
from horda._kernels.limits import Limits
from horda._learning.model import untrained
from horda._problems.search.descent import descend
from horda._problems.search.moves import new_line
from horda._problems.tardiness.drafting.distant import move_ties
from horda._problems.tardiness.drafting.draft import first_draft
from horda._problems.tardiness.drafting.far import split_large
from horda._problems.tardiness.drafting.mending import new_workspace, splice
from horda._problems.tardiness.drafting.trial import _contested_time, decide, new_trial, pose
from horda._problems.tardiness.greedy import ASKING, new_walk, weigh_answer
from horda._problems.tardiness.guide import drafted
from horda.learning import Design, Drafts, encode, harvest, jobs_read, network_target
from naive import random_jobs, seeded, tie_heavy

DESIGN = Design("lstm", 12, "near-ties", "draft-gain", "edd")


def wild_model(spread=0.4):
    random = np.random.default_rng(1)
    return horda.Model(
        DESIGN, {name: random.normal(0, spread, w.shape) for name, w in untrained(DESIGN).weights.items()}
    )


def whole(p):
    return np.array([0, len(p)])


def moved(order, place, target):
    order = list(order)
    order.insert(target, order.pop(place))
    return order


def naive_top(p, d, finish, most, jobs, start=0):
    """The order, with the subproblems that are left in due-date order, and the size and start of each."""
    if len(jobs) <= most:
        return jobs, [(len(jobs), start)] * bool(jobs)
    pivot = max(jobs, key=lambda job: (p[job], job))
    others = [job for job in jobs if job != pivot]
    while True:
        ahead = sum(job < pivot or d[job] < finish[pivot] for job in others)
        last = max(others[:ahead], key=lambda job: (finish[job], job), default=pivot)
        if finish[last] <= finish[pivot]:
            break
        finish[[last, pivot]] = finish[[pivot, last]]

    def end():
        return start + p[others[:ahead]].sum() + p[pivot]

    while ahead < len(others) and end() > d[others[ahead]]:
        ahead += 1
    while ahead and (last := others[ahead - 1]) > pivot and end() <= d[last] + p[last]:
        ahead -= 1
    before, first = naive_top(p, d, finish, most, others[:ahead], start)
    after, second = naive_top(p, d, finish, most, others[ahead:], end())
    return [*before, pivot, *after], first + second


def naive_features(p, d, drafts):
    order, n, span = drafts.order.tolist(), len(p), max(p.sum(), 1)
    unit = (p @ p) / span or 1
    lateness, cost = np.cumsum(p[order]) - d[order], naive.tardiness(p, d, order)
    surcharge, margin = drafts.surcharge[order] / unit, drafts.margin[order]
    places = sorted(np.argsort(margin, kind="stable")[:24])

    def squash(x):
        return x / (1 + abs(x))

    def best_move(place, targets):
        gains = {target: cost - naive.tardiness(p, d, moved(order, place, target)) for target in targets}
        distant = [target for target in targets if abs(target - place) > 4]
        return max(
            ((gains[target], target) for target in distant), key=lambda pair: pair[0], default=(-1e18, place)
        )

    rows, gains = [], []
    for place, (begin, end) in zip(places, pairwise([0, *places[1:], n]), strict=True):
        job, stretch = order[place], lateness[begin:end]
        on_time = [at for at in range(place) if p[order[:at]].sum() + p[job] <= d[job]]
        later, to_later = best_move(place, range(place + 1, n))
        earlier, to_earlier = best_move(place, range(place - 1, max(on_time, default=0) - 1, -1))
        gains.append(max(later, earlier))
        rows.append(
            [
                3 * squash(p[job] / unit) - 1,
                lateness[place] > 0,
                squash(lateness[place] / (2 * unit)),
                (lateness[place] + d[job]) / span,
                2 * squash(d[job] / span),
                2 * squash(margin[place] / unit),
                squash(margin[place] / max(p[job], 1)),
                2 * squash(surcharge[place]),
                3 / np.sqrt(n),
                min(surcharge[begin:end].sum(), 6),
                squash(2 * min([16, *(-stretch[stretch <= 0] / unit)])),
                squash(np.sum((stretch > 0) & (stretch < unit)) / 2),
                squash((end - begin) / 16),
                squash(np.sum(lateness[begin:] > 0) / 8),
                2 * squash(surcharge.sum() / 2),
                2 * squash(surcharge.sum() / (0.1 * n)),
                min(2 * surcharge.sum() / len(places), 6),
                2 * squash(later / unit) + 1,
                2 * squash(earlier / unit) + 1,
                squash(((to_later if later > earlier else to_earlier) - place) / 16),
                4 * squash(max(gains[-1], 0) / unit),
                squash(gains[-1] / max(p[job], 1)),
                0,
                place == places[-1],
            ]
        )
    features = np.array(rows, float)
    features[:, 22] = 2 * squash(max(gains) / unit)
    return features


@pytest.mark.parametrize("seed", range(60))
def test_following_the_draft_matches_its_twin(seed):
    p, d = random_jobs(seed, 10, 120)
    draft, walk = first_draft(p, d, Limits()), new_walk(p, d, "edd")
    if seed % 2:
        order = np.random.default_rng(seed).permutation(len(p))
        draft.finish[order] = np.cumsum(p[order])
    most, finish = 1 + seed % 9, draft.finish.copy()
    split_large(walk, draft, most, Limits())
    parts = [
        (end - begin, start) for begin, end, start in sorted(walk.stack[: walk.state["depth"][0]].tolist())
    ]
    assert (walk.order.tolist(), parts) == naive_top(p, d, finish, most, list(range(len(p))))


@pytest.mark.parametrize("seed", range(30))
def test_a_splice_has_the_cheaper_of_each_stretch(seed):
    p, d = random_jobs(seed, 1, 30)
    random = np.random.default_rng(seed)
    one, other = (np.argsort(np.arange(len(p)) + random.uniform(0, 3, len(p))) for _ in range(2))
    cuts = [at for at in range(len(p) + 1) if set(one[:at]) == set(other[:at])]
    expected = []
    for begin, end in pairwise(cuts):
        expected = min(
            ([*expected, *order[begin:end]] for order in (one, other)),
            key=lambda jobs: naive.tardiness(p, d, jobs),
        )
    line, rival = (new_line(order, p, d, np.ones_like(p)) for order in (one, other))
    splice(line, rival, np.empty_like(p))
    assert (line.job.tolist(), line.finish.tolist()) == (expected, np.cumsum(p[expected]).tolist())


@pytest.mark.parametrize("seed", range(24))
def test_near_tie_features_match_their_twin(seed):
    p, d = random_jobs(seed, 1, 40)
    random = np.random.default_rng(seed)
    order = np.argsort(np.arange(len(p)) + random.uniform(0, 8, len(p)))
    drafts = Drafts(order, *random.uniform(0, p.mean() + 1, (2, len(p))).astype(np.float32))
    encoded = encode(DESIGN, whole(p), p, d, drafts)
    assert encoded.base[0] == naive.tardiness(p, d, order)
    assert len(encoded.features) == jobs_read(DESIGN, np.array([len(p)]))
    np.testing.assert_allclose(encoded.features, naive_features(p, d, drafts), atol=1e-5)


@seeded
@given(tie_heavy(most=20))
def test_near_tie_features_are_bounded(jobs):
    assert np.abs(encode(DESIGN, whole(jobs[0]), *jobs).features).max() <= 6


@pytest.mark.parametrize("order", [[0, 1], [0, 1, 3], [0, -1, 2], [0, 0, 2], [0, 1.5, 2]])
def test_a_draft_of_other_jobs_is_refused(order):
    p, zeros = np.array([1, 2, 3]), np.zeros(3, np.float32)
    with pytest.raises(horda.UsageError, match="not of these subproblems"):
        encode(DESIGN, whole(p), p, p, Drafts(np.array(order), zeros, zeros))


@pytest.mark.parametrize("offsets", [[0, 4], [2, 1], [-1, 3], []])
def test_rows_outside_the_jobs_are_refused(offsets):
    with pytest.raises(horda.UsageError, match="offsets must rise"):
        encode(DESIGN, np.array(offsets), np.array([1, 2, 3]), np.array([1, 2, 3]))


def test_an_estimate_is_the_drafts_cost_less_the_networks_gain():
    model, instance = wild_model(), horda.generate(60)
    p, d = naive.by_due_date(instance.processing, instance.due)
    encoded = encode(DESIGN, whole(p), p, d)
    output = network_target(DESIGN, encoded, np.array([model.estimate(p, d)]))
    assert output == pytest.approx(naive.network_output(DESIGN, model.weights, encoded.features), rel=1e-4)


@pytest.mark.parametrize("decomposition", ["edd", "spt", "shorter"])
@seeded
@given(tie_heavy(most=12))
def test_any_network_orders_every_job_and_few_jobs_optimally(decomposition, jobs):
    schedule = horda.solve(*jobs, "horda", model=wild_model(), decomposition=decomposition)
    assert sorted(schedule.order) == list(range(len(jobs[0])))
    assert len(jobs[0]) > 5 or schedule.total_tardiness == naive.optimum(*jobs)


@pytest.mark.parametrize("seed", range(20))
def test_near_ties_gain_at_least_as_much_as_their_best_move_or_swap(seed):
    p, d = random_jobs(seed, 2, 40)
    random = np.random.default_rng(seed)
    order, margin = random.permutation(len(p)), random.random(len(p), np.float32)
    if seed % 2:
        descend(order, p, d, np.ones_like(p), 8, Limits())
    costs = [naive.tardiness(p, d, order)]
    for place, other in product(np.flatnonzero(margin.argsort().argsort()[order] < 24), range(len(p))):
        swapped = order.copy()
        swapped[[place, max(place, other)]] = order[[max(place, other), place]]
        costs += [naive.tardiness(p, d, moved(order, place, other)), naive.tardiness(p, d, swapped)]
    line = new_line(order, p, d, np.ones_like(p))
    with interpreter.always():
        assert interpreter.call(move_ties, (new_workspace(len(p)), line, margin)) == (min(costs) < costs[0])
    assert sorted(line.job) == sorted(order) and np.array_equal(line.finish, np.cumsum(p[line.job]))
    assert naive.tardiness(p, d, line.job) <= min(costs)


@pytest.fixture
def bare_costs(monkeypatch):
    """The cost of each pass before the reserve is used."""
    costs, fall_back = [], drafted.fall_back

    def noting(reserve, order, p, d):
        costs.append(naive.tardiness(p, d, order))
        return fall_back(reserve, order, p, d)

    monkeypatch.setattr(drafted, "fall_back", noting)
    return costs


def test_the_reserve_undoes_most_of_a_bad_networks_harm(bare_costs):
    instances = [horda.generate(150, family=family) for family in horda.FAMILIES]
    least, totals = (
        np.array([horda.solve(one, **options).total_tardiness for one in instances])
        for options in ({"method": "exact"}, {"method": "horda", "model": wild_model(2)})
    )
    assert np.all(totals <= bare_costs)
    assert np.sum(totals / least - 1) < 0.5 * np.sum(bare_costs / least - 1)


@pytest.mark.parametrize("family", ["uniform", "weekly", "bimodal"])
def test_a_list_too_long_to_read_ends_near_its_bound_without_the_reserve(family, bare_costs):
    instance = horda.generate(20_000, family=family, stream="validation")
    horda.solve(instance, method="horda", model=untrained(DESIGN))
    assert 1 <= bare_costs[0] / horda.lower_bound(instance) < 1.0002


def test_a_decision_tries_sixteen_splits_at_most_and_knows_where_they_differ():
    instance = horda.generate(600, family="in-step")
    p, d = naive.by_due_date(instance.processing, instance.due)
    (walk, trial), counts = new_trial(first_draft(p, d, Limits()), "edd"), []
    while pose(walk, trial, 10**9) == ASKING:
        counts.append(int(walk.question.splits[0]))
        ends, length = walk.question.start[1 : 2 * counts[-1] : 2], p[walk.state["pivot"][0]]
        assert len(set(ends)) == counts[-1] == walk.state["positions"][0]
        assert interpreter.call(_contested_time, (walk,)) == (
            ends.min() - 4 * length,
            ends.max() + 3 * length,
        )
        walk.question.estimate[:] = trial.cost
        weigh_answer(walk)
        decide(walk, trial)
    assert max(counts) == 16 and sorted(walk.order) == list(range(600))


def test_a_pass_that_is_cut_short_keeps_its_draft(monkeypatch):
    instance, guide, calls = horda.generate(1500, rdd=0.4), drafted._guide, []

    def until_the_limit(*arguments):
        calls.append(guide(*arguments[:-1], 10_000))
        if len(calls) == 20:
            raise drafted.LimitReached("time_limit")
        return calls[-1]

    monkeypatch.setattr(drafted, "_guide", until_the_limit)
    schedule = horda.solve(instance, method="horda")
    assert schedule.status == "time_limit"
    assert schedule.total_tardiness < 1.002 * horda.lower_bound(instance)


def test_draft_labels_hold_optima_and_schedules_of_whole_decisions():
    (labels,) = harvest(horda.generate(250, family="overload"), "drafts", "edd")
    costs = []
    for row, (begin, end) in enumerate(pairwise(labels.offsets)):
        p, d, order = labels.processing[begin:end], labels.due[begin:end], labels.drafts.order[begin:end]
        assert sorted(order) == list(range(len(p)))
        assert labels.optimum[row] == horda.solve(p, d, "exact").total_tardiness
        costs.append(naive.tardiness(p, d, order))
    assert np.all(costs >= labels.optimum) and np.any(costs > labels.optimum)
    assert all(2 <= len(set(labels.split[labels.node == node])) <= 16 for node in set(labels.node))
