"""The machines that a user describes."""

import numbers
import operator
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from horda._base.errors import UsageError
from horda._model.values import is_list

MOST_MACHINES = 1000


@dataclass(frozen=True)
class Machine:
    """A machine as it stands at time 0.

    Attributes
    ----------
    name
        What plans and messages call it.
    free_from
        When it can start its first setup or job.
    set_up_for
        The type of the job that it ran last, as in ``setup_types``.
    pinned
        The indices of the jobs that it must run first, in that order.
    closed
        Pairs of a start and an end, in any order. Setups and operations pause between the two.
    running
        Whether its first pinned job has begun, and so holds its tool before any other job can.
    """

    name: str
    free_from: float = 0
    set_up_for: Hashable | None = None
    pinned: Sequence[int] = ()
    closed: Sequence[tuple[float, float]] = ()
    running: bool = False

    def __post_init__(self) -> None:
        if not is_list(self.pinned):
            raise UsageError(f"The pinned jobs of machine {self.name} must be a list, not {self.pinned!r}.")
        object.__setattr__(self, "pinned", tuple(self.pinned))
        given = self.closed.to_numpy() if hasattr(self.closed, "to_numpy") else self.closed
        periods = tuple(tuple(each) if is_list(each) else () for each in given) if is_list(given) else ((),)
        if set(map(len, periods)) - {2}:
            raise UsageError(
                f"The closed periods of machine {self.name} must be a list of (start, end) pairs."
            )
        object.__setattr__(self, "closed", periods)


def as_machines(given: Any) -> tuple[Machine, ...]:
    is_count = isinstance(given, numbers.Integral) and not isinstance(given, bool)
    if not is_count and not is_list(given):
        raise UsageError(f"machines must be a count or a list of horda.Machine, not {given!r}.")
    given = given if is_count else list(given)
    if not 1 <= (count := int(given) if is_count else len(given)) <= MOST_MACHINES:
        raise UsageError(f"A shop can have 1 to {MOST_MACHINES:,} machines, not {count:,}.")
    names = [f"M{number + 1}" for number in range(count)] if is_count else given
    machines = tuple(Machine(each) if isinstance(each, str) else each for each in names)
    for machine in machines:
        if not isinstance(machine, Machine):
            raise UsageError(f"Each of the machines must be a horda.Machine or a name, not {machine!r}.")
    name, uses = Counter(str(machine.name) for machine in machines).most_common(1)[0]
    if uses > 1:
        raise UsageError(f"{uses} machines are called {name}.")
    return machines


def is_index(index: Any, count: int) -> bool:
    try:
        return 0 <= operator.index(index) < count and not isinstance(index, bool)
    except TypeError:
        return False
