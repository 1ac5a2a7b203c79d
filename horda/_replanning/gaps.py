"""Moves a factory's operations into the time for which a machine would stand idle while they are ready."""

from collections.abc import Iterable, Iterator

import numpy as np

from horda._model.plan import Plan
from horda._model.spans import Spans
from horda._replanning.draft import FactoryDraft

_NEVER = 2**61
_GAPS_TRIED = 3  # Of one machine, for one operation.


def with_gaps_filled(draft: FactoryDraft, operations: Iterable[int]) -> FactoryDraft:
    """Each operation moves if it then finishes sooner, delays no other and adds no setup time."""
    rules = draft.rules
    closed = [rules.jobs.closed(machine) for machine in range(len(rules.jobs.free_from))]
    for operation in sorted(set(operations) - rules.pinned, key=draft.place.__getitem__):
        if rules.is_spent:
            break
        table = draft.table
        for _, plan in sorted(_sooner(draft, operation, closed), key=lambda offer: offer[0]):
            other = rules.draft(plan)
            if other is None or other.table.finish[operation] >= table.finish[operation]:
                continue
            if np.all(other.table.finish <= table.finish) and other.table.setup.sum() <= table.setup.sum():
                draft = other.by_start()
                break
    return draft


def _sooner(draft: FactoryDraft, operation: int, closed: list[Spans]) -> Iterator[tuple[int, Plan]]:
    """Yield when each gap begins that is long enough, and the plan with the operation in it."""
    table = draft.table
    ready = draft.rules.ready(operation, table.finish)
    for machine, time in draft.rules.choices(operation).items() if ready < table.start[operation] else ():
        sequence = draft.sequences[machine]
        sequence = sequence[sequence != operation]
        begins = np.maximum(np.append(draft.rules.jobs.free_from[machine], table.finish[sequence]), ready)
        ends = np.minimum(np.append(table.start[sequence], _NEVER), table.finish[operation] - 1)
        room = closed[machine].outside(ends) - closed[machine].outside(begins)
        fits = (room - np.append(table.setup[sequence], 0) >= time) & (begins < table.start[operation])
        fits[: len(draft.rules.pins.get(machine, ()))] = False
        for at in np.flatnonzero(fits)[:_GAPS_TRIED].tolist():
            earlier = [*sequence[:at][-1:].tolist(), *draft.rules.predecessors[operation]]
            place = max([len(draft.rules.running), *(draft.place[earlier] + 1)])
            yield int(begins[at]), draft.moved(operation, machine, int(place))
