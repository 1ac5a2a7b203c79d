"""The solver for shops: beside a yardstick and PyJobShop, on public shops, and at full size.

The yardstick is yardsticks/anneal.cpp.
Name parts to run only those. One whose inputs are missing is left out.
"""

import argparse
import statistics
import subprocess
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from isolated import run
from public import add_data_option, cases
from unit import MissingInputError, parser_for, run_each, yardstick

import horda
from horda._kernels.threads import cores
from horda._model.families import Sampler
from horda._model.gap import gap_percent
from horda._problems.shop.families import unrelated

SIZES = (60, 300, 1000)
PUBLIC = {
    "setups-weighted": 4,
    "parallel-weighted": 2,
    "parallel-plain": 0.25,
    "setups-plain": 0.25,
}  # Units.


def columns(shop: horda.Instance) -> tuple[np.ndarray, ...]:
    """Release dates, types, times by machine with -1 where barred, first setups and the table of setups."""
    n, zero = len(shop), np.zeros(1, int)
    times = np.broadcast_to(shop.processing.reshape(n, -1), (n, len(shop.machines)))
    given = shop.release, shop.setup_types, np.nan_to_num(times, nan=-1), shop.first_setups, shop.setups
    absent = zero.repeat(n), zero.repeat(n), zero, zero, zero[None]
    return tuple(
        (other if each is None else each).astype(int) for each, other in zip(given, absent, strict=True)
    )


def as_text(shop: horda.Instance) -> str:
    """Counts; each job's release, due date, weight, type and times; the machines' free times; the setups."""
    release, types, times, first, table = columns(shop)
    jobs = np.column_stack([release, shop.due, np.asarray(shop.weights), types, times])
    numbers = [
        len(shop),
        times.shape[1],
        len(table),
        *jobs.ravel(),
        *[0] * times.shape[1],
        *first,
        *table.ravel(),
    ]
    return " ".join(map(str, numbers))


def guarantee(schedule: horda.Schedule) -> float:
    """In percent of the bound, as the verdict gives it."""
    return 0 if schedule.optimal else 100 * (schedule.objective / (schedule.lower_bound or 1e-9) - 1)


def proofs(unit: float, _: argparse.Namespace) -> None:
    """14 jobs on 1 to 5 machines, with every feature at once and a table of setups for each machine."""
    worst = 0.0
    for seed in range(100):
        random, machines = np.random.default_rng(seed), seed % 5 + 1
        span, longest_setup = 700 // machines, [0, 20, 100, 300][seed // 5 % 4]
        schedule = horda.solve(
            random.integers(1, 101, (14, machines)),
            random.integers(0, int(span * random.uniform(0.1, 1)), 14),
            "exact",
            weights=random.integers(1, 11, 14),
            release=random.integers(0, int(span * random.uniform(0, 0.5)) + 1, 14),
            setups=random.integers(0, longest_setup + 1, (machines, 14, 14)),
        )
        worst = max(worst, schedule.seconds / unit if schedule.optimal else np.inf)
    print(f"100 shops of 14 jobs proven: worst {worst:.3f} units", flush=True)


def by_yardstick(shops: Sequence[horda.Instance], seconds: float) -> list[int]:
    """Its costs. It counts processor time, so it can run on every core at once."""
    with yardstick("anneal") as program, ThreadPoolExecutor(cores()) as pool:

        def cost(shop: horda.Instance) -> int:
            return int(
                subprocess.check_output([program, str(seconds)], input=as_text(shop), text=True).split()[0]
            )

        return list(pool.map(cost, shops))


def annealer(unit: float, _: argparse.Namespace) -> None:
    """`auto` in 1 unit over the yardstick in 10. A `mixed-shop` is of any kind, so it is in no mean."""
    guarantees = []
    for n in SIZES:
        with_setups = []
        shops = [horda.generate(n, family=family) for family in horda.SHOP_FAMILIES]
        for family, shop, theirs in zip(
            horda.SHOP_FAMILIES, shops, by_yardstick(shops, 10 * unit), strict=True
        ):
            schedule = horda.solve(shop, time_limit=unit)
            ratio = max(schedule.objective, 1) / max(theirs, 1)
            print(
                f"{family:<11} {n:5} jobs  {ratio:.4f} of the yardstick  gap {schedule.gap_percent:.2f}%",
                flush=True,
            )
            if family == "mixed-shop":
                continue
            if shop.setups is None:
                guarantees.append(guarantee(schedule))
            else:
                with_setups.append(ratio)
        print(f"With setups at {n} jobs: {statistics.geometric_mean(with_setups):.3f} in geometric mean")
    print(f"Without setups the guarantee averages {statistics.mean(guarantees):.2f}%", flush=True)


def public(name: str, unit: float, arguments: argparse.Namespace) -> None:
    """Only the shops whose optimum is stated."""
    stated = [(shop, least) for _, shop, least in cases(arguments.data, name) if least is not None]
    if not stated:
        raise MissingInputError("its file states no optima")
    found = [(horda.solve(shop, time_limit=PUBLIC[name] * unit), least) for shop, least in stated]
    for schedule, least in found:
        if not (schedule.lower_bound or 0) <= least <= schedule.objective:
            raise SystemExit(f"The optimum is {least}, but the result is {schedule}.")
    schedules = [schedule for schedule, _ in found]
    gaps = [gap_percent(schedule.objective, least) for schedule, least in found]
    print(
        f"{name} in {PUBLIC[name]} units: {gaps.count(0)} of {len(found)} optima, "
        f"{sum(each.optimal for each in schedules)} proven; mean gap {statistics.mean(gaps):.3f}%, "
        f"median guarantee {statistics.median(map(guarantee, schedules)):.3f}%, "
        f"mean time {statistics.mean(each.seconds for each in schedules) / unit:.2f} units",
        flush=True,
    )


def by_pyjobshop(shop: horda.Instance, seconds: float) -> float:
    """Its cost on one worker, by Horda's timetable, or infinity without a plan."""
    import pyjobshop

    release, types, times, _, table = columns(shop)
    model = pyjobshop.Model()
    machines, tasks = [model.add_machine() for _ in shop.machines], []
    for job, weight in enumerate(np.asarray(shop.weights).tolist()):
        tasks.append(model.add_task(model.add_job(weight, int(release[job]), due_date=int(shop.due[job]))))
        for machine in np.flatnonzero(times[job] >= 0):
            model.add_mode(tasks[job], machines[machine], int(times[job, machine]))
    for machine, allowed in zip(machines, times.T >= 0, strict=True):
        for before, after in np.argwhere(table[np.ix_(types, types)] * np.outer(allowed, allowed)).tolist():
            model.add_setup_time(
                machine, tasks[before], tasks[after], int(table[types[before], types[after]])
            )
    model.set_objective(weight_total_tardiness=1)
    planned: Any = model.solve(time_limit=seconds, display=False, num_workers=1).best.tasks
    by_start = sorted(range(len(planned)), key=lambda job: planned[job].start)
    sequences = [[job for job in by_start if at in planned[job].resources] for at in range(len(machines))]
    return shop.objective(sequences) if planned else np.inf


def pyjobshop(unit: float, _: argparse.Namespace) -> None:
    """PyJobShop in 10 units over `auto` in 1. It has no first setups, so both go without."""
    if not find_spec("pyjobshop"):
        raise MissingInputError("it needs pip install '.[cp-sat]'")
    for n in SIZES[:2]:
        for family in horda.SHOP_FAMILIES:
            drawn = horda.generate(n, family=family)
            kept = {
                name: getattr(drawn, name)
                for name in ("weights", "release", "machines", "setup_types", "setups")
            }
            shop = horda.Instance(drawn.processing, drawn.due, **kept)
            ratio = by_pyjobshop(shop, 10 * unit) / horda.solve(shop, time_limit=unit).objective
            print(f"{family:<11} {n:5} jobs  PyJobShop costs {ratio:.3f} times as much", flush=True)


def large_shop() -> horda.Instance:
    return horda.Instance._from_ticks(unrelated(Sampler([0], 20_000), machines=50, types=100))


def large(unit: float, _: argparse.Namespace) -> None:
    """20,000 jobs on 50 unrelated machines with 100 types."""
    rule = run(unit, "20,000 jobs", large_shop, "atcs").total
    auto = run(unit, "20,000 jobs", large_shop, "auto", 10).total
    print(f"auto costs {auto / rule:.3f} of atcs", flush=True)


PARTS: dict[str, Callable[[float, argparse.Namespace], None]] = {
    **{part.__name__: part for part in (proofs, annealer, pyjobshop, large)},
    **{name: partial(public, name) for name in PUBLIC},
}


def main() -> None:
    parser = parser_for(PARTS, __doc__)
    add_data_option(parser)
    arguments = parser.parse_args()
    horda.precompile("auto", shops=True)
    run_each(PARTS, arguments.parts, arguments)


if __name__ == "__main__":
    main()
