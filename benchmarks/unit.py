"""The unit in which these scripts state speed and set limits, so that runs on different machines compare.

It is the time that yardsticks/curves.cpp takes on `horda.generate(800, pmax=5000, seed=0)`.
"""

import argparse
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import horda

USUAL_SECONDS = 3.0


class MissingInputError(Exception):
    """A part needs a file or a program that is not here. The others can still run."""


@contextmanager
def yardstick(name: str) -> Iterator[Path]:
    """Build one of the C++ programs."""
    if not (compiler := shutil.which("c++")):
        raise MissingInputError(f"the yardstick {name} needs a C++ compiler")
    with tempfile.TemporaryDirectory() as folder:
        source, program = Path(__file__).with_name("yardsticks") / f"{name}.cpp", Path(folder, name)
        subprocess.run([compiler, "-std=c++17", "-O3", "-march=native", "-o", program, source], check=True)
        yield program


def measure_unit() -> float:
    """The unit in seconds, which is also printed."""
    instance = horda.generate(800, pmax=5000, seed=0)
    text = f"{len(instance)}\n" + "".join(map("{} {}\n".format, instance.processing, instance.due))
    try:
        with yardstick("curves") as program:
            answer = subprocess.run([program], input=text, text=True, capture_output=True, check=True)
    except MissingInputError as error:
        print(f"A unit is taken to be {USUAL_SECONDS:g} s: {error}.")
        return USUAL_SECONDS
    seconds = float(answer.stdout.split()[1])
    print(f"A unit is {seconds:.2f} s.", flush=True)
    return seconds


def parser_for(parts: Mapping[str, object], description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--parts", nargs="+", choices=list(parts), default=list(parts))
    return parser


def run_each(parts: Mapping[str, Callable[..., None]], names: list[str], *arguments: object) -> None:
    """Give each part the unit and the `arguments`."""
    unit = measure_unit()
    for name in names:
        try:
            parts[name](unit, *arguments)
        except MissingInputError as error:
            print(f"The part {name} is left out: {error}.", flush=True)


def run_parts(parts: Mapping[str, Callable[[float], None]], description: str | None) -> None:
    """Run each part that the command line names, or all."""
    run_each(parts, parser_for(parts, description).parse_args().parts)
