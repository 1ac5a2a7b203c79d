"""Turns a public set, in the form in which it is published, into JSON Lines that `horda.read_all` takes.

The sets are not distributed with Horda. docs/research/public-sets.md says where each comes from.
"""

import argparse
import csv
import json
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from unit import MissingInputError

import horda


class Case(NamedTuple):
    name: str
    jobs: horda.Instance
    optimum: int | None


def add_data_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", type=Path, default=Path("public"), help="the folder that public.py filled")


def cases(data: Path, name: str) -> list[Case]:
    if not (file := data / f"{name}.jsonl").is_file():
        raise MissingInputError(f"there is no {file}; docs/research/public-sets.md says how to make it")
    return [Case(jobs._stated["name"], jobs, jobs._stated.get("optimum")) for jobs in horda.read_all(file)]


def with_optima(some: Iterable[Case]) -> list[tuple[horda.Instance, float]]:
    """A list that states none and is not proven counts with its bound, which can only overstate a gap."""
    return [
        (jobs, (horda.solve(jobs).lower_bound or 0) if least is None else least) for _, jobs, least in some
    ]


def numbers(text: str) -> np.ndarray:
    return np.array(re.sub("#.*", "", text).split(), int)


def named_optima(table: Path | None, column: int) -> dict[str, int]:
    """From lines that begin with the name of an instance's file."""
    rows = (
        [re.split(r"[,\s]+", line.strip()) for line in table.read_text("latin-1").splitlines()]
        if table
        else []
    )
    rows = [row for row in rows if len(row) > 1 and row[column].isdigit()]
    return {Path(row[0].strip('"')).stem: int(row[column]) for row in rows}


def or_library(files: list[Path], optima: Path | None) -> Iterator[Case]:
    """One file of 125 lists, and their optima in the same order."""
    for file in files:
        stated = numbers(optima.read_text()).tolist() if optima else None
        for at, jobs in enumerate(horda.read_all(file, format="wt")):
            yield Case(f"wt{len(jobs)}_{at + 1:03}", jobs, stated and stated[at])


def sips(files: list[Path], _: Path | None) -> Iterator[Case]:
    """The number of jobs, and then each one's time, due date and weight."""
    for file in files:
        times, due, weights = numbers(file.read_text())[1:].reshape(-1, 3).T
        yield Case(file.stem, horda.Instance(times, due, weights=weights), None)


def geiger(files: list[Path], optima: Path | None) -> Iterator[Case]:
    """The number of jobs, and then a line each of times, weights and due dates."""
    stated = named_optima(optima, 1)
    for file in files:
        times, weights, due = numbers(file.read_text())[1:].reshape(3, -1)
        yield Case(file.stem, horda.Instance(times, due, weights=weights), stated.get(file.stem))


def cicirello(files: list[Path], optima: Path | None) -> Iterator[Case]:
    """Labelled blocks. A setup is a line of the job before, or -1, the job after and the time."""
    stated = named_optima(optima, -1)
    for file in files:
        blocks = re.split(
            "Process Times:|Weights:|Duedates:|Setup Times:|End Problem Specification", file.read_text()
        )
        times, weights, due, changes = map(numbers, blocks[1:5])
        before, after, lengths = changes.reshape(-1, 3).T
        table = np.zeros((len(times) + 1, len(times)), int)
        table[before, after] = lengths
        jobs = horda.Instance(times, due, weights=weights, setups=table[:-1], first_setups=table[-1])
        yield Case(file.stem, jobs, stated.get(file.stem))


def rubin_ragatz(files: list[Path], _: Path | None) -> Iterator[Case]:
    """The number of jobs and two bounds, and then rows of times, due dates, first setups and setups."""
    for file in files:
        (count, low, high), rest = np.split(numbers(file.read_text()), [3])
        times, due, first, *table = rest.reshape(-1, count)
        if low == high:
            jobs = horda.Instance(times, due, setups=np.array(table), first_setups=first)
            yield Case(file.stem.title(), jobs, int(low))


def pessoa(files: list[Path], optima: Path | None) -> Iterator[Case]:
    """Every fifth list of OR-Library on 2 and on 4 machines, with its due dates divided by their number."""
    rows = csv.DictReader(optima.read_text("utf-8").splitlines(keepends=True)) if optima else ()
    stated = {
        "wt{n}-{m}m-{Inst}".format_map(row): int(row["OptOliveira"]) for row in rows if row["OptFound"] == "1"
    }
    for file in files:
        lists = horda.read_all(file, format="wt")
        for machines in (2, 4):
            for at in range(0, len(lists), 5):
                jobs, name = lists[at], f"wt{len(lists[at])}-{machines}m-{at + 1}"
                shop = horda.Instance(
                    jobs.processing, jobs.due // machines, weights=jobs.weights, machines=machines
                )
                yield Case(name, shop, stated.get(name))


def tanaka_araki(files: list[Path], optima: Path | None) -> Iterator[Case]:
    """The numbers of jobs and of machines, and then each job's number, time and due date."""
    stated = named_optima(optima, 1)
    for file in files:
        (_, machines), rest = np.split(numbers(file.read_text()), [2])
        _, times, due = rest.reshape(-1, 3).T
        yield Case(file.stem, horda.Instance(times, due, machines=int(machines)), stated.get(file.stem))


FORMS: dict[str, Callable[[list[Path], Path | None], Iterator[Case]]] = {
    form.__name__.replace("_", "-"): form
    for form in (or_library, sips, geiger, cicirello, rubin_ragatz, pessoa, tanaka_araki)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("form", choices=list(FORMS))
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--optima", type=Path, help="the published table of optima")
    arguments = parser.parse_args()
    for name, jobs, optimum in FORMS[arguments.form](arguments.files, arguments.optima):
        print(json.dumps({"name": name, "optimum": optimum} | json.loads(jobs.to_json())))


if __name__ == "__main__":
    main()
