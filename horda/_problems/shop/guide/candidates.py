"""One look over the pool: it sums up each type, and shortlists jobs by three rules."""

import math
from typing import Any, NamedTuple

import numpy as np

from horda._kernels.arrays import Floats, Ints
from horda._kernels.decorators import inline_step, step
from horda._learning.decisions import shortlist
from horda._model.jobs import BARRED
from horda._problems.shop.guide.floor import DELAYS, Floor, Moment, Prospect, soonest_elsewhere
from horda._problems.shop.guide.sizes import MOST_CANDIDATES
from horda._problems.shop.shop import setup_of, time_of

RULES = 3
"""By prices, by apparent tardiness cost and by target times."""
_NEAR = (0.04, 0.2, 1.0)  # Reduced costs, in prices of a setup.
_EACH_RULE = MOST_CANDIDATES // RULES
_WITHOUT_A_CHANGE = 4  # Of a rule's places, those that are kept for jobs of the machine's present type.
_IN_FRONT = 64  # The most pressing types, to which a candidate's setups are measured.

KIND = np.dtype(
    [
        ("look", np.int64),  # The last at which it was seen.
        ("leader", np.int64, RULES),
        ("key", np.float64, RULES),
        # How many of its jobs are within each of `_NEAR`, and what each of `DELAYS` would cost them.
        *((name, np.float64, 3) for name in ("near", "loss")),
        *((name, np.float64) for name in ("jobs", "weight", "work", "slack", "reduced")),
    ]
)
"""The jobs of one type that the machine can run. `weight` and `work` count by their urgency."""


class Survey(NamedTuple):
    looks: Ints
    """Their count so far."""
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
    rule_keys: Floats
    """By place in the pool and rule."""


class _Fit(NamedTuple):
    """A job as the machine's next."""

    weight: int
    time: int
    setup: int
    wait: int
    """For its release."""
    detour: int
    """What it takes longer than on its quickest machine."""
    slack: float


def new_survey(types: int, pool: int) -> Survey:
    lists = 2 * RULES, _EACH_RULE
    return Survey(
        np.zeros(1, np.int64),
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
    chosen, keys = survey.chosen, survey.rule_keys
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
    shop, machine, types = floor.shop, moment.machine, 0
    survey.looks[0] += 1
    for at in range(len(floor.pool)):
        waiting, job = floor.pool[at], floor.pool[at].job
        time = time_of(shop, machine, job)
        if not floor.is_left[job] or time == BARRED:
            continue
        record, setup = shop.jobs[job], setup_of(shop, machine, floor.type[machine], job)
        wait, slack = max(record.release - moment.now - setup, 0), record.due - moment.now - record.quickest
        fit = _Fit(record.weight, time, setup, wait, time - record.quickest, float(slack))
        waste = setup + wait + fit.detour
        if waste > moment.work_left and _is_sooner_last_elsewhere(floor, moment, job, waste):
            continue
        kind = survey.kinds[record.type]
        if kind.look != survey.looks[0]:
            _clear(kind, survey.looks[0])
            survey.types[types], types = record.type, types + 1
        waiting.reduced = _reduced_cost(waiting, fit, prospect, moment)
        _add_to(kind, waiting, fit, moment)
        keys = _keys(waiting, fit, prospect, moment)
        for rule in range(RULES):
            survey.rule_keys[at, rule] = keys[rule]
            if keys[rule] < kind.key[rule]:
                kind.key[rule], kind.leader[rule] = keys[rule], at
            if record.type == floor.type[machine]:
                _enter(survey, rule, keys[rule], at)
    return types


@inline_step
def _reduced_cost(waiting: Any, fit: _Fit, prospect: Prospect, moment: Moment) -> float:
    """Of starting now, against the job's best place that has not passed yet."""
    reduced = fit.weight * max(-fit.slack, 0.0) + waiting.share * moment.price - waiting.payment
    if fit.slack < 0:
        reduced = max(reduced - waiting.if_late, 0.0) if waiting.late_start > moment.now else 0.0
    # Jobs with like reduced costs should go by their due dates, and then by what waiting costs them.
    reduced += 0.02 * prospect.weight * max(fit.slack, 0.0)
    return reduced - 0.25 * _cost_of_delay(waiting, fit.weight, fit.slack, moment, 0)


@inline_step
def _cost_of_delay(waiting: Any, weight: int, slack: float, moment: Moment, which: int) -> float:
    delay = DELAYS[which] * moment.turn
    return max(weight * min(max(delay - slack, 0.0), delay) - waiting.share * moment.falls[which], 0.0)


@inline_step
def _keys(waiting: Any, fit: _Fit, prospect: Prospect, moment: Moment) -> tuple[float, float, float]:
    """By each of the `RULES`. Less is sooner."""
    waste = fit.setup + fit.wait + fit.detour
    put_off = max(fit.slack, 0.0) / 3 + 3 * fit.wait + 2 * fit.detour
    return (
        waiting.reduced + moment.waste_price * waste,
        waiting.log_ratio + put_off * (1 / prospect.time) + 3 * fit.setup * (1 / prospect.setup),
        max(waiting.target, float(moment.now)) + 20.0 * waste + 1e-6 * waiting.log_ratio,
    )


@inline_step
def _add_to(kind: Any, waiting: Any, fit: _Fit, moment: Moment) -> None:
    """Within a batch a job pays no setup, and has a while to arrive."""
    reduced = waiting.reduced + moment.waste_price * (fit.detour + 0.3 * max(fit.wait - moment.turn, 0.0))
    for scale in range(3):
        kind.near[scale] += min(max(1 - reduced * (1 / (moment.change_price * _NEAR[scale])), 0.0), 1.0)
        kind.loss[scale] += _cost_of_delay(
            waiting, fit.weight, max(fit.slack, float(fit.wait)), moment, scale
        )
    urgency = (4 * moment.turn / (4 * moment.turn + max(fit.slack, 0.0) + 4 * fit.wait)) ** 2
    kind.jobs += 1
    kind.weight += urgency * fit.weight
    kind.work += urgency * fit.time
    kind.slack, kind.reduced = min(kind.slack, fit.slack), min(kind.reduced, reduced)


@inline_step
def _clear(kind: Any, look: int) -> None:
    kind.look, kind.jobs, kind.weight, kind.work = look, 0.0, 0.0, 0.0
    kind.slack = kind.reduced = math.inf
    for at in range(3):
        kind.key[at], kind.near[at], kind.loss[at] = math.inf, 0.0, 0.0


@step
def _is_sooner_last_elsewhere(floor: Floor, moment: Moment, job: int, waste: int) -> bool:
    """This keeps a slow machine from holding up a job for long after the others are done."""
    here = moment.now + waste + floor.shop.jobs[job].quickest
    return here - soonest_elsewhere(floor, moment.machine, job) > moment.work_left
