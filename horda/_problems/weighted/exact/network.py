"""The second relaxation: a network of which job can follow which and when, where none comes twice in three.

Nodes are in order of time, from a source to a sink that both have the job that costs nothing. The arcs
into one node all come from different jobs.
"""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._problems.weighted.exact.jobs import WeightedJobs, is_best_of_three, may_follow
from horda._problems.weighted.exact.labels import (
    LABEL,
    NO_WAY,
    Charges,
    add_way,
    avoiding,
    charge,
    clear,
    settle,
)
from horda._problems.weighted.exact.precedence import Facts, may_be_next
from horda._problems.weighted.exact.slots import Slots

# A node's arcs run from the end of the previous node's to its own `arcs`.
NODE = np.dtype([("arcs", "u4"), ("slot", "i4")])
ARC = np.dtype([("tail", "u4")])
COUNTS = np.dtype([(name, "i8") for name in ("cursor", "nodes", "arcs")])
NODES_FULL, LABELS_FULL, ARCS_FULL = range(3)


class PathGraph(NamedTuple):
    nodes: np.ndarray
    forward: np.ndarray
    """By node: its job, and the ways from the source that include it."""
    arcs: np.ndarray


def new_network(jobs: int, guess: int, limits: Limits) -> tuple[PathGraph, np.ndarray]:
    """A network of just the source, with room to grow, and its counts."""
    network = PathGraph(*(limits.growing(guess + 2, kind) for kind in (NODE, LABEL, ARC)))
    network.forward[0] = (0, 0, -1, jobs)
    return network, np.array([(1, 1, 0)], COUNTS)


def close_network(network: PathGraph, nodes: int, limits: Limits) -> PathGraph:
    """Cut the tables to what is used."""
    for table, length in zip(network, (nodes, nodes, int(network.nodes["arcs"][nodes - 1])), strict=True):
        limits.resize(table, length)
    return network


def link_slots(
    jobs: WeightedJobs, facts: Facts, slots: Slots, charges: Charges, most: int, limits: Limits
) -> PathGraph:
    """The network on the nodes of ``slots``, whose backward labels must be those of these charges."""
    network, counts = new_network(len(jobs.p), int(slots.begin[-1]), limits)
    begin = limits.table(len(slots.begin))
    begin[1] = 1
    limits.run(
        lambda steps: _link(jobs, facts, slots, charges, most, network, begin, counts, steps), *network
    )
    limits.release(begin)
    return close_network(network, int(counts["nodes"][0]), limits)


@step
def find_room(network: PathGraph, counts: np.ndarray, nodes: int, arcs: int) -> int:
    """Which table lacks the room for so many more, or `DONE`."""
    if counts[0].nodes + nodes > len(network.nodes):
        return NODES_FULL
    if counts[0].nodes + nodes > len(network.forward):
        return LABELS_FULL
    return ARCS_FULL if counts[0].arcs + arcs > len(network.arcs) else DONE


@step
def add_arc(network: PathGraph, counts: np.ndarray, tail: int, value: int) -> None:
    """Add an arc to the node that is being made."""
    network.arcs[counts[0].arcs].tail = tail
    counts[0].arcs += 1
    add_way(network.forward[counts[0].nodes], value, network.forward[tail].job)


@step
def add_node(network: PathGraph, counts: np.ndarray, job: int, slot: int) -> None:
    node = network.nodes[counts[0].nodes]
    node.arcs, node.slot, network.forward[counts[0].nodes].job = counts[0].arcs, slot, job
    counts[0].nodes += 1


@step
def cheapest_with_third(
    jobs: WeightedJobs, network: PathGraph, charges: Charges, middle: int, job: int, t: int, most: int
) -> int:
    """The cheapest way to ``middle`` whose last two jobs are in best order with ``job``, which ends at t.

    One that costs more than ``most`` may count as none.
    """
    nodes, labels = network.nodes, network.forward
    second, likeliest = labels[middle].job, labels[middle].via
    if likeliest != job and (likeliest == len(jobs.p) or is_best_of_three(jobs, likeliest, second, job, t)):
        return labels[middle].best
    if labels[middle].second > most:
        return NO_WAY
    own = charge(charges, second, nodes[middle].slot)
    least = most + 1
    for arc in network.arcs[nodes[middle - 1].arcs : nodes[middle].arcs]:
        tail = labels[arc.tail]
        value = avoiding(tail, second) + own
        if (
            value < least
            and tail.job != job
            and (not arc.tail or is_best_of_three(jobs, tail.job, second, job, t))
        ):
            least = value
            if least <= labels[middle].second:
                break
    return NO_WAY if least > most else max(least, labels[middle].second)


@kernel
def _link(
    jobs: WeightedJobs,
    facts: Facts,
    slots: Slots,
    charges: Charges,
    most: int,
    network: PathGraph,
    begin: Ints,
    counts: np.ndarray,
    steps: int,
) -> int:
    n, horizon, labels = len(jobs.p), len(slots.forward) - 1, network.forward
    while counts[0].cursor <= horizon:
        slot = counts[0].cursor
        ending = slots.job[slots.begin[slot] : slots.begin[slot + 1]]
        room = find_room(network, counts, len(ending) + 1, (len(ending) + 1) * n)
        if room != DONE or steps < 0:
            return PAUSED if room == DONE else room
        t = slot * charges.slot_length
        for job in ending:
            own, start = charge(charges, job, slot), slot - slots.length[job]
            allowed = most - avoiding(slots.backward[slot], job)
            clear(labels[counts[0].nodes])
            for tail in range(begin[start], begin[start + 1]):
                other, value = labels[tail].job, settle(avoiding(labels[tail], job) + own)
                if value <= allowed and other < n:
                    if not (
                        may_be_next(jobs, facts, other, job, t - jobs.p[job])
                        and may_follow(jobs, other, job, t)
                    ):
                        continue
                    value = settle(
                        cheapest_with_third(jobs, network, charges, tail, job, t, allowed - own) + own
                    )
                    steps -= 16 + begin[start + 1] - begin[start]
                if value <= allowed:
                    add_arc(network, counts, tail, value)
            if labels[counts[0].nodes].best < NO_WAY:
                add_node(network, counts, job + 0, slot)
            steps -= 4 + 2 * (begin[start + 1] - begin[start])
        begin[slot + 1], counts[0].cursor = counts[0].nodes, slot + 1
    clear(labels[counts[0].nodes])
    for tail in range(begin[horizon], begin[horizon + 1]):
        add_arc(network, counts, tail, labels[tail].best)
    add_node(network, counts, n, horizon)
    return DONE


def cheapest_path(network: PathGraph, charges: Charges, path: Ints, limits: Limits) -> tuple[int, int]:
    """The least value, and how many jobs give it. ``path`` gets them, last first, as far as it has room."""
    cursor = np.ones(1, np.int64)
    limits.run(lambda steps: _label_forward(network, charges, cursor, steps))
    return _trace(network, path)


@kernel
def _label_forward(network: PathGraph, charges: Charges, cursor: Ints, steps: int) -> int:
    nodes, labels = network.nodes, network.forward
    for node in range(cursor[0], len(nodes)):
        if steps < 0:
            cursor[0] = node
            return PAUSED
        label, best, second, via = labels[node], NO_WAY, NO_WAY, -1
        job = label.job
        arcs = network.arcs[nodes[node - 1].arcs : nodes[node].arcs]
        for arc in arcs:
            tail = labels[arc.tail]
            value = avoiding(tail, job)
            second = min(second, max(best, value))
            via = tail.job if value < best else via
            best = min(best, value)
        own = charge(charges, job, nodes[node].slot)
        label.best, label.second, label.via = settle(best + own), settle(second + own), via
        steps -= 3 + len(arcs)
    return DONE


@kernel
def _trace(network: PathGraph, path: Ints) -> tuple[int, int]:
    nodes, labels = network.nodes, network.forward
    node, count, following = len(nodes) - 1, 0, -1
    total = labels[node].best
    while total < NO_WAY and count < len(path):
        least, chosen, job = 2 * NO_WAY, 0, labels[node].job
        for arc in network.arcs[nodes[node - 1].arcs : nodes[node].arcs]:
            tail = labels[arc.tail]
            if avoiding(tail, job) < least and (tail.job != following or not arc.tail):
                least, chosen = avoiding(tail, job), arc.tail
        if not chosen:
            break
        node, following, path[count] = chosen, job, labels[chosen].job
        count += 1
    return total, count
