"""Counts the operations that have moved since an earlier plan, while the search changes the plan.

Those that `stay` are on their old machines, in their old order. A move changes that only for the operations
that it touches, so the count is an upper bound. It is made exact again for each stage.
"""

from typing import Any, NamedTuple

import numpy as np

from horda._kernels.decorators import inline_step, step
from horda._model.moves import in_same_order
from horda._model.plan import Plan
from horda._problems.factory.moves import FactoryMove, Proposal

HOME = np.dtype([(name, np.int32) for name in ("machine", "rank", "stays")])
"""By node: its place in the earlier plan. The beginnings and the end of the machines always stay."""

NO_HOME = -1
_TOGGLES_A_PLACEMENT = 4


class Homes(NamedTuple):
    """Both arrays are empty if there is no earlier plan."""

    places: Any
    toggled: Any
    """The nodes whose `stays` the last move has changed."""


def no_homes() -> Homes:
    return Homes(np.zeros(0, HOME), np.zeros(0, np.uint32))


class EarlierPlan(NamedTuple):
    plan: Plan
    is_known: np.ndarray
    """By operation. The others are new, and move for free."""
    machines: int

    def staying_in(self, plan: Plan) -> list[int]:
        pairs = zip(self.plan.sequences(self.machines), plan.sequences(self.machines), strict=True)
        return [
            each
            for old, new in pairs
            for each in in_same_order(old[self.is_known[old]].tolist(), new.tolist())
        ]

    def homes_in(self, plan: Plan, move: FactoryMove) -> Homes:
        n = len(plan.order)
        places = np.zeros(n + self.machines + 1, HOME)
        places["machine"][:n] = np.where(self.is_known, self.plan.machine, NO_HOME)
        places["rank"][self.plan.order], places["rank"][-1] = np.arange(1, n + 1), n + 1
        places["stays"][self.staying_in(plan)] = places["stays"][n:] = True
        return Homes(places, np.zeros(_TOGGLES_A_PLACEMENT * len(move.undoing), np.uint32))


@inline_step
def expected_moves(homes: Homes, nodes: Any, move: FactoryMove, proposal: Proposal) -> int:
    """An operation that stays is taken to leave, and one that has left to come home if it can."""
    count = 0
    for number in range(proposal.wishes):
        home = homes.places[move.wishes[number].operation]
        near = move.wishes[0 if number < proposal.run else proposal.run].near
        count += 1 if home.stays else -1 if home.machine == nodes[near].machine else 0
    return count


@step
def count_moves(homes: Homes, nodes: Any, move: FactoryMove, placements: int) -> tuple[int, int]:
    """After a move: the rise in the count, and how many nodes were toggled."""
    left = 0
    for number in range(placements):
        each = move.undoing[number].operation
        if homes.places[each].stays:
            homes.places[each].stays, homes.toggled[left], left = False, each, left + 1
    toggles = left
    for number in range(placements):
        undoing = move.undoing[number]
        for each in undoing.operation, undoing.near, undoing.left_behind:
            if not homes.places[each].stays and _is_at_home(homes, nodes, each):
                homes.places[each].stays, homes.toggled[toggles], toggles = True, each, toggles + 1
    return 2 * left - toggles, toggles


@inline_step
def toggle_back(homes: Homes, toggles: int) -> None:
    for each in homes.toggled[:toggles]:
        homes.places[each].stays = not homes.places[each].stays


@inline_step
def _is_at_home(homes: Homes, nodes: Any, each: int) -> bool:
    places, before, after = homes.places, nodes[each].before, nodes[each].after
    if places[each].machine != nodes[each].machine:
        return False
    while not places[before].stays:
        before = nodes[before].before
    while not places[after].stays:
        after = nodes[after].after
    return places[before].rank < places[each].rank < places[after].rank
