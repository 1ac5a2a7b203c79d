"""Each rule of the weighted exact solver, on tie-heavy jobs. All must keep one and the same optimum."""

from itertools import combinations, pairwise
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import horda
import naive
from horda._kernels import limits
from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._model.jobs import Ticks
from horda._problems.prices.pricing import Pricing
from horda._problems.prices.tariff import new_tariff
from horda._problems.weighted.exact import sublimation
from horda._problems.weighted.exact.jobs import WeightedJobs, is_best_of_three, may_follow
from horda._problems.weighted.exact.labels import NO_WAY, Charges
from horda._problems.weighted.exact.precedence import (
    NothingBetter,
    deduce,
    gains_by_swap,
    may_be_next,
    new_facts,
)
from horda._problems.weighted.exact.relaxations import Fillings
from horda._problems.weighted.exact.slots import Allowance, lay_slots
from horda._problems.weighted.exact.solver import by_slots, by_subsets
from horda._problems.weighted.exact.sublimation import Sublimation
from naive import random_jobs, seeded, tie_heavy, weighted


def live(p, d, w):
    return WeightedJobs(p + 1, d + np.arange(len(p)) // 2, w + 1)


small = weighted(tie_heavy(most=6, least=3)).map(lambda jobs: live(*jobs))
seeds = st.integers(0, 99)


def timetable(jobs):
    order = naive.canonical_optimum(*jobs)
    return list(zip(order, np.cumsum(jobs.p[order]).tolist(), strict=True))


def facts_of(jobs):
    facts = new_facts(jobs, Limits())
    deduce(jobs, facts, facts.first, facts.last, Limits())
    return facts


def relaxed(jobs, seed):
    """The first relaxation under random multipliers, and what an optimal order is worth there."""
    facts, free = facts_of(jobs), new_tariff(np.array([0.0, jobs.p.sum()]), np.zeros(1))
    slots = lay_slots(jobs, facts, 1, Allowance(free, np.full(len(jobs.p), np.inf)), Limits())
    multipliers = np.random.default_rng(seed).integers(-3, 20, len(jobs.p))
    charges = Charges(*(np.append(column, 0) for column in (jobs.w, jobs.d, multipliers)), 1)
    most = naive.subset_optimum(*jobs) - int(multipliers.sum())
    return Fillings(jobs, facts, slots, Limits()), slots, charges, most


def cheapest(relaxation, charges):
    value, count = relaxation.cheapest(charges, path := np.zeros(200, np.int64))
    return value, path[:count][::-1].tolist()


def paths_of(jobs, seed, slack=0):
    fillings, _, charges, most = relaxed(jobs, seed)
    most += slack
    cheapest(fillings, charges)
    fillings.prune(charges, most)
    return fillings.linked(charges, most), charges, most


def leads_through(paths, stops):
    nodes, labels, arcs = paths._network
    reached = {0}
    for stop in [*stops, (len(stops), stops[-1][1])]:
        reached = {
            node
            for node in range(1, len(nodes))
            if (labels["job"][node], nodes["slot"][node]) == stop
            and reached & set(arcs["tail"][nodes["arcs"][node - 1] : nodes["arcs"][node]].tolist())
        }
    return bool(reached)


@seeded
@given(small)
def test_the_rule_of_two_neighbours(jobs):
    for (a, _), (b, t) in pairwise(timetable(jobs)):
        assert may_follow(jobs, a, b, t) and not may_follow(jobs, b, a, t)


@seeded
@given(small)
def test_the_rule_of_three_neighbours(jobs):
    stops = timetable(jobs)
    for (a, _), (b, _), (c, t) in zip(stops, stops[1:], stops[2:], strict=False):
        assert is_best_of_three(jobs, a, b, c, t) and not is_best_of_three(jobs, c, b, a, t)


@seeded
@given(small, seeds)
def test_precedences_and_windows(jobs, seed):
    stops, facts = timetable(jobs), new_facts(jobs, Limits())
    finish = np.array([t for _, t in sorted(stops)])
    early, late = np.random.default_rng(seed).choice([0, 1, 3, 99, 99], (2, len(stops)))
    deduce(jobs, facts, finish - early, finish + late, Limits())
    assert np.all((facts.first <= finish) & (finish <= facts.last))
    assert not any(facts.precedes[b, a] for (a, _), (b, _) in combinations(stops, 2))
    assert all(may_be_next(jobs, facts, a, b, t) for (a, t), (b, _) in pairwise(stops))
    assert not any(gains_by_swap(jobs, b, a, t) for (a, t), (b, _) in combinations(stops, 2))


def test_agreeable_jobs_are_put_in_line():
    facts = facts_of(WeightedJobs(np.array([1, 2, 3]), np.array([0, 1, 1]), np.array([5, 5, 2])))
    assert facts.first.tolist() == facts.last.tolist() == [1, 3, 6]


@seeded
@given(small, seeds)
def test_the_cheapest_filling_is_its_twins(jobs, seed):
    fillings, slots, charges, _ = relaxed(jobs, seed)
    value, path = cheapest(fillings, charges)

    def may_end(job, t):
        return job in slots.job[slots.begin[t] : slots.begin[t + 1]]

    assert value == naive.cheapest_filling(*jobs, charges.multiplier, may_end)
    assert value == naive.cost(*jobs, path) - charges.multiplier[path].sum()


@seeded
@given(small, seeds)
def test_pruning_the_slots(jobs, seed):
    fillings, slots, charges, most = relaxed(jobs, seed)
    cheapest(fillings, charges)
    fillings.prune(charges, most)
    assert all(job in slots.job[slots.begin[t] : slots.begin[t + 1]] for job, t in timetable(jobs))


@seeded
@given(small, seeds)
def test_linking_and_pruning_the_network(jobs, seed):
    paths, charges, most = paths_of(jobs, seed)
    assert leads_through(paths, timetable(jobs))
    value, path = cheapest(paths, charges)
    assert most >= value == naive.cost(*jobs, path) - charges.multiplier[path].sum()
    assert all(len(set(path[at : at + 3])) == len(path[at : at + 3]) for at in range(len(path)))
    paths.prune(charges, most)
    assert leads_through(paths, timetable(jobs))


def ways_through(paths):
    """The twin of a network: the jobs of each of its paths."""
    nodes, labels, arcs = paths._network
    ways = [[()]]
    for node in range(1, len(nodes)):
        tails = arcs["tail"][nodes["arcs"][node - 1] : nodes["arcs"][node]]
        ways.append([(*way, int(labels["job"][node])) for tail in tails for way in ways[tail]])
    return {way[:-1] for way in ways[-1]}


@seeded
@given(small, seeds, st.integers(1, 5))
def test_splitting_keeps_the_optimum_and_only_paths_with_each_chosen_job_once(jobs, seed, lanes):
    paths, charges, most = paths_of(jobs, seed, slack=20)
    wanted = np.random.default_rng(seed).permutation(len(jobs.p))
    while len(wanted):
        cheapest(paths, charges)
        paths.prune(charges, most)
        before, chosen = ways_through(paths), paths.insist_on(wanted, lanes, charges, most)
        assert ways_through(paths) <= {way for way in before if all(way.count(job) == 1 for job in chosen)}
        assert leads_through(paths, timetable(jobs))
        wanted = wanted[~np.isin(wanted, chosen)]
    assert naive.cost(*jobs, cheapest(paths, charges)[1]) == naive.subset_optimum(*jobs)


@seeded
@given(small, seeds)
def test_splitting_below_the_optimum_leaves_no_way(jobs, seed):
    paths, charges, most = paths_of(jobs, seed)
    for job in range(len(jobs.p)):
        cheapest(paths, charges)
        paths.prune(charges, most)
        paths.insist_on(np.array([job]), 1, charges, most - (job == len(jobs.p) - 1))
    assert cheapest(paths, charges) == (NO_WAY, [])


def found_under(ceiling, solver, jobs, factor):
    """What a solver finds below a ceiling by itself, with no dynasearch to hide that it lost the optimum."""
    best = Incumbent(Ticks(jobs.p * factor, jobs.d * factor, jobs.w))
    best.offer(np.arange(len(jobs.p)))
    best.cost = ceiling
    pricing, facts = (
        Pricing(best.p, best.d, best.w),
        new_facts(WeightedJobs(best.p, best.d, best.w), Limits()),
    )
    pricing.sharpen(2 * len(jobs.p), Limits())
    pricing.lower_bound(Limits())
    with mock.patch.object(Sublimation, "_repair"):
        try:
            windows = pricing.windows(ceiling - 1, Limits())
            deduce(WeightedJobs(best.p, best.d, best.w), facts, windows["first"], windows["last"], Limits())
            solver(best, facts, pricing, Limits())
        except NothingBetter:
            pass
    return best.cost


@pytest.mark.parametrize("solver", [by_slots, by_subsets])
@seeded
@given(weighted(tie_heavy(most=11, least=2)), st.sampled_from([1, 1, 4, 1000]), st.booleans())
def test_each_solver_finds_the_optimum_under_any_ceiling(solver, jobs, above, huge):
    jobs = live(*jobs)
    factor = 2**59 // int(jobs.w.sum() * (jobs.p.sum() + np.abs(jobs.d).max())) if huge else 1
    least = naive.subset_optimum(*jobs) * factor
    assert found_under(least + above, solver, jobs, factor) == least


@pytest.mark.parametrize("ascents", ["whole", "none"])
def test_the_two_solvers_agree_on_longer_lists(ascents, monkeypatch):
    if ascents == "none":  # Then most of the work is left to splitting.
        monkeypatch.setattr(sublimation, "_is_over", lambda *_: True)
    for seed in range(150):
        p, d = random_jobs(seed, 15, 30)
        short = p % 30 + 1
        w = np.random.default_rng(seed).integers(1, [3, 11][seed % 2], len(p))
        jobs = WeightedJobs(short, d * short.sum() // max(p.sum(), 1), w)
        ceiling = naive.cost(*jobs, range(len(p))) + 1
        least = found_under(ceiling, by_subsets, jobs, 1)
        assert found_under(least + 1, by_slots, jobs, 1) == least < ceiling


def test_every_pass_can_pause_anywhere(monkeypatch):
    lists = [horda.generate(70, 20, rdd, seed=2, wmax=10) for rdd in (0.2, 0.6, 1)]
    whole = [horda.solve(jobs, method="exact").order for jobs in lists]
    monkeypatch.setattr(limits, "SLICE", 50)
    assert [horda.solve(jobs, method="exact").order for jobs in lists] == whole
