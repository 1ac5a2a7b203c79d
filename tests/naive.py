"""Slow, obvious twins of the kernels, and the instances to compare them on."""

from functools import cache
from itertools import accumulate, pairwise, permutations, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st

SHARED = Path(__file__).resolve().parents[2] / "shared"
needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="cannot run: its data is not distributed with Horda"
)

seeded = settings(max_examples=300, derandomize=True, deadline=None, database=None)


@st.composite
def tie_heavy(draw, most=9, least=1):
    """Jobs in due-date order with many ties, zero processing times and negative due dates."""
    pmax = draw(st.sampled_from([1, 2, 3, 6, 20]))
    p = draw(st.lists(st.integers(0, pmax), min_size=least, max_size=most))
    low = draw(st.integers(-3, sum(p) // 2))
    high = draw(st.integers(low, sum(p) + 1))
    return by_due_date(p, draw(st.lists(st.integers(low, high), min_size=len(p), max_size=len(p))))


@st.composite
def weighted(draw, jobs):
    """Such jobs with weights, zero among them."""
    p, d = draw(jobs)
    most = draw(st.sampled_from([1, 2, 10]))
    return p, d, np.array(draw(st.lists(st.integers(0, most), min_size=len(p), max_size=len(p))), np.int64)


def random_jobs(seed, least, most):
    """Jobs in due-date order, of any tightness and any share of equal due dates and processing times."""
    random = np.random.default_rng(seed)
    n, pmax = random.integers(least, most + 1), random.choice([2, 5, 10, 100, 5000])
    p = random.integers(random.choice([0, 1, pmax // 2]), pmax + 1, n)
    tf, rdd = random.choice([0.2, 0.4, 0.6, 0.6, 0.8]), random.choice([0, 0.05, 0.2, 0.2, 0.4, 0.6, 1])
    d = (p.sum() * (1 - tf + rdd * random.uniform(-0.5, 0.5, n))).astype(int)
    step = random.choice([1, 1, 1, pmax, 5 * pmax])
    return by_due_date(p, d // step * step)


def by_due_date(p, d):
    jobs = sorted(zip(d, p, strict=True))
    return np.array([job[1] for job in jobs], np.int64), np.array([job[0] for job in jobs], np.int64)


def timetable(p, d, w, release, sequences):
    """The starts and finishes by job, and the cost."""
    start, finish = {}, {}
    for sequence in sequences:
        now = 0
        for job in sequence:
            start[job] = max(now, release[job])
            now = finish[job] = start[job] + p[job]
    return start, finish, sum(w[job] * max(finish[job] - d[job], 0) for job in finish)


def tardiness(p, d, order, start=0):
    finishes = accumulate(p[job] for job in order)
    return sum(max(start + finish - d[job], 0) for job, finish in zip(order, finishes, strict=True))


def cost(p, d, w, order):
    finishes = accumulate(int(p[job]) for job in order)
    return sum(int(w[job]) * max(t - int(d[job]), 0) for job, t in zip(order, finishes, strict=True))


def optimum(p, d, start=0):
    """A dynamic programme over all subsets."""
    p, d = list(map(int, p)), list(map(int, d))

    @cache
    def least(jobs):
        finish = start + sum(p[job] for job in jobs)
        return min((least(jobs - {job}) + max(finish - d[job], 0) for job in jobs), default=0)

    return least(frozenset(range(len(p))))


def subset_optimum(p, d, w=None):
    """The same programme on arrays, size by size, which reaches 20 jobs. It assumes no theorem."""
    w, subsets = np.ones(len(p), np.int64) if w is None else w, np.arange(1 << len(p))
    finish = sum((subsets >> job & 1) * p[job] for job in range(len(p)))
    sizes, least = np.bitwise_count(subsets), np.where(subsets, 2**62, 0)
    for size in range(1, len(p) + 1):
        layer = subsets[sizes == size]
        for job in range(len(p)):
            ending = layer[layer >> job & 1 == 1]
            cost = least[ending ^ 1 << job] + w[job] * np.maximum(finish[ending] - d[job], 0)
            least[ending] = np.minimum(least[ending], cost)
    return int(least[-1])


def lawler_optimum(p, d):
    """Lawler's recursion on jobs in due-date order, trying every position: no rule and no bound prunes it."""
    p, d = list(map(int, p)), list(map(int, d))

    @cache
    def least(jobs, start):
        if not jobs:
            return 0
        longest = max(jobs, key=lambda job: (p[job], job))
        others, costs = tuple(job for job in jobs if job != longest), []
        for cut in range(jobs.index(longest), len(jobs)):
            finish = start + sum(p[job] for job in others[:cut]) + p[longest]
            costs.append(
                least(others[:cut], start) + max(finish - d[longest], 0) + least(others[cut:], finish)
            )
        return min(costs)

    return least(tuple(range(len(p))), 0)


def mdd(p, d):
    left, order, t = list(range(len(p))), [], 0
    while left:
        order.append(min(left, key=lambda job: (max(t + p[job], d[job]), p[job])))
        left.remove(order[-1])
        t += p[order[-1]]
    return order


def nbr(p, d):
    front, back = list(range(len(p))), []
    while front:
        late = [max(finish - d[job], 0) for job, finish in zip(front, np.cumsum(p[front]), strict=True)]
        chosen, best = len(front) - 1, 0
        for i in reversed(range(len(front) - 1)):
            job = front[i]
            if late[-1] > p[front[-1]] and p[job] > p[front[i + 1 :]].max():
                added = max(p[front].sum() - d[job], 0) - late[i]
                gain = sum(min(t, p[job]) for t in late[i + 1 :]) - added
                if gain > best:
                    chosen, best = i, gain
        back.insert(0, front.pop(chosen))
    return back


def positions(p, d, jobs, k, start):
    """The positions of ``jobs[k]`` that survive the three rules, each written out in full."""

    def cost(r):
        return tardiness(p, d, [*jobs[:k], *jobs[k + 1 : r + 1], jobs[k], *jobs[r + 1 :]], start)

    def survives(r):
        finish, is_last = start + sum(p[job] for job in jobs[: r + 1]), r == len(jobs) - 1
        return (
            (is_last or (finish <= d[jobs[r + 1]] and cost(r) <= cost(r + 1)))
            and all(finish > d[job] + p[job] for job in jobs[k + 1 : r + 1])
            and all(cost(r) < cost(i) for i in range(k, r))
        )

    return [r for r in range(k, len(jobs)) if survives(r)]


def splits(p, d, jobs, start, decomposition):
    """(before, pivot, after) for each split of a list of jobs."""
    if decomposition == "shorter":
        return min(splits(p, d, jobs, start, "edd"), splits(p, d, jobs, start, "spt"), key=len)
    if decomposition == "edd":
        line, pivot = jobs, max(jobs, key=lambda job: (p[job], job))
    else:
        line, pivot = [jobs[0]] + [job for job in jobs if p[job] < p[jobs[0]]], jobs[0]
    return [
        (
            [job for job in line[: r + 1] if job != pivot],
            pivot,
            [job for job in jobs if job not in line[: r + 1]],
        )
        for r in positions(p, d, line, line.index(pivot), start)
    ]


def horda_cost(p, d, estimate, decomposition, jobs=None, start=0):
    """The paper's Algorithm 1."""
    jobs = list(range(len(p))) if jobs is None else jobs
    if len(jobs) <= 5:
        return optimum(p[jobs], d[jobs], start)

    def cost(split, side_cost):
        before, pivot, after = split
        finish = start + p[before].sum() + p[pivot]
        return side_cost(before, start) + max(finish - d[pivot], 0) + side_cost(after, finish)

    def guessed(side, t):
        return estimate(p[side], d[side] - t) if side else 0

    best = min(splits(p, d, jobs, start, decomposition), key=lambda split: cost(split, guessed))
    return cost(best, lambda side, t: horda_cost(p, d, estimate, decomposition, side, t))


def neighbours(order, reach=10**9):
    """Every order that one move or one swap gives."""
    for i in range(len(order)):
        for j in range(max(i - reach, 0), min(i + reach + 1, len(order))):
            moved, swapped = list(order), list(order)
            moved.insert(j, moved.pop(i))
            swapped[i], swapped[j] = swapped[j], swapped[i]
            yield from (moved, swapped)


def baseline(p, d):
    """The least costly of MDD and the priced orders on both sides of the right price."""
    n = len(p)

    def from_the_back(price):
        left, untried = list(range(n)), sorted(range(n), key=lambda job: (p[job], job), reverse=True)
        late, tail, in_tail = 0, [], True
        while left:
            finish, job, sent = p[left].sum(), left[-1], False
            while d[left[-1]] < finish and untried and not sent:
                rival = untried.pop(0)
                if rival in left and finish - d[rival] <= p[rival] * (price - late):
                    job, sent = rival, True
            in_tail = in_tail and sent and finish - p[job] >= d[left[-1]]
            tail = [job, *tail] if in_tail else tail
            late += finish > d[job]
            left.remove(job)
        return late, tail

    def ending_with(tail):
        front = [job for job in range(n) if job not in tail]
        return [front[i] for i in mdd(p[front], d[front])] + tail

    low, high = 0, n + 1
    for _ in range(16):
        middle = (low + high) / 2
        low, high = (middle, high) if from_the_back(middle)[0] > middle else (low, middle)
    tails = [from_the_back(price)[1][handed_back:] for price in (low, high) for handed_back in (0, 2, 6)]
    return min(map(ending_with, [[], *tails]), key=lambda order: tardiness(p, d, order))


def rich_features(p, d):
    """All but column 5, the margin, which belongs to the inside of the baseline's search."""
    n, span, order = len(p), max(p.sum(), 1), baseline(p, d)
    mean, cost, place = span / n, tardiness(p, d, order), np.argsort(order)
    finish, edd_lateness = np.cumsum(p[order])[place], np.cumsum(p) - d
    late_after = np.array([sum(finish[j] > d[j] for j in order[at + 1 :]) for at in place])

    def best_move(at):
        def gain(target):
            moved = list(order)
            moved.insert(target, moved.pop(at))
            return cost - tardiness(p, d, moved)

        target = max([*range(at, min(at + 25, n)), *range(at - 1, max(at - 25, -1), -1)], key=gain)
        return gain(target), target - at

    def squash(x):
        return x / (1 + np.abs(x))

    gains, distances = np.array([best_move(at) for at in place]).T
    columns = [
        np.minimum(p / mean, 4) - 1,
        2 * squash(d / span),
        2 * squash(edd_lateness / span),
        squash(edd_lateness / (2 * mean)),
        squash(np.diff(d, prepend=d[0]) / mean),
        np.full(n, squash((tardiness(p, d, mdd(p, d)) - cost) / span)),
        np.full(n, 3 / np.sqrt(n)),
        finish / span,
        finish > d,
        squash((finish - d) / mean),
        squash((place - np.arange(n)) / 4),
        late_after / n,
        squash(late_after / 8),
        4 * squash(gains / (2 * mean)),
        squash(distances / 4),
    ]
    return np.stack(columns, axis=1)


def network_output(design, weights, features):
    def sigmoid(x):
        return 1 / (1 + np.exp(-x))

    hidden, memory, outputs = np.zeros(design.units), np.zeros(design.units), []
    for row in features:
        x, h = row @ weights["kernel"], hidden @ weights["recurrent_kernel"]
        if design.cell == "lstm":
            admit, keep, new, show = np.split(x + h + weights["bias"], 4)
            memory = sigmoid(keep) * memory + sigmoid(admit) * np.tanh(new)
            hidden = sigmoid(show) * np.tanh(memory)
        else:
            x, h = np.split(x + weights["bias"][0], 3), np.split(h + weights["bias"][1], 3)
            keep = sigmoid(x[0] + h[0])
            hidden = keep * hidden + (1 - keep) * np.tanh(x[2] + sigmoid(x[1] + h[1]) * h[2])
        outputs.append((hidden @ weights["head_kernel"] + weights["head_bias"]).item())
    return sum(outputs) if design.target in ("correction", "draft-gain") else outputs[-1]


def least_payments(p, d, w, tariff):
    """Each job's least tardiness and price, over finishes an eighth apart. Edges must be at halves."""
    moments = np.arange(8 * p.sum()) / 8 + 1 / 16
    piece = tariff.edges.searchsorted(moments) - 1
    paid = np.cumsum([0, *tariff.opening[piece] + tariff.slope[piece] * (moments - tariff.edges[piece])]) / 8
    least = []
    for length, due, weight in zip(p, d, w, strict=True):
        ends = np.arange(8 * length, len(paid))
        least.append(min(weight * np.maximum(ends / 8 - due, 0) + paid[ends] - paid[ends - 8 * length]))
    return np.array(least)


def unit_costs(p, d, w, edges):
    """By job and bin, the mean cost of a unit of work, from the antiderivative."""
    late = np.maximum(edges - d[:, None], 0)
    return np.diff((w / p)[:, None] * late**2 / 2 + w[:, None] * late / 2) / np.diff(edges)


def canonical_optimum(p, d, w):
    """Of all optimal orders, the one that ends in the highest indices. Every weighted rule must keep it."""
    orders = permutations(range(len(p))[::-1])
    return list(min((order[::-1] for order in orders), key=lambda order: cost(p, d, w, order)))


def crossings(one, other):
    """All orders that follow either of two, and change over only where both have done the same jobs."""
    cuts = [at for at in range(len(one) + 1) if set(one[:at]) == set(other[:at])]
    pieces = [(one[begin:end], other[begin:end]) for begin, end in pairwise(cuts)]
    return [[job for piece in choice for job in piece] for choice in product(*pieces)]


def dispatch(p, d, w, key):
    """Always take the job whose `key` is least, given the time and the mean length of the jobs left."""
    left, order, t = list(range(len(p))), [], 0
    while left:
        mean = max(sum(p[job] for job in left), 1) / len(left)
        keys = [-np.inf if not p[j] else np.inf if not w[j] else key(p[j], d[j], w[j], t, mean) for j in left]
        order.append(left.pop(int(np.argmin(keys))))
        t += p[order[-1]]
    return order


def cheapest_filling(p, d, w, multipliers, may_end):
    """The least cost, less the multipliers, of any jobs that fill the horizon with none twice in a row."""

    @cache
    def least(t, following):
        jobs = [job for job in range(len(p)) if job != following and may_end(job, t)]
        costs = (least(t - p[j], j) + w[j] * max(t - d[j], 0) - multipliers[j] for j in jobs)
        return min(costs, default=np.inf) if t else 0

    return least(sum(p), None)
