"""Label generation: the whole command's rate, a worker's memory at more data, and one worker against two."""

import argparse

from watched import Run, watch_generate

from horda_jobs._recipes import load_recipe


def main() -> None:
    """Print the three runs, and the ratios between them."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--recipe", default="paper", help="a shipped recipe or a file (default: paper)")
    parser.add_argument("--scale", type=int, default=10, help="times the data of the long run (default: 10)")
    arguments = parser.parse_args()
    instances = load_recipe(arguments.recipe).generate.instances

    def generate(scale: float, cpus: int) -> Run:
        options = (
            "--recipe",
            arguments.recipe,
            "--instances",
            round(scale * instances),
            "--shards",
            64,
            "--cpus",
            cpus,
        )
        run = watch_generate(*options)
        print(
            f"{scale:>3g} x the data, {cpus} workers: {run.labels:>11,} labels in {run.seconds:6.1f} s, "
            f"{run.rate:>9,.0f} a second, {run.size / run.labels:.0f} bytes each, "
            f"largest worker {_worker_peak(run):.0f} MB",
            flush=True,
        )
        return run

    plain, on_two = generate(1, 2), generate(arguments.scale, 2)
    # Half the data makes this run as long as the last, so start-up weighs the same in both.
    on_one = generate(arguments.scale / 2, 1)
    print(
        f"Worker memory at {arguments.scale} x the data: {_worker_peak(on_two) / _worker_peak(plain):.2f} x"
    )
    print(f"Two workers against one: {on_two.rate / on_one.rate:.2f} x the rate")


def _worker_peak(run: Run) -> float:
    return max(sample.largest_worker for sample in run.samples)


if __name__ == "__main__":
    main()
