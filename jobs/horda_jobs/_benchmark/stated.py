"""The names and optima that a published set of job lists states."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby
from typing import Any

import horda
from horda._for_batch import as_text, is_nothing, quote, stated_in, warn, with_stated_optimum
from horda_jobs._inputs import Entry, Inputs
from horda_jobs._store import Location
from horda_jobs._store.manifest import digest


def stated_columns(jobs: horda.JobList) -> dict[str, Any]:
    """Those of the results."""
    name = stated_in(jobs).get("name")
    return {
        "instance_name": None if name is None else as_text(name),
        "stated_optimum": _as_cost(stated_in(jobs).get("optimum")),
    }


def with_optima(inputs: Inputs, places: Sequence[str]) -> Inputs:
    """Give the lists, in the order given, the optima in the files at `places` in place of their own."""
    inputs.require_readable()  # A comparison without some of the files would mislead.
    if not places:
        _warn_of_unusable_optima([entry.jobs for entry in inputs.entries if entry.jobs is not None])
        return inputs
    in_order = sorted(inputs.entries, key=lambda entry: entry.given)
    by_file = [list(entries) for _, entries in groupby(in_order, lambda entry: entry.source)]
    if len(places) not in (1, len(by_file)):
        raise horda.UsageError(
            f"Give --optima one file for all lists, or one for each of the {len(by_file):,} files of --jobs."
        )
    stated: list[tuple[Entry, float]] = []
    for place, entries in zip(places, by_file if len(places) > 1 else [in_order], strict=True):
        optima = _read_optima(Location.parse(place))
        if len(optima) != len(entries):
            raise horda.UsageError(
                f"{place} holds {len(optima):,} optima, but there are {len(entries):,} lists."
            )
        stated += zip(map(_with_optimum, entries, optima), optima, strict=True)
    stated.sort(key=lambda pair: pair[0].source)
    record = inputs.record | {"optima": digest([optimum for _, optimum in stated])}
    return Inputs([entry for entry, _ in stated], record)


def _with_optimum(entry: Entry, optimum: float) -> Entry:
    assert entry.jobs is not None
    return entry._replace(jobs=with_stated_optimum(entry.jobs, optimum))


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
    given = [(jobs, stated_in(jobs).get("optimum")) for jobs in lists]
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
