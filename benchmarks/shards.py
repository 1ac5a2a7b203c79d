"""Many small shards: the driver's memory as they complete, and what one task costs."""

import argparse
import tempfile
from pathlib import Path

from watched import watch_generate

# One tiny instance in each shard, so that all that is left is the cost of the task and its file.
_RECIPE = """
[generate]
generator = "whole"
parents = [{ n = 10, count = 1 }]
"""
_SHARES_SHOWN = (0.1, 0.25, 0.5, 0.75, 1.0)


def main() -> None:
    """Print the driver's memory along the run, and the cost of a task."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shards", type=int, default=5000, help="default: 5000")
    parser.add_argument("--cpus", type=int, default=2, help="default: 2")
    arguments = parser.parse_args()
    shards = arguments.shards
    with tempfile.TemporaryDirectory() as folder:
        recipe = Path(folder, "small.toml")
        recipe.write_text(_RECIPE)
        run = watch_generate(
            "--recipe", recipe, "--instances", shards, "--shards", shards, "--cpus", arguments.cpus
        )

    print(f"{shards:,} shards in {run.seconds:.1f} s, whole command")
    for share in _SHARES_SHOWN:
        sample = next(sample for sample in run.samples if sample.shards >= share * shards)
        print(f"  driver at {sample.shards:>6,} shards: {sample.driver:.0f} MB")
    print(f"  driver at its peak: {max(sample.driver for sample in run.samples):.0f} MB")
    working = [sample for sample in run.samples if 0 < sample.shards < shards]
    if len(working) < 2:
        raise SystemExit("The run was too short to time a task. Ask for more shards.")
    rate = (working[-1].shards - working[0].shards) / (working[-1].seconds - working[0].seconds)
    print(
        f"{rate:.0f} tasks a second: {1000 * arguments.cpus / rate:.1f} ms of one core for each, all included"
    )
    print(f"{run.size / shards:,.0f} bytes for a shard of one label")


if __name__ == "__main__":
    main()
