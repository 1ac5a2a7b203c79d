"""The relaxation that lets jobs be split over bins of time, solved by the network simplex method.

Work flows from each job to bins, and from each bin to the one before it, since running early is free. A
unit of a job's work at a time t past its due date costs (w / p) * (t - d) + w / 2, which adds up to no
more than the job's true cost. The value of a bin in the dual solution is its price.

The basis is a tree, held as parents alone. Nearly all jobs are leaves, so most pivots walk a few steps, and
the values are brought up to date only once a round.
"""

from typing import NamedTuple

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import kernel, step, variable
from horda._kernels.limits import DONE, PAUSED
from horda._problems.prices.hull import Hull, add_earlier, cheapest
from horda._problems.prices.jobs import Work

_NEAR = 2  # Bins. A move this short has a short cycle, as a rule.


class Tree(NamedTuple):
    """By node: the jobs and then the bins. The root is its own parent."""

    parent: Ints
    flow: Floats
    """On the arc between a node and its parent, as is `cost`."""
    cost: Floats
    value: Floats
    mark: Ints
    path: Ints
    stamp: Ints
    """One number: the last mark that was used."""


class Bins(NamedTuple):
    edges: Floats
    middles: Floats
    due_in: Ints
    """By job: the first bin that does not end by its due date, or else the last."""


class Round(NamedTuple):
    """A pass over all jobs, in turns that each take every `stride`th."""

    stride: int
    least: float
    """What an arc must save on a unit of work."""
    turn: Ints
    """One number: the next turn."""
    totals: Floats
    """What the turns found that could be saved at most, and the steps that their pivots walked."""
    offer: Ints
    """By job of the turn, as is `saving`: the bin that is best for it."""
    saving: Floats
    keenest: Ints
    """By bin: the job that would gain most by going far."""
    hull: Hull


@step
def unit_cost(work: Work, edges: Floats, job: int, bin_: int) -> float:
    """The mean cost of a unit of a job's work within a bin."""
    begin, end = max(edges[bin_], work.d[job]), edges[bin_ + 1]
    if end <= begin:
        return 0.0
    cost = work.rate[job] * ((begin + end) / 2 - work.d[job]) + work.w[job] / 2
    return cost if begin == edges[bin_] else cost * (end - begin) / (end - edges[bin_])


@step
def _leads_up(tree: Tree, jobs: int, node: int) -> bool:
    """Whether the arc between a node and its parent points to the parent."""
    return node < jobs or (node > jobs and tree.parent[node] == node - 1)


@kernel
def run_round(work: Work, bins: Bins, tree: Tree, round_: Round, steps: int) -> int:
    while round_.turn[0] < round_.stride:
        if steps < 0:
            return PAUSED
        _update_values(tree, len(work.p))
        round_.totals[0] += _find_offers(work, bins, tree, round_)
        walked = _take_offers(work, bins, tree, round_)
        round_.totals[1] += walked
        round_.turn[0] += 1
        steps -= walked + 8 * (len(bins.middles) + len(round_.offer))
    return DONE


@step
def _update_values(tree: Tree, jobs: int) -> None:
    tree.stamp[0] += 1
    for node in range(jobs, len(tree.parent)):
        depth = 0
        while tree.mark[node] != tree.stamp[0] and tree.parent[node] != node:
            tree.path[depth], node = node, tree.parent[node]
            depth += 1
        for at in range(depth - 1, -1, -1):
            node = tree.path[at]
            cost = tree.cost[node] if node < jobs else -tree.cost[node]
            tree.value[node], tree.mark[node] = tree.value[tree.parent[node]] + cost, tree.stamp[0]


@step
def _find_offers(work: Work, bins: Bins, tree: Tree, round_: Round) -> float:
    """Find the best bin for each job of the turn, and return how much all could save."""
    jobs, count = len(work.p), len(bins.middles)
    prices = tree.value[jobs:]
    total, lowest = 0.0, prices[0]
    for bin_ in range(count):
        lowest = min(lowest, prices[bin_])
        total += (prices[bin_] - lowest) * (bins.edges[bin_ + 1] - bins.edges[bin_]) / round_.stride
        round_.keenest[bin_] = -1
    size, hulled = variable(0), count
    for at, job in enumerate(range(jobs - 1 - round_.turn[0], -1, -round_.stride)):
        best = due_in = bins.due_in[job]
        while hulled > due_in + 1:
            hulled -= 1
            size = add_earlier(round_.hull, size, bins.middles, prices, hulled)
        least = prices[best] + unit_cost(work, bins.edges, job, best)
        if due_in and prices[due_in - 1] < least:
            best, least = due_in - 1, prices[due_in - 1]
        if size:
            rate = work.rate[job]
            late = round_.hull.point[cheapest(round_.hull, size, rate)]
            price = prices[late] + rate * (bins.middles[late] - work.d[job]) + work.w[job] / 2
            if price < least:
                best, least = late, price
        home = tree.parent[job] - jobs
        saving = prices[home] + tree.cost[job] - least
        round_.offer[at], round_.saving[at] = best, saving
        total += max(saving, 0.0) * work.p[job]
        keenest = round_.keenest[home]
        if abs(best - home) > _NEAR and (keenest < 0 or saving > round_.saving[keenest]):
            round_.keenest[home] = at
    return total


@step
def _take_offers(work: Work, bins: Bins, tree: Tree, round_: Round) -> int:
    """Pivot on the arcs that seemed to save something, and return the steps walked."""
    jobs, steps = len(work.p), 0
    for node in range(jobs + 1, len(tree.parent)):
        if tree.value[node] > tree.value[node - 1] + round_.least:
            steps += _pivot(tree, jobs, node, node - 1, 0.0, round_.least)
    for at, job in enumerate(range(jobs - 1 - round_.turn[0], -1, -round_.stride)):
        steps += _try_neighbours(work, bins, tree, job, round_.least)
        home, best = tree.parent[job] - jobs, round_.offer[at]
        is_cheap = abs(best - home) <= _NEAR or steps < 4 * len(round_.offer)
        if round_.saving[at] > round_.least and best != home and (is_cheap or round_.keenest[home] == at):
            steps += _pivot(
                tree, jobs, job, jobs + best, unit_cost(work, bins.edges, job, best), round_.least
            )
    return steps


@step
def _try_neighbours(work: Work, bins: Bins, tree: Tree, job: int, least: float) -> int:
    """While the values are far from right, only the differences between nearby bins mean anything."""
    jobs = len(work.p)
    home = tree.parent[job] - jobs
    best, best_cost, lowest = home, 0.0, tree.value[jobs + home] + tree.cost[job] - least
    for bin_ in range(max(home - _NEAR, bins.due_in[job] - 1, 0), min(home + _NEAR + 1, len(bins.middles))):
        cost = unit_cost(work, bins.edges, job, bin_)
        if tree.value[jobs + bin_] + cost < lowest:
            best, best_cost, lowest = bin_, cost, tree.value[jobs + bin_] + cost
    return _pivot(tree, jobs, job, jobs + best, best_cost, least) if best != home else 0


@step
def _pivot(tree: Tree, jobs: int, tail: int, head: int, cost: float, least: float) -> int:
    """Bring the arc from tail to head into the tree if its cycle saves enough. Return the steps walked."""
    parent, flow = tree.parent, tree.flow
    tree.stamp[0] += 2
    one, other, stamp, steps = tail, head, tree.stamp[0], 0
    tree.mark[one], tree.mark[other] = stamp, stamp - 1
    while True:
        steps += 1
        one = parent[one]
        if tree.mark[one] == stamp - 1:
            top = one
            break
        tree.mark[one], other = stamp, parent[other]
        if tree.mark[other] == stamp:
            top = other
            break
        tree.mark[other] = stamp - 1

    # The flow goes up from the head and down to the tail. It falls on the arcs that point against it.
    change, amount, leaving, leaving_side = cost, 1e300, -1, 0
    for side in range(2):
        node = head if side else tail
        while node != top:
            against = _leads_up(tree, jobs, node) != (side == 1)
            change += -tree.cost[node] if against else tree.cost[node]
            if against and flow[node] < amount:
                amount, leaving, leaving_side = flow[node], node, side
            node = parent[node]
    if change >= -least or leaving < 0:
        return steps
    for side in range(2):
        node = head if side else tail
        while node != top:
            flow[node] += -amount if _leads_up(tree, jobs, node) != (side == 1) else amount
            node = parent[node]

    node, above = (head, tail) if leaving_side else (tail, head)
    while above != leaving:
        following = parent[node]
        parent[node], above = above, node
        flow[node], amount = amount, flow[node]
        tree.cost[node], cost = cost, tree.cost[node]
        node = following
    return steps


@kernel
def cost_arcs(work: Work, edges: Floats, tree: Tree) -> None:
    """Give every arc of the tree its cost, after the bins have changed."""
    jobs = len(work.p)
    for node in range(len(tree.parent)):
        job, bin_ = min(node, tree.parent[node]), max(node, tree.parent[node])
        tree.cost[node] = unit_cost(work, edges, job, bin_ - jobs) if job < jobs else 0.0
