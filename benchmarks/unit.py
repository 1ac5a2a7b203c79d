"""The unit in which speed is stated, so that figures from different machines compare.

It is the time that the yardstick takes on `horda.generate(800, pmax=5000, seed=0)`. That is an outside
solver in the line format of solvers.py: a plain C++ implementation of the start-time curves.
"""

import argparse
import shlex
import subprocess
from collections.abc import Callable, Mapping

import horda


def add_yardstick_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--against", metavar="COMMAND", help="the yardstick; without it a unit is 4 s")


def measure_unit(command: str | None) -> float:
    """The unit in seconds, which is also printed."""
    if command is None:
        print("A unit is taken to be 4 s.")
        return 4.0
    instance = horda.generate(800, pmax=5000, seed=0)
    text = f"{len(instance)}\n" + "".join(map("{} {}\n".format, instance.processing, instance.due))
    answer = subprocess.run(shlex.split(command), input=text, text=True, capture_output=True, check=True)
    seconds = float(answer.stdout.split()[1])
    print(f"A unit is {seconds:.2f} s.", flush=True)
    return seconds


def run_parts(parts: Mapping[str, Callable[[float], None]], description: str | None) -> None:
    """Give the unit to each part that the command line names, or to all."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--parts", nargs="+", choices=list(parts), default=list(parts))
    add_yardstick_option(parser)
    arguments = parser.parse_args()
    unit = measure_unit(arguments.against)
    for name in arguments.parts:
        parts[name](unit)
