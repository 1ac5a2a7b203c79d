"""Kinds of factory that no recipe trains on."""

import numpy as np

import horda


def fab(n: int, index: int) -> horda.Instance:
    """Three products pass the same tools in layers, and orders arrive steadily at 105% of the bottleneck."""
    random = np.random.default_rng([1, n, index])
    sizes, means = [3, 2, 2, 1, 2], [90, 45, 55, 20, 40]
    products = [
        [
            {f"{centre}-{number}": time for number in range(sizes[centre])}
            for _ in range(layers)
            for centre in [0, *(1 + random.permutation(4)[:3]).tolist()]
            for time in [int(random.gamma(6, means[centre] / 6)) + 1]
        ]
        for layers in (3, 4, 5)
    ]
    kinds = random.integers(3, size=n // 16)
    work = np.array([sum(min(step.values()) for step in products[kind]) for kind in kinds])
    release = random.exponential(4 * means[0] / sizes[0] / 1.05, len(kinds)).cumsum().astype(int)
    due = release + (work * random.choice([1.2, 1.6, 2.5], len(kinds))).astype(int)
    weights = random.choice([1, 10], len(kinds), p=[0.85, 0.15])
    return horda.Instance.from_routings([products[kind] for kind in kinds], due, weights, release)


def laboratory(n: int, index: int) -> horda.Instance:
    """Studies of ten linked tasks, for eight people who work at their own speeds and some only part time."""
    random = np.random.default_rng([2, n, index])
    hours, days = np.array([8, 8, 8, 8, 8, 6, 4, 4]), n // 18
    people = [
        horda.Machine(f"P{at}", closed=[(1440 * day + 60 * own, 1440 * (day + 1)) for day in range(6 * days)])
        for at, own in enumerate(hours.tolist())
    ]
    speeds, processing, after, due = random.uniform(0.8, 1.3, 8), [], [], []
    for task in range(n):
        time, able = (
            random.choice([30, 60, 120, 240, 420]),
            random.choice(8, random.integers(1, 4), replace=False),
        )
        processing.append({f"P{at}": int(time * speeds[at]) for at in sorted(able.tolist())})
        earlier = list(range(task - task % 10, task))
        is_last = task % 10 == 9
        after.append(earlier if is_last else [each for each in earlier if random.random() < 0.25])
        due.append(1440 * int(random.integers(2, days + 2)) if is_last else None)
    return horda.Instance(processing, due, after=after, machines=people)


def bakery(n: int, index: int) -> horda.Instance:
    """Mixing, proving, baking and packing, with cleaning after allergens and a few delivery rounds."""
    random = np.random.default_rng([3, n, index])
    jobs = n // 3
    size, kinds = random.integers(1, 5, jobs), random.zipf(1.4, jobs) % 12
    routings = [
        [
            {"M1": 8 * each, "M2": 11 * each},
            dict.fromkeys(["O1", "O2", "O3"], 25 + 6 * each),
            {"Pack": 4 * each},
        ]
        for each in size.tolist()
    ]
    cleaning = np.where(np.arange(12)[:, None] > np.arange(12), 25, 4) * (1 - np.eye(12, dtype=int))
    rounds = random.integers(1, 7, jobs) * jobs * 15 // 6
    return horda.Instance.from_routings(
        routings, rounds + 120, setup_types=kinds.tolist(), setups=cleaning, waits=[[45, 20, 0]] * jobs
    )


UNSEEN = {each.__name__: each for each in (fab, laboratory, bakery)}
