"""The kernels of the pass: find the next decision, make it, and let a network make many."""

from typing import NamedTuple

from horda._kernels.arrays import Floats, Floats32, Ints
from horda._kernels.decorators import inline_step, kernel
from horda._learning.decisions import NO_JOB, append
from horda._learning.scorer import Layers, score_by_pooling
from horda._problems.factory.factory import Factory, choice_on
from horda._problems.factory.floor import FactoryFloor, timing_of
from horda._problems.factory.guide.candidates import Look, look_over, turn_of
from horda._problems.factory.guide.features import describe, of_the_moment, squash
from horda._problems.factory.guide.prospect import FactoryProspect
from horda._problems.factory.queues import Queues, first_awake, next_open, start_next
from horda._problems.factory.shifts import NEVER

_MOST_WAITS = 3  # In a row. A network that may wait on and on can ruin a plan, and gains nothing.
_MOST_DOUBLINGS = 40  # Of the pause. A teacher may wait more often than a network.


class PassState(NamedTuple):
    """All that a decision changes."""

    floor: FactoryFloor
    queues: Queues
    waits: Ints
    """By machine, as is `queued`: how often it has chosen to wait since its last operation."""
    queued: Floats
    """The work that it saw waiting, and that has come since."""


class Offer(NamedTuple):
    """Room for one decision."""

    look: Look
    machine: Ints
    """Its one entry is the machine that decides."""
    candidates: Ints
    features: Floats32


@kernel
def find_decision(
    factory: Factory, state: PassState, prospect: FactoryProspect, offer: Offer, until: int
) -> int:
    """Fill in the next decision before a moment, and return the number of candidates, or else 0."""
    floor, queues, look = state.floor, state.queues, offer.look
    count = 0
    while count == 0:
        machine = offer.machine[0] = first_awake(queues)
        if queues.wakes[machine] >= until:
            return 0
        turn = turn_of(factory, floor, prospect, machine, queues.wakes[machine])
        count, state.queued[machine] = look_over(factory, floor, queues, prospect, turn, look)
    for rank in range(count):
        offer.candidates[rank] = factory.choices[look.trials[look.chosen[rank]].choice].operation
    operations = count
    if _may_wait(factory, state, machine, offer.candidates[0], look.trials[look.chosen[0]].setup):
        offer.candidates[count], count = NO_JOB, count + 1
    if count > 1:
        common = of_the_moment(factory, floor, prospect, turn, state.queued[machine], state.waits[machine])
        for rank in range(count):
            row = offer.features[rank]
            column = append(row, append(row, 0, common), (0.0 if rank < operations else 2.0,))
            # Waiting is described by the first operation, which it would pass over.
            described = rank if rank < operations else 0
            describe(factory, floor, prospect, turn, look, operations, state.queued, described, row[column:])
            squash(row)
    return count


@inline_step
def _may_wait(factory: Factory, state: PassState, machine: int, first: int, setup: int) -> bool:
    """If the first operation needs a setup or can run elsewhere, and another machine will go on."""
    operation = factory.operations[first]
    may_gain = setup > 0 or operation.end_choice - operation.first_choice > 1
    if may_gain and state.waits[machine] < _MOST_WAITS:
        for other in range(len(state.waits)):
            if other != machine and state.waits[other] == 0 and state.queues.wakes[other] < NEVER:
                return True
    return False


@kernel
def make_decision(
    factory: Factory, state: PassState, prospect: FactoryProspect, machine: int, each: int
) -> None:
    """A machine that waits looks again when work comes, or else after a pause that doubles each time."""
    floor, queues = state.floor, state.queues
    if each == NO_JOB:
        pause = min(prospect.time / 2 * 2.0 ** min(state.waits[machine], _MOST_DOUBLINGS), prospect.span)
        queues.wakes[machine] = next_open(factory, floor, machine, queues.wakes[machine] + int(pause) + 1)
        state.waits[machine] += 1
        return
    operation = factory.operations[each]
    choice = factory.choices[choice_on(factory, each, machine)]
    start_next(factory, floor, queues, choice, timing_of(factory, floor, choice, queues.waiting[each].ready))
    state.waits[machine] = 0
    _count_work(factory, state.queued, each, -1.0)
    for link in range(operation.first_successor, operation.end_successor):
        if floor.awaited[factory.linked[link]] == 0:
            _count_work(factory, state.queued, factory.linked[link], 1.0)


@inline_step
def _count_work(factory: Factory, queued: Floats, each: int, sign: float) -> None:
    """Its machines share it."""
    operation = factory.operations[each]
    share = sign / (operation.end_choice - operation.first_choice)
    for number in range(operation.first_choice, operation.end_choice):
        choice = factory.choices[number]
        queued[choice.machine] = max(queued[choice.machine] + share * choice.time, 0.0)


@kernel
def decide_by_network(
    factory: Factory,
    state: PassState,
    prospect: FactoryProspect,
    offer: Offer,
    net: Layers,
    placed: int,
    until: int,
) -> None:
    """Until so many operations are placed, or a moment is reached."""
    while state.floor.placed[0] < placed:
        count, best = find_decision(factory, state, prospect, offer, until), 0
        if count == 0:
            return
        if count > 1:
            score_by_pooling(net, offer.features[:count])
        for rank in range(1, count):
            if net.scores[rank] > net.scores[best]:
                best = rank
        make_decision(factory, state, prospect, offer.machine[0], offer.candidates[best])
