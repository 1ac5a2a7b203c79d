"""Running the contenders on a portion of instances."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from typing import Any

import pyarrow as pa

import horda
from horda._model.gap import gap_percent
from horda._problems.catalogue import problem_for
from horda_jobs._attempt import Attempt, attempt
from horda_jobs._benchmark.contenders import Contender, Roster
from horda_jobs._benchmark.grid import GridPortion
from horda_jobs._benchmark.lists import ListPortion
from horda_jobs._own.host import Host
from horda_jobs._recipes import BenchmarkSettings
from horda_jobs._store.schemas import RESULTS

Portion = GridPortion | ListPortion

_EXACT, _AUTO = Contender("exact"), Contender("auto")
_GAPS = {
    "gap_percent": "optimum",
    "gap_to_bound_percent": "lower_bound",
    "gap_to_best_percent": "best_objective",
}


def result_row_groups(
    portion: Portion, settings: BenchmarkSettings, roster: Roster, schema: pa.Schema = RESULTS.schema
) -> Iterator[pa.Table]:
    """A row for each instance of the portion and each contender."""
    with ExitStack() as stack:
        hosts = {
            method: stack.enter_context(Host(method, code, portion.features))
            for method, code in roster.code.items()
        }
        rows = [
            identity | row
            for identity, instance in portion.instances()
            for row in _compare(instance, settings, roster, hosts)
        ]
    # PyArrow refuses to round a large whole number to a float.
    for column in (field.name for field in schema if field.type == pa.float64()):
        for row in rows:
            row[column] = None if row.get(column) is None else float(row[column])
    yield pa.Table.from_pylist(rows, schema)


def _compare(
    instance: horda.Instance, settings: BenchmarkSettings, roster: Roster, hosts: Mapping[str, Host]
) -> Iterator[dict[str, Any]]:
    contenders = roster.contenders

    def run(contender: Contender) -> Attempt:
        if contender.method in hosts:
            return hosts[contender.method].attempt(instance, contender.decomposition)
        return attempt(
            instance,
            contender.method,
            time_limit=settings.optimum_time_limit if contender == _EXACT else None,
            model=roster.models[contender.model] if contender.model else None,
            decomposition=contender.decomposition,
            memory_limit=settings.memory_limit,
        )

    # The reference solve is also its method's row, if that is asked for.
    reference = _AUTO if _AUTO in contenders and _is_beyond_proof(instance) else _EXACT
    attempts = {contender: run(contender) for contender in dict.fromkeys([reference, *contenders])}
    known = _known_from([each.schedule for each in attempts.values() if each.schedule is not None])
    for contender in contenders:
        row = contender._asdict() | attempts[contender].columns() | known
        if schedule := attempts[contender].schedule:
            row |= {
                gap: gap_percent(schedule.objective, known[total])
                for gap, total in _GAPS.items()
                if known[total] is not None
            }
        yield row | {"machines": len(instance.machines)}


def _is_beyond_proof(instance: horda.Instance) -> bool:
    """Whether `exact` would only repeat the search of `auto`.

    Where that is more than a proof with a time limit, the proof's work doubles with each job.
    """
    problem = problem_for(instance._features)
    return not problem.methods["auto"].proves and len(instance) > 2 * problem.quick_proof


def _known_from(schedules: Sequence[horda.Schedule]) -> dict[str, Any]:
    """The totals that gaps are taken to."""
    bounds = [each.lower_bound for each in schedules if each.lower_bound is not None]
    return {
        "optimum": next((each.objective for each in schedules if each.optimal), None),
        "lower_bound": max(bounds, default=None),
        "best_objective": min((each.objective for each in schedules), default=None),
    }
