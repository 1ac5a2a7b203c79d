"""Drops from a network all that lies on no path that could beat the best order."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel, step
from horda._problems.weighted.exact.jobs import Jobs, is_best_of_three
from horda._problems.weighted.exact.labels import NO_WAY, Charges, add_way, avoiding, charge, clear, settle
from horda._problems.weighted.exact.network import Network
from horda._problems.weighted.exact.precedence import Facts

_GONE = 2**32 - 1


class Remains(NamedTuple):
    """By job: when its first and last node are, and how many it has."""

    first: Ints
    last: Ints
    nodes: Ints


@kernel
def mark_useless(
    jobs: Jobs, facts: Facts, network: Network, backward: np.ndarray, charges: Charges, most: int
) -> None:
    """Fill in the ways to the sink, without their own node, and mark the arcs that none worth ``most`` uses.

    The forward labels must be those of these charges.
    """
    nodes, labels, n = network.nodes, network.forward, len(jobs.p)
    for label in backward:
        clear(label)
    backward[len(nodes) - 1].best = 0
    for node in range(len(nodes) - 1, 0, -1):
        job, t = labels[node].job, nodes[node].slot * charges.slot_length
        if job < n and not facts.first[job] <= t <= facts.last[job]:
            clear(backward[node])
        if backward[node].best == NO_WAY:
            continue
        own = charge(charges, job, nodes[node].slot)
        for arc in network.arcs[nodes[node - 1].arcs : nodes[node].arcs]:
            tail = arc.tail
            other = labels[tail].job
            value = settle(avoiding(backward[node], other) + own)
            useful = value + avoiding(labels[tail], job) <= most
            if useful and max(job, other) < n:
                useful = not facts.apart[other, job] and _has_good_third(
                    jobs, network, charges, tail, job, t, most - value
                )
            if useful:
                add_way(backward[tail], value, job)
            else:
                arc.tail = _GONE


@step
def _has_good_third(
    jobs: Jobs, network: Network, charges: Charges, middle: int, job: int, t: int, most: int
) -> bool:
    """Whether some way into ``middle`` within ``most`` has its last two jobs and ``job`` in best order."""
    nodes, labels = network.nodes, network.forward
    second = labels[middle].job
    most -= charge(charges, second, nodes[middle].slot)
    for arc in network.arcs[nodes[middle - 1].arcs : nodes[middle].arcs]:
        tail = labels[arc.tail]
        if (
            tail.job != job
            and avoiding(tail, second) <= most
            and (not arc.tail or is_best_of_three(jobs, tail.job, second, job, t))
        ):
            return True
    return False


@kernel
def close_up(
    network: Network, backward: np.ndarray, number: np.ndarray, slot_length: int, remains: Remains
) -> int:
    """Remove what is marked and what it cuts off, keeping both labels. Return the number of nodes left."""
    nodes, labels, arcs = network.nodes, network.forward, network.arcs
    kept, out, end = 1, 0, 0
    number[0] = 0
    for node in range(1, len(nodes)):
        begin, end, had = end, nodes[node].arcs, out
        number[node] = _GONE
        if backward[node].best < NO_WAY:
            for at in range(begin, end):
                if arcs[at].tail != _GONE and number[arcs[at].tail] != _GONE:
                    arcs[out].tail = number[arcs[at].tail]
                    out += 1
        if out > had or node == len(nodes) - 1:
            job, slot = labels[node].job, nodes[node].slot
            number[node], nodes[kept].arcs, nodes[kept].slot = kept, out, slot
            labels[kept], backward[kept] = labels[node], backward[node]
            kept += 1
            remains.first[job], remains.last[job] = (
                min(remains.first[job], slot * slot_length),
                slot * slot_length,
            )
            remains.nodes[job] += 1
    return kept
