"""One look over the pool: it sums up each type, and shortlists jobs by three rules."""

import math
from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import inline_step, step
from horda._learning.decisions import shortlist
from horda._model.jobs import BARRED
from horda._problems.shop.guide.floor import Floor, Moment, Prospect, price_at, soonest_elsewhere
from horda._problems.shop.guide.record import MOST_CANDIDATES
from horda._problems.shop.shop import setup_of, time_of

RULES = 3
"""By prices, by apparent tardiness cost and by target times."""
_NEAR = (0.04, 0.2, 1.0)  # Reduced costs, in prices of a setup.
_DELAYS = (2.0, 8.0, 32.0)  # In turns.
_EACH_RULE, _WITHOUT_A_CHANGE, _IN_FRONT = MOST_CANDIDATES // RULES, 4, 64

KIND = np.dtype(
    [
        ("seen_at", np.int64),
        ("leader", np.int64, RULES),
        ("key", np.float64, RULES),
        # How many of its jobs are within each of `_NEAR`, and what each of `_DELAYS` would cost them.
        *((name, np.float64, 3) for name in ("near", "loss")),
        *((name, np.float64) for name in ("jobs", "weight", "work", "slack", "reduced")),
    ]
)
"""The jobs of one type that the machine can run. `weight` and `work` count by their urgency."""


class Survey(NamedTuple):
    kinds: Any
    """By type."""
    types: Ints
    """Those that were seen."""
    keys: Floats
    """By shortlist, as is `places`: for each rule, one of jobs that need no change and one of the others."""
    places: Ints
    lengths: Ints
    front_keys: Floats
    front: Ints
    """The leaders of the types that are soonest due by prices."""
    chosen: Ints
    chosen_keys: Floats
    """By place in the pool and rule."""


def new_survey(types: int, pool: int) -> Survey:
    lists = 2 * RULES, _EACH_RULE
    return Survey(
        np.zeros(types, KIND),
        np.zeros(types, np.int64),
        np.zeros(lists),
        np.zeros(lists, np.int64),
        np.zeros(2 * RULES + 1, np.int64),
        np.zeros(_IN_FRONT),
        np.zeros(_IN_FRONT, np.int64),
        np.zeros(MOST_CANDIDATES, np.int64),
        np.zeros((pool, RULES)),
    )


@step
def choose(floor: Floor, prospect: Prospect, moment: Moment, survey: Survey) -> int:
    """Put the candidates' places in `chosen`, the best by prices first. Return their number."""
    lengths = survey.lengths
    for which in range(len(lengths)):
        lengths[which] = 0
    for kind_of in survey.types[: _scan(floor, prospect, moment, survey)]:
        kind = survey.kinds[kind_of]
        lengths[-1] = shortlist(survey.front_keys, survey.front, lengths[-1], kind.reduced, kind.leader[0])
        if kind_of != floor.type[moment.machine]:
            for rule in range(RULES):
                _enter(survey, RULES + rule, kind.key[rule], kind.leader[rule])
    count = 0
    for rule in range(RULES):
        same = min(lengths[rule], max(_WITHOUT_A_CHANGE, _EACH_RULE - lengths[RULES + rule]))
        for rank in range(min(same + lengths[RULES + rule], _EACH_RULE)):
            at = survey.places[rule, rank] if rank < same else survey.places[RULES + rule, rank - same]
            count = _admit(survey, count, at)
    return count


@inline_step
def _enter(survey: Survey, which: int, key: float, at: int) -> None:
    length = survey.lengths[which]
    if length < _EACH_RULE or key < survey.keys[which, length - 1]:
        survey.lengths[which] = shortlist(survey.keys[which], survey.places[which], length, key, at)


@inline_step
def _admit(survey: Survey, count: int, at: int) -> int:
    chosen, keys = survey.chosen, survey.chosen_keys
    for rank in range(count):
        if chosen[rank] == at:
            return count
    rank = count
    while rank and keys[chosen[rank - 1], 0] > keys[at, 0]:
        chosen[rank] = chosen[rank - 1]
        rank -= 1
    chosen[rank] = at
    return count + 1


@step
def _scan(floor: Floor, prospect: Prospect, moment: Moment, survey: Survey) -> int:
    """Return the number of types."""
    shop, machine, now, turn = floor.shop, moment.machine, moment.now, moment.turn
    price = price_at(prospect, now + prospect.time / prospect.machines / 2)
    falls = (
        price - price_at(prospect, now + _DELAYS[0] * turn),
        price - price_at(prospect, now + _DELAYS[1] * turn),
        price - price_at(prospect, now + _DELAYS[2] * turn),
    )
    per_time, per_setup, per_change = 1 / prospect.time, 1 / prospect.setup, 1 / moment.change_price
    types = 0
    for at in range(len(floor.pool)):
        waiting = floor.pool[at]
        job = waiting.job
        time = time_of(shop, machine, job)
        if not floor.is_left[job] or time == BARRED:
            continue
        record, setup = shop.jobs[job], setup_of(shop, machine, floor.type[machine], job)
        wait, detour = max(record.release - now - setup, 0), time - record.quickest
        waste, slack = setup + wait + detour, float(record.due - now - record.quickest)
        if waste > moment.work_left and _is_sooner_last_elsewhere(floor, moment, job, waste):
            continue
        # Its payment is that of the best place which has not passed yet.
        reduced = record.weight * max(-slack, 0.0) + waiting.share * price - waiting.payment
        if slack < 0:
            reduced = max(reduced - waiting.if_late, 0.0) if waiting.late_start > now else 0.0
        # Jobs with like reduced costs should go by their due dates, and then by what waiting costs them.
        waiting_costs = record.weight * min(max(2 * turn - slack, 0.0), 2 * turn) - waiting.share * falls[0]
        reduced += 0.02 * prospect.weight * max(slack, 0.0) - 0.25 * max(waiting_costs, 0.0)
        waiting.reduced = reduced
        keys = (
            reduced + moment.waste_price * waste,
            waiting.log_ratio
            + (max(slack, 0.0) / 3 + 3 * wait + 2 * detour) * per_time
            + 3 * setup * per_setup,
            max(waiting.target, float(now)) + 20.0 * waste + 1e-6 * waiting.log_ratio,
        )
        kind = survey.kinds[record.type]
        if kind.seen_at != moment.jobs_left * len(floor.free) + machine:
            _clear(kind, moment.jobs_left * len(floor.free) + machine)
            survey.types[types], types = record.type, types + 1
        for rule in range(RULES):
            survey.chosen_keys[at, rule] = keys[rule]
            if keys[rule] < kind.key[rule]:
                kind.key[rule], kind.leader[rule] = keys[rule], at
            if record.type == floor.type[machine]:
                _enter(survey, rule, keys[rule], at)
        reduced += moment.waste_price * (detour + 0.3 * max(wait - turn, 0.0))
        for scale in range(3):
            kind.near[scale] += min(max(1 - reduced * per_change * (1 / _NEAR[scale]), 0.0), 1.0)
            later = min(max(_DELAYS[scale] * turn - max(slack, float(wait)), 0.0), _DELAYS[scale] * turn)
            kind.loss[scale] += max(record.weight * later - waiting.share * falls[scale], 0.0)
        urgency = (4 * turn / (4 * turn + max(slack, 0.0) + 4 * wait)) ** 2
        kind.jobs, kind.weight, kind.work = (
            kind.jobs + 1,
            kind.weight + urgency * record.weight,
            kind.work + urgency * time,
        )
        kind.slack, kind.reduced = min(kind.slack, slack), min(kind.reduced, reduced)
    return types


@inline_step
def _clear(kind: Any, seen_at: int) -> None:
    kind.seen_at, kind.jobs, kind.weight, kind.work = seen_at, 0.0, 0.0, 0.0
    kind.slack = kind.reduced = math.inf
    for at in range(3):
        kind.key[at], kind.near[at], kind.loss[at] = math.inf, 0.0, 0.0


@step
def _is_sooner_last_elsewhere(floor: Floor, moment: Moment, job: int, waste: int) -> bool:
    """This keeps a slow machine from holding up a job for long after the others are done."""
    here = moment.now + waste + floor.shop.jobs[job].quickest
    return here - soonest_elsewhere(floor, moment.machine, job) > moment.work_left
