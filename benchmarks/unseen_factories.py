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


def foundry(n: int, index: int) -> horda.Instance:
    """Castings are moulded with a pattern, poured by alloy, cooled, and dressed, in two shifts."""
    random = np.random.default_rng([4, n, index])
    jobs = n // 4
    pattern, tonnes = random.integers(jobs // 6, size=jobs), random.pareto(3, jobs) + 0.5
    days = int(tonnes.sum() * 75 / 960) + 1
    nights = [(1440 * day + 960, 1440 * (day + 1)) for day in range(4 * days)]
    steps = [
        (["Floor 1", "Floor 2", "Floor 3"], 200),
        (["Furnace"], 60),
        (["Blast"], 50),
        (["D1", "D2"], 130),
    ]
    return horda.Instance.from_routings(
        [[dict.fromkeys(names, int(time * each)) for names, time in steps] for each in tonnes],
        1440 * random.integers(2, days + 2, jobs),
        np.ceil(2 * tonnes).astype(int),
        machines=[horda.Machine(name, closed=nights) for names, _ in steps for name in names],
        setup_types=(pattern % 4).tolist(),
        setups=30 * (1 - np.eye(4, dtype=int)),
        waits=[[0, int(400 * each), 0, 0] for each in tonnes],
        tools=[[f"Pattern {each}", None, None, None] for each in pattern],
    )


def shipyard(n: int, index: int) -> horda.Instance:
    """Each hull section is a binary tree of 31 joints. The higher ones take longer, in fewer bays."""
    random = np.random.default_rng([5, n, index])
    sections, bays, means = n // 31, [1, 2, 3, 4, 6], [300, 320, 240, 160, 125]
    processing, after, due = [], [], []
    for section in range(sections):
        for joint in range(31, 0, -1):
            level, first = joint.bit_length() - 1, 31 * section + 31
            time = int(means[level] * random.triangular(0.3, 0.7, 2))
            processing.append({f"Bay {level}-{bay}": time for bay in range(bays[level])})
            after.append([first - part for part in (2 * joint, 2 * joint + 1) if part <= 31])
            due.append(int(random.uniform(1500, 1000 + 320 * sections)) if joint == 1 else None)
    return horda.Instance(processing, due, after=after)


UNSEEN = {each.__name__: each for each in (fab, laboratory, bakery, foundry, shipyard)}
