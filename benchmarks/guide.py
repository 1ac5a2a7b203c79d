"""`horda` on long lists, and against `prices` and `auto` when they get just the time that it took."""

from statistics import fmean

from guarantees import SHAPES
from unit import run_parts

import horda
from horda._model.gap import gap_percent

INSTANCES = {200: 20, 2000: 5, 20_000: 1}
RIVALS = ("prices+polish", "auto")
SECONDS_FOR_A_PROOF = 5


def long_lists(unit: float) -> None:
    horda.precompile("horda")
    for n in (10_000, 100_000, 1_000_000):
        instance = horda.generate(n, pmax=5000)
        schedule = horda.solve(instance, method="horda")
        gap = gap_percent(schedule.objective, horda.lower_bound(instance))
        took = f"{schedule.seconds:.2f} s, {schedule.seconds / unit:.2f} units"
        print(f"{n:>9,} jobs: {took}, {gap:.4f}% above the bound", flush=True)


def equal_time(_: float) -> None:
    horda.precompile("horda", *RIVALS)
    print(f"Mean gaps in percent of horda, {' and '.join(RIVALS)}. A star means to a bound, not the optimum.")
    for n, count in INSTANCES.items():
        for shape, options in list(SHAPES.items())[:-1]:
            rows, proven = [], True
            for index in range(count):
                instance = horda.generate(n, index=index, **options)
                guided = horda.solve(instance, method="horda")
                rivals = [horda.solve(instance, method=name, time_limit=guided.seconds) for name in RIVALS]
                best = horda.solve(instance, time_limit=SECONDS_FOR_A_PROOF)
                proven &= best.optimal
                gaps = [gap_percent(each.objective, best.lower_bound or 0) for each in (guided, *rivals)]
                rows.append([guided.seconds, *gaps])
            seconds, *means = map(fmean, zip(*rows, strict=True))
            shown = " / ".join(f"{mean:.4f}" for mean in means) + ("" if proven else "*")
            print(f"{shape:<18} {n:>6,} jobs {seconds:7.3f} s  {shown}", flush=True)


PARTS = {"long-lists": long_lists, "equal-time": equal_time}


if __name__ == "__main__":
    run_parts(PARTS, __doc__)
