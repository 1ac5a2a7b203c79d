"""The made-up shops of punctual.py. Each is a pure function of its arguments."""

from typing import Any, NamedTuple

import numpy as np

import horda

SLACKS = {"tight": (3, 0), "easy": (10, 0), "wide": (3, 0.5), "loose": (3, 5)}
"""How long after its planted finish a job may be due: so many mean jobs, plus so many times the plan."""


class Planted(NamedTuple):
    shop: horda.Instance
    plan: horda.Schedule
    """Nothing is late in it."""


def planted(n: int, seed: int, slack: str) -> Planted:
    """Batches of one type run back to back. Due dates and releases are then drawn around that plan."""
    random = np.random.default_rng([seed, n])
    machines, types = int(random.integers(1, min(n // 8, 10) + 1)), int(random.integers(3, 13))
    work = _work(random, n, machines, types)
    batches = np.cumsum(random.random(n) < 1 / random.choice([3, 6, 12]))
    machine = random.integers(machines, size=n + 1)[batches]
    work["setup_types"] = random.integers(types, size=n + 1)[batches]
    if slack != "tight" and seed % 2:  # Each type is one batch, so the plan has next to no setups.
        work["setup_types"] = np.sort(random.integers(types, size=n))
        machine = work["setup_types"] % machines
    times = work["processing"]
    times[np.arange(n), machine] = np.nanmin(times, axis=1)
    drawn = horda.Schedule(horda.Instance(due=np.zeros(n), **work), range(n), machine=machine)
    mean = int(np.nanmean(times))
    in_jobs, in_plans = SLACKS[slack]
    due = drawn.finish + random.integers(int(in_jobs * mean + in_plans * drawn.finish.max()), size=n)
    if random.random() < 0.5:
        work["release"] = (drawn.start - random.integers(40 * mean, size=n)).clip(min=0)
    shuffled = random.permutation(n)
    by_job = ("processing", "weights", "setup_types", "release")
    shop = horda.Instance(
        due=due[shuffled], **{key: each[shuffled] if key in by_job else each for key, each in work.items()}
    )
    return Planted(shop, horda.Schedule(shop, np.argsort(shuffled), machine=machine[shuffled]))


def arriving(n: int, seed: int, load: float, allowance: float, setups: bool = True) -> horda.Instance:
    """Jobs arrive at random, at a ``load`` without setups. Each is due up to so many mean jobs later."""
    random = np.random.default_rng([seed, n])
    machines = int(random.integers(1, min(n // 8, 10) + 1))
    work = _work(random, n, machines, int(random.integers(3, 13)))
    if not setups:
        del work["setups"], work["setup_types"], work["first_setups"]
    quickest = np.nanmin(work["processing"], axis=1)
    release = random.integers(int(quickest.sum() / machines / load), size=n)
    due = release + quickest + (allowance * quickest.mean() * random.uniform(0.2, 1, n)).astype(int)
    return horda.Instance(due=due, release=release, **work)


def nearly_punctual(n: int, seed: int) -> horda.Instance:
    """By turns: a tight planted plan, the same with some jobs due too soon, arrivals, and `mixed-shop`."""
    if seed % 4 == 2:
        return arriving(n, seed, load=0.75, allowance=10)
    if seed % 4 == 3:
        return _mixed_shop_with_few_late(n, seed)
    shop = planted(n, seed, "tight").shop
    if seed % 4 == 0:
        return shop
    random = np.random.default_rng(seed)
    sooner = np.where(
        random.random(n) < 0.1, random.integers(10 * int(np.nanmean(shop.processing)), size=n), 0
    )
    kept = ("weights", "release", "machines", "setup_types", "setups", "first_setups")
    return horda.Instance(shop.processing, shop.due - sooner, **{key: getattr(shop, key) for key in kept})


def long_machines(n: int, seed: int) -> dict[str, horda.Instance]:
    """One machine that is well behind, with a setup for each pair of jobs or between a few or many types."""
    random, shops = (
        np.random.default_rng([seed, n]),
        {"job-setups": horda.generate(n, family="job-setups", seed=seed)},
    )
    for types in 8, 60:
        times, table = random.integers(1, 101, n), random.integers(20, 121, (types, types))
        np.fill_diagonal(table, 0)
        shops[f"{types} types"] = horda.Instance(
            times,
            random.integers(times.sum() // 10, times.sum() * 9 // 10, n),
            weights=random.integers(1, 11, n),
            setup_types=random.integers(types, size=n),
            setups=table,
        )
    return shops


def _mixed_shop_with_few_late(n: int, seed: int) -> horda.Instance:
    """The first in which the rule `atcs` leaves 3 to 30% of the jobs late."""
    shops = (horda.generate(n, family="mixed-shop", seed=seed, index=index) for index in range(10**6))
    return next(
        shop for shop in shops if 0.03 < np.mean(horda.solve(shop, method="atcs").tardiness > 0) < 0.3
    )


def _work(random: np.random.Generator, n: int, machines: int, types: int) -> dict[str, Any]:
    """Uniform or skewed times, on machines that are alike or unrelated, and a table of changeovers."""
    usual = random.integers(5, 100, n) if random.random() < 0.5 else 5 + random.lognormal(3.6, 0.7, n)
    times = np.rint(usual[:, None] * np.ones(machines))
    if random.random() < 0.5:
        is_barred = random.random(times.shape) < 0.3
        is_barred[np.arange(n), random.integers(machines, size=n)] = False
        times = np.where(is_barred, np.nan, np.rint(times * random.uniform(1, 1.6, times.shape)))
    longest = int(random.choice([30, 60, 120]))
    table = random.integers(longest // 4, longest, (types, types))
    np.fill_diagonal(table, 0)
    return {
        "processing": times,
        "weights": random.choice([1, 2, 5], n),
        "machines": machines,
        "setup_types": random.integers(types, size=n),
        "setups": table,
        "first_setups": np.zeros(types, int),
    }
