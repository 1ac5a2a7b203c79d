"""Labels for the next operation by policy iteration: the network itself goes on from each candidate.

A rollout in a long plan stops after a few operations on each machine, and the prices value the rest.
"""

import copy
from collections.abc import Iterator

import numpy as np

from horda._kernels.arrays import Floats
from horda._learning.decisions import Score
from horda._learning.guide import Labelling, Rows
from horda._learning.teaching import Lesson, label_of
from horda._model.incumbent import Incumbent
from horda._problems.factory.guide.forward import FactoryForward, first_candidate
from horda._problems.factory.guide.prospect import expected_cost

# In operations for each machine, at an effort of 1. The mean of the values at these depths counts.
_DEPTHS = (0.8, 1.6, 3.2)
_MACHINES_COUNTED = (5, 20)
_LABELS_A_WALK = 25
_STAKE = 2.0  # In prices of a usual operation. Rollouts differ by much less through chance alone.


def labels_by_rollouts(best: Incumbent, how: Labelling) -> Iterator[Rows]:
    """At random points of the leader's pass. Without a leader, the first candidate is always taken."""
    score, n = how.leader or first_candidate(), len(best.p)
    forward = FactoryForward(best.jobs, how.limits)
    whole = copy.deepcopy(forward)
    best.offer_plan(whole.finish(score))
    machines = np.clip(len(best.jobs.free_from), *_MACHINES_COUNTED)
    depths = [max(int(depth * how.effort * machines), 1) for depth in _DEPTHS]
    points = np.random.default_rng(how.seed).integers(1, n + 1, _LABELS_A_WALK * how.walks)
    for left in np.unique(points)[::-1].tolist():
        forward.run(score, left)
        while forward.advance() and len(forward.candidates) == 1:
            forward.take(forward.choice_by(score))
        if not forward.jobs_left:
            return
        chosen, finish, prospect = forward.choice_by(score), whole.state.floor.finish, forward.prospect
        values = np.rint(_values(forward, score, chosen, depths)).astype(np.int64)
        if values.min() < values.max():
            rest = np.maximum(finish - best.d, 0)[forward.is_left] @ best.w[forward.is_left]
            costs = rest + values - values[forward.candidates == chosen]
            lesson = Lesson(costs, _STAKE * prospect.price * prospect.time, finish)
            yield label_of(best, forward, lesson, best.input_numbers)
        forward.take(chosen)


def _values(forward: FactoryForward, score: Score, chosen: int, depths: list[int]) -> Floats:
    """By candidate, up to a constant. All stop at the same moments, and short plans run to the end."""
    moments, jobs = [], forward.factory.shop.jobs
    if forward.jobs_left > 2 * depths[-1]:
        (leader := forward.branch()).take(chosen)
        for depth in depths:
            leader.run(score, forward.jobs_left - depth)
            moments.append(leader.now + 1)
    values = np.zeros(len(forward.candidates))
    for rank, each in enumerate(forward.candidates.tolist()):
        (branch := forward.branch()).take(each)
        for moment in moments:
            branch.run(score, until=moment)
            cost = expected_cost(branch.factory, branch.state.floor, branch.prospect, moment)
            values[rank] += cost / len(moments)
        if not moments:
            branch.run(score)
            values[rank] = np.maximum(branch.state.floor.finish - jobs["due"], 0) @ jobs["weight"]
    return values - values.min()
