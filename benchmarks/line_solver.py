"""One of Horda's methods, or CP-SAT, in the line format of solvers.py: line_solver.py METHOD THREADS."""

import sys
import time

import horda


def solve_with_cp_sat(instance: horda.Instance, seconds: float, threads: int) -> tuple[int, float, bool]:
    """The usual model: an interval for each job, none overlapping."""
    from ortools.sat.python import cp_model

    began = time.perf_counter()
    model, horizon = cp_model.CpModel(), int(instance.processing.sum())
    intervals, starts, lates = [], [], []
    for p, d in zip(instance.processing.tolist(), instance.due.tolist(), strict=True):
        starts.append(model.new_int_var(0, horizon - p, ""))
        lates.append(model.new_int_var(0, max(horizon - d, 0), ""))
        intervals.append(model.new_fixed_size_interval_var(starts[-1], p, ""))
        model.add(lates[-1] >= starts[-1] + p - d)
    model.add_no_overlap(intervals)
    model.minimize(sum(lates))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, threads
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        sys.exit(f"CP-SAT found no schedule in {seconds} s.")
    order = sorted(range(len(instance)), key=lambda job: solver.value(starts[job]))
    return int(instance.total_tardiness(order)), time.perf_counter() - began, status == cp_model.OPTIMAL


def main(method: str, threads: str) -> None:
    if not method.startswith("cp-sat"):
        horda.precompile(method)
    while count := sys.stdin.readline().strip():
        jobs = [map(int, sys.stdin.readline().split()) for _ in range(int(count))]
        instance = horda.Instance(*zip(*jobs, strict=True))
        if method.startswith("cp-sat"):
            total, seconds, proven = solve_with_cp_sat(
                instance, float(method.partition("@")[2] or 10), int(threads)
            )
        else:
            schedule = horda.solve(instance, method=method, threads=int(threads))
            total, seconds, proven = int(schedule.total_tardiness), schedule.seconds, schedule.optimal
        print(total, seconds, "proven" if proven else "unproven", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
