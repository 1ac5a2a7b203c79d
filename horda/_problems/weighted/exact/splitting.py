"""Makes a network in which some more jobs come exactly once, by copying each node for those that are done."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._problems.weighted.exact.labels import NO_WAY, Charges, avoiding, charge, clear, settle
from horda._problems.weighted.exact.network import (
    Network,
    add_arc,
    add_node,
    close_network,
    find_room,
    new_network,
)
from horda._problems.weighted.exact.precedence import Facts


class _Chosen(NamedTuple):
    """Sets of chosen jobs, as bits."""

    own: Ints
    """By job, as are `needed` and `barred`: those that must and must not be done once it ends."""
    needed: Ints
    barred: Ints
    last_start: Ints
    """By chosen job."""
    present: np.ndarray
    """By old node, as is `copies`: a bit for each set that it has a copy for."""
    copies: np.ndarray
    """Where its copies begin."""


def split(
    old: Network,
    backward: np.ndarray,
    charges: Charges,
    facts: Facts,
    chosen: Ints,
    last_start: Ints,
    most: int,
    limits: Limits,
) -> Network:
    """``backward`` has the old network's labels under these charges. They bound the copies' too.

    At most five jobs can be chosen, as each node notes its copies in 32 bits.
    """
    n, bits = len(facts.first), 1 << np.arange(len(chosen))
    own = np.zeros(n + 1, np.int64)
    own[chosen] = bits
    needed, barred = (
        np.append(bits @ facts.precedes[chosen], bits.sum()),
        np.append(facts.precedes[:, chosen] @ bits, 0),
    )
    sets = _Chosen(
        own, needed, barred, last_start, *(limits.table(len(old.nodes), np.uint32) for _ in range(2))
    )
    sets.present[0] = 1
    new, counts = new_network(n, 2 * len(old.nodes), limits)
    limits.run(lambda steps: _split(old, backward, charges, sets, most, new, counts, steps), *new)
    limits.release(sets.present, sets.copies)
    return close_network(new, int(counts["nodes"][0]), limits)


@kernel
def _split(
    old: Network,
    backward: np.ndarray,
    charges: Charges,
    sets: _Chosen,
    most: int,
    new: Network,
    counts: np.ndarray,
    steps: int,
) -> int:
    variants = 1 << len(sets.last_start)
    while counts[0].cursor < len(old.nodes):
        node = counts[0].cursor
        arcs = old.arcs[old.nodes[node - 1].arcs : old.nodes[node].arcs]
        room = find_room(new, counts, variants + 1, variants * len(arcs))
        if room != DONE or steps < 0:
            return PAUSED if room == DONE else room
        job, slot = old.forward[node].job, old.nodes[node].slot
        own, bit, needed, offered = charge(charges, job, slot), sets.own[job], sets.needed[job], 0
        for index in range(len(sets.last_start)):
            needed |= (slot * charges.slot_length > sets.last_start[index]) << index
        for arc in arcs:
            offered |= sets.present[arc.tail]
        sets.copies[node] = counts[0].nodes
        for done in range(variants):
            if not offered >> done & 1 or done & (bit | sets.barred[job]) or needed & ~(done | bit):
                continue
            clear(new.forward[counts[0].nodes])
            for arc in arcs:
                present = sets.present[arc.tail] + 0
                if present >> done & 1:
                    tail = sets.copies[arc.tail] + _bits_in(present & ((1 << done) - 1))
                    value = settle(avoiding(new.forward[tail], job) + own)
                    if value + avoiding(backward[node], new.forward[tail].job) <= most:
                        add_arc(new, counts, tail, value)
            if new.forward[counts[0].nodes].best < NO_WAY:
                add_node(new, counts, job, slot)
                sets.present[node] |= 1 << (done | bit)
            steps -= 2 * len(arcs)
        steps -= 8 + variants
        counts[0].cursor += 1
    if not sets.present[len(old.nodes) - 1]:
        add_node(new, counts, old.forward[0].job, old.nodes[len(old.nodes) - 1].slot)
    return DONE


@step
def _bits_in(word: int) -> int:
    word -= word >> 1 & 0x55555555
    word = (word & 0x33333333) + (word >> 2 & 0x33333333)
    return ((word + (word >> 4) & 0x0F0F0F0F) * 0x01010101) >> 24 & 255
