"""The names and optima that a published set of job lists states."""

import copy
import math
import re
from decimal import Decimal
from typing import Any

import horda
from horda._joblists.table import as_text, is_nothing, quote
from horda._output.terminal import warn
from horda_jobs._inputs import Inputs
from horda_jobs._store import Location
from horda_jobs._store.manifest import digest


def stated_columns(jobs: horda.JobList) -> dict[str, Any]:
    """Those of the results."""
    name = jobs._stated.get("name")
    return {
        "instance_name": None if name is None else as_text(name),
        "stated_optimum": _as_cost(jobs._stated.get("optimum")),
    }


def with_optima(inputs: Inputs, place: str | None) -> Inputs:
    """Give the lists the optima in the file at `place`, if any, in place of their own."""
    inputs.require_readable()  # A comparison without some of the files would mislead.
    lists = [entry.jobs for entry in inputs.entries if entry.jobs is not None]
    if place is None:
        _warn_of_unusable_optima(lists)
        return inputs
    if len({entry.source for entry in inputs.entries}) > 1:
        raise horda.UsageError("--optima follows the order of one file's lists, so give --jobs one file.")
    optima = _read_optima(Location.parse(place))
    if len(optima) != len(lists):
        raise horda.UsageError(f"{place} holds {len(optima):,} optima, but there are {len(lists):,} lists.")
    entries = []
    for entry, jobs, optimum in zip(inputs.entries, map(copy.copy, lists), optima, strict=True):
        jobs._stated = jobs._stated | {"optimum": optimum}
        entries.append(entry._replace(jobs=jobs))
    return Inputs(entries, inputs.record | {"optima": digest(optima)})


def _read_optima(file: Location) -> list[float]:
    if not file.is_file():
        raise horda.UsageError(f"--optima {file}: there is no such file.")
    text, optima = file.read_bytes().decode("utf-8-sig", errors="replace"), []
    for row, line in enumerate(text.splitlines(), 1):
        for word in re.sub("#.*", "", line).split():
            if (optimum := _as_cost(word)) is None:
                raise horda.UsageError(
                    f"{file}, row {row}: {quote(word)} is no cost. Give a number for each list."
                )
            optima.append(optimum)
    return optima


def _warn_of_unusable_optima(lists: list[horda.JobList]) -> None:
    given = [(jobs, jobs._stated.get("optimum")) for jobs in lists]
    if unusable := [(jobs, cell) for jobs, cell in given if not is_nothing(cell) and _as_cost(cell) is None]:
        jobs, cell = unusable[0]
        warn(
            f"Ignoring {len(unusable):,} stated optima that are no costs, such as {quote(cell)} "
            f"in {jobs.source}, list {jobs.list_number}."
        )


def _as_cost(value: Any) -> float | None:
    try:
        cost = float(value) if isinstance(value, str | int | float | Decimal) else math.nan
    except ValueError:
        return None
    return cost if 0 <= cost < math.inf else None
