"""How far each method runs past a time limit of 1 s, with and without weights, in coarse and fine units.

Each method's longest call is shown, by the caller's clock. The exit status is 1 if any takes over 1.2 s.
"""

import argparse
import sys
import time
from collections.abc import Iterator

import horda
from horda.methods import NAMES, parse_method

LIMIT, ALLOWED = 1.0, 1.2
SIZES = (30, 70, 300, 1000, 5000, 20_000, 100_000)
FINE = 1_000_000


def lists(sizes: list[int], weighted: bool) -> Iterator[tuple[str, horda.Instance]]:
    for n in sizes:
        for pmax, rdd, tf in (100, 0.2, 0.6), (FINE, 0.2, 0.6), (1000, 1.0, 0.5):
            instance = horda.generate(n, pmax, rdd, tf, seed=1, wmax=10 if weighted else None)
            yield f"{n:,} jobs, pmax {pmax:,}, RDD {rdd}", instance


def longest_call(method: str, sizes: list[int], weighted: bool) -> float:
    horda.precompile(method, weighted=weighted)
    calls = []
    for name, instance in lists(sizes, weighted):
        began = time.perf_counter()
        status = horda.solve(instance, method=method, time_limit=LIMIT).status
        calls.append((time.perf_counter() - began, name, status))
    calls.sort(reverse=True)
    for seconds, name, status in calls[:1] + [call for call in calls[1:] if call[0] > ALLOWED]:
        kind = "weighted" if weighted else "plain"
        print(f"{kind:<9} {method:<12} {seconds:5.2f} s  {status:<12} {name}", flush=True)
    return calls[0][0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, nargs="+", default=SIZES, help="the numbers of jobs")
    parser.add_argument("--methods", nargs="+", default=[*NAMES, "spt+polish"])
    parser.add_argument("--kinds", nargs="+", choices=["plain", "weighted"], default=["plain", "weighted"])
    arguments = parser.parse_args()
    longest = max(
        longest_call(method, arguments.n, weighted)
        for weighted in (kind == "weighted" for kind in arguments.kinds)
        for method in arguments.methods
        if not weighted or parse_method(method).takes_weights
    )
    print(f"The longest call took {longest:.2f} s.")
    sys.exit(longest > ALLOWED)


if __name__ == "__main__":
    main()
