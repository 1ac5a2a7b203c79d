"""Drops from a network all that lies on no path that could beat the best order."""

from typing import NamedTuple

import numpy as np

from horda._kernels.arrays import Ints
from horda._kernels.decorators import kernel
from horda._kernels.limits import DONE, PAUSED, Limits
from horda._problems.weighted.exact.jobs import WeightedJobs
from horda._problems.weighted.exact.labels import (
    NO_WAY,
    Charges,
    add_way,
    avoiding,
    charge,
    clear,
    settle,
    start_backward,
)
from horda._problems.weighted.exact.network import PathGraph, cheapest_with_third, close_network
from horda._problems.weighted.exact.precedence import Facts, may_be_next

_GONE = 2**32 - 1
# The next node and where its arcs begin, and how many nodes and arcs are kept so far.
_CLOSING = np.dtype([(name, "i8") for name in ("node", "arc", "nodes", "arcs")])


class Remains(NamedTuple):
    """By job: its first and last node, or the source if it has none."""

    first: Ints
    last: Ints


def prune_network(
    jobs: WeightedJobs,
    facts: Facts,
    network: PathGraph,
    backward: np.ndarray,
    charges: Charges,
    most: int,
    limits: Limits,
) -> Remains:
    """Keep the paths worth at most ``most``. ``backward`` gets the ways to the sink, without their own node.

    The forward labels must be those of these charges.
    """
    nodes, n = len(network.nodes), len(jobs.p)
    start_backward(backward, limits)
    cursor = np.array([nodes - 1])
    limits.run(lambda steps: _mark_useless(jobs, facts, network, backward, charges, most, cursor, steps))
    remains = Remains(*np.zeros((2, n + 1), np.int64))
    number, closing = limits.table(nodes, np.uint32), np.array([(1, 0, 1, 0)], _CLOSING)
    limits.run(lambda steps: _close_up(network, backward, number, remains, closing, steps))
    limits.release(number)
    close_network(network, int(closing["nodes"][0]), limits)
    return Remains(*(column[:n] for column in remains))


@kernel
def _mark_useless(
    jobs: WeightedJobs,
    facts: Facts,
    network: PathGraph,
    backward: np.ndarray,
    charges: Charges,
    most: int,
    cursor: Ints,
    steps: int,
) -> int:
    nodes, labels, n = network.nodes, network.forward, len(jobs.p)
    for node in range(cursor[0], 0, -1):
        if steps < 0:
            cursor[0] = node
            return PAUSED
        steps -= 4
        job, t = labels[node].job, nodes[node].slot * charges.slot_length
        if job < n and not facts.first[job] <= t <= facts.last[job]:
            clear(backward[node])
        if backward[node].best == NO_WAY:
            continue
        own = charge(charges, job, nodes[node].slot)
        arcs = network.arcs[nodes[node - 1].arcs : nodes[node].arcs]
        steps -= len(arcs) * (8 + len(arcs) // 2)
        for arc in arcs:
            tail = arc.tail
            other = labels[tail].job
            value = settle(avoiding(backward[node], other) + own)
            useful = value + avoiding(labels[tail], job) <= most
            if useful and max(job, other) < n:
                useful = may_be_next(jobs, facts, other, job, t - jobs.p[job]) and (
                    cheapest_with_third(jobs, network, charges, tail, job, t, most - value) < NO_WAY
                )
            if useful:
                add_way(backward[tail], value, job)
            else:
                arc.tail = _GONE
    return DONE


@kernel
def _close_up(
    network: PathGraph,
    backward: np.ndarray,
    number: np.ndarray,
    remains: Remains,
    closing: np.ndarray,
    steps: int,
) -> int:
    """Remove what is marked and what it cuts off, keeping both labels."""
    nodes, labels, arcs, state = network.nodes, network.forward, network.arcs, closing[0]
    kept, out, end = state.nodes, state.arcs, state.arc
    for node in range(state.node, len(nodes)):
        if steps < 0:
            state.node, state.nodes, state.arcs, state.arc = node, kept, out, end
            return PAUSED
        begin, end, had = end, nodes[node].arcs, out
        number[node] = _GONE
        steps -= 4 + end - begin
        if backward[node].best < NO_WAY:
            for at in range(begin, end):
                if arcs[at].tail != _GONE and number[arcs[at].tail] != _GONE:
                    arcs[out].tail = number[arcs[at].tail]
                    out += 1
        if out > had or node == len(nodes) - 1:
            job, slot = labels[node].job, nodes[node].slot
            number[node], nodes[kept].arcs, nodes[kept].slot = kept, out, slot
            labels[kept], backward[kept] = labels[node], backward[node]
            remains.first[job], remains.last[job] = remains.first[job] or kept, kept
            kept += 1
    state.nodes = kept
    return DONE
