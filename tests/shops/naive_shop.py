"""Small random shops in the user's terms, and slow twins that know nothing of Horda's own forms."""

import dataclasses
from functools import cache
from itertools import combinations, permutations

import numpy as np

import horda


def random_shop(seed, n=None, most_machines=3, most_time=9, pins=True):
    """The arguments of `solve`, with ties, zeros, barred machines, pins and every form of setups."""
    random = np.random.default_rng(seed)

    def draw(most, *shape, least=0):
        return random.integers(least, most + 1, shape).tolist()

    def chance(share):
        return random.random() < share

    n, m = draw(6, least=1) if n is None else n, draw(most_machines, least=1)
    span = max(n * most_time // (2 * m), 1)
    shop = {"processing": draw(most_time, n), "due": draw(span, n, least=-2)}
    if chance(0.5):
        keep, barred = draw(m - 1, n), random.choice([0, 0.4, 0.9])
        shop["processing"] = [
            [time if machine == keep[job] or not chance(barred) else None for machine, time in enumerate(row)]
            for job, row in enumerate(draw(most_time, n, m))
        ]
    if chance(0.7):
        shop["weights"] = draw(4, n)
    if chance(0.6):
        shop["release"] = draw(span, n, least=-1)
    types = n
    if form := draw(4):
        if chance(0.7):
            types = draw(4, least=1)
            shop["setup_types"] = draw(types - 1, n)
        shape = [(types, types), (m, types, types), (), (n,)][form - 1]
        shop["setups"] = (
            draw(most_time, *shape) if chance(0.7) else (np.array(draw(1, *shape)) * 2 * most_time).tolist()
        )
        if chance(0.5):
            shop["first_setups"] = draw(most_time, types)
    pinned = [[] for _ in range(m)]
    for job in random.permutation(n).tolist()[: draw(n) * (pins and chance(0.3))]:
        if time_of(shop, machine := draw(m - 1), job) is not None:
            pinned[machine].append(job)
    shop["machines"] = [
        horda.Machine(
            f"m{at}", draw(span) * chance(0.4), draw(types - 1) if form and chance(0.4) else None, jobs
        )
        for at, jobs in enumerate(pinned)
    ]
    if form in (1, 2, 3) and chance(0.25):
        shop["own_setups"] = draw(most_time, n)
    return shop


def in_tenths(shop):
    """The same shop with every time a tenth as long."""

    def tenth(value):
        return list(map(tenth, value)) if isinstance(value, list) else value and value / 10

    times = {key: tenth(shop[key]) for key in shop.keys() - {"weights", "setup_types", "machines"}}
    machines = [dataclasses.replace(each, free_from=each.free_from / 10) for each in shop["machines"]]
    return shop | times | {"machines": machines}


def time_of(shop, machine, job):
    time = shop["processing"][job]
    return time[machine] if isinstance(time, list) else time


def type_of(shop, job):
    return shop["setup_types"][job] if "setup_types" in shop else job


def depth_of(lists):
    return 1 + depth_of(lists[0]) if isinstance(lists, list) else 0


def setup_of(shop, machine, before, job):
    return changeover_of(shop, machine, before, job) + (
        shop["own_setups"][job] if "own_setups" in shop else 0
    )


def changeover_of(shop, machine, before, job):
    setups, kind = shop.get("setups", 0), type_of(shop, job)
    depth = depth_of(setups)
    if before is None:
        return shop["first_setups"][kind] if "first_setups" in shop else setups[job] if depth == 1 else 0
    if depth >= 2:
        return (setups[machine] if depth == 3 else setups)[before][kind]
    return 0 if before == kind else setups[job] if depth else setups


def run(shop, machine, sequence):
    """Each job with its setup, start, finish and cost."""
    now, before = shop["machines"][machine].free_from, shop["machines"][machine].set_up_for
    for job in sequence:
        setup = setup_of(shop, machine, before, job)
        start = max(now + setup, shop["release"][job] if "release" in shop else 0)
        now, before = start + time_of(shop, machine, job), type_of(shop, job)
        weight = shop["weights"][job] if "weights" in shop else 1
        yield job, setup, start, now, weight * max(now - shop["due"][job], 0)


def cost(shop, sequences):
    """Of a plan that can be run. Any other fails."""
    assert sorted(job for sequence in sequences for job in sequence) == list(range(len(shop["due"])))
    for machine, sequence in zip(shop["machines"], sequences, strict=True):
        assert tuple(sequence[: len(machine.pinned)]) == machine.pinned
    return sum(row[-1] for machine, sequence in enumerate(sequences) for row in run(shop, machine, sequence))


def rank(shop, sequences):
    """The cost, the time of all setups and the sum of the finishes."""
    return added(*(rank_on(shop, machine, sequence) for machine, sequence in enumerate(sequences)))


def rank_on(shop, machine, sequence):
    return added(*((cost, setup, finish) for _, setup, _, finish, cost in run(shop, machine, sequence)))


def added(*ranks):
    return tuple(map(sum, zip((0, 0, 0), *ranks, strict=True)))


def optimum(shop):
    return best_rank(shop)[0]


def best_rank(shop):
    """By trying every plan."""

    @cache
    def alone(machine, jobs):
        if any(time_of(shop, machine, job) is None for job in jobs):
            return float("inf"), 0, 0
        pinned = shop["machines"][machine].pinned
        return min(rank_on(shop, machine, pinned + order) for order in permutations(jobs))

    @cache
    def from_machine(machine, jobs):
        if machine == len(shop["machines"]) - 1:
            return alone(machine, jobs)
        return min(
            added(
                alone(machine, own), from_machine(machine + 1, tuple(job for job in jobs if job not in own))
            )
            for size in range(len(jobs) + 1)
            for own in combinations(jobs, size)
        )

    pinned = {job for machine in shop["machines"] for job in machine.pinned}
    return from_machine(0, tuple(job for job in range(len(shop["due"])) if job not in pinned))
