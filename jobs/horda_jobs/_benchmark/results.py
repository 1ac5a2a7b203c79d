"""Running the contenders on a portion of instances."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from typing import Any

import pyarrow as pa

import horda
from horda._for_batch import features_of, gap_percent, problem_for, ticks_of
from horda.methods import parse_method
from horda_jobs._attempt import attempt
from horda_jobs._benchmark.contenders import Contender, Roster
from horda_jobs._benchmark.gaps import GAPS
from horda_jobs._benchmark.grid import GridPortion
from horda_jobs._benchmark.growth import EarlierShard
from horda_jobs._benchmark.known import known_totals
from horda_jobs._benchmark.lists import ListPortion
from horda_jobs._benchmark.trace import Trace
from horda_jobs._own.host import Host
from horda_jobs._own.reference import time_limit_of
from horda_jobs._recipes import BenchmarkSettings
from horda_jobs._store.models import model_for
from horda_jobs._store.runs import processor
from horda_jobs._store.schemas import RESULTS

Portion = GridPortion | ListPortion
_Row = dict[str, Any]

_EXACT = Contender("exact")


def result_row_groups(
    portion: Portion,
    settings: BenchmarkSettings,
    roster: Roster,
    schema: pa.Schema = RESULTS.schema,
    earlier: EarlierShard | None = None,
) -> Iterator[pa.Table]:
    """A row for each instance of the portion and each contender. Those in the `earlier` shard are kept."""
    kept: dict[str, dict[Contender, _Row]] = defaultdict(dict)
    for row in earlier.rows(schema) if earlier else ():
        kept[row["instance_id"]][Contender(*(row[key] for key in Contender._fields))] = row
    with ExitStack() as stack:
        hosts = {
            method: stack.enter_context(Host(method, code, portion.features))
            for method, code in roster.code.items()
        }
        rows: list[_Row] = []
        for identity, instance in portion.instances():
            its_rows = kept[identity["instance_id"]]
            for contender in _still_to_run(instance, roster.contenders, its_rows):
                same = _row_under_another_model(instance, contender, its_rows)
                its_rows[contender] = same or _solve(instance, contender, settings, roster, hosts)
            common = identity | {"machines": len(instance.machines)}
            rows += _scored(its_rows, common, roster)
    yield pa.Table.from_pylist([_with_floats(row, schema) for row in rows], schema)


def _still_to_run(
    instance: horda.Instance, contenders: Sequence[Contender], kept: Mapping[Contender, _Row]
) -> list[Contender]:
    if kept:  # These rows hold what the reference solve found.
        return [contender for contender in contenders if contender not in kept]
    # The reference solve is also its method's row, if that is asked for.
    is_searched = any(contender.method == "auto" for contender in contenders) and _is_beyond_proof(instance)
    return list(contenders if is_searched else dict.fromkeys([_EXACT, *contenders]))


def _row_under_another_model(
    instance: horda.Instance, contender: Contender, rows: Mapping[Contender, _Row]
) -> _Row | None:
    """If the model makes no difference, solving again would only show the clock's noise as its effect."""
    twins = [row for other, row in rows.items() if other._replace(model=contender.model) == contender]
    if not twins:
        return None
    name = parse_method(contender.method).name
    if problem_for(features_of(instance), name).methods[name].may_consult_model(ticks_of(instance)):
        return None
    return twins[0] | contender._asdict()


def _is_beyond_proof(instance: horda.Instance) -> bool:
    """Whether `exact` would only repeat the search of `auto`.

    Where that is more than a proof with a time limit, the proof's work doubles with each job.
    """
    problem = problem_for(features_of(instance))
    return not problem.methods["auto"].proves and len(instance) > 2 * problem.quick_proof


def _solve(
    instance: horda.Instance,
    contender: Contender,
    settings: BenchmarkSettings,
    roster: Roster,
    hosts: Mapping[str, Host],
) -> _Row:
    """A row, with the bound and the best plan of this solve alone. Those hold even if they came too late."""
    trace, seed = Trace(time_limit_of(contender.method)), contender.solver_seed or 0
    if contender.method in hosts:
        outcome = hosts[contender.method].attempt(instance, contender.decomposition, trace.note, seed)
    else:
        outcome = attempt(
            instance,
            contender.method,
            time_limit=settings.optimum_time_limit if contender == _EXACT else None,
            model=model_for(instance, contender.model, roster.models.get(contender.model or "")),
            decomposition=contender.decomposition,
            seed=seed,
            memory_limit=settings.memory_limit,
            on_improve=trace.note,
        )
    row = contender._asdict() | trace.columns(outcome) | {"processor": processor()}
    if schedule := outcome.schedule:
        row |= {"lower_bound": schedule.lower_bound, "best_objective": schedule.objective}
    return row


def _scored(rows: Mapping[Contender, _Row], common: _Row, roster: Roster) -> Iterator[_Row]:
    """The contenders' rows, with the `common` columns, what all `rows` together show, and the gaps to it."""
    known = known_totals(
        (_value(row, column) for row in rows.values() for column in ("objective", "best_objective")),
        (_value(row, "lower_bound") for row in rows.values()),
        common.get("stated_optimum"),
    )
    for contender in roster.contenders:
        cost = _value(rows[contender], "objective")
        gaps = {
            gap: None if cost is None or known[total] is None else gap_percent(cost, known[total])
            for gap, total in GAPS.items()
        }
        yield rows[contender] | common | known | gaps | {"tuned_from": roster.tuned_from.get(contender.model)}


def _value(row: _Row, column: str) -> Any:
    """A row that an older release wrote has it in the column's twin. A stated optimum is no bound."""
    value = row.get(column)
    return row.get(RESULTS.twins[column]) if value is None and row.get("stated_optimum") is None else value


def _with_floats(row: _Row, schema: pa.Schema) -> _Row:
    """PyArrow refuses to round a large whole number to a float."""
    columns = (field.name for field in schema if field.type == pa.float64())
    return row | {column: float(row[column]) for column in columns if row.get(column) is not None}
