"""What the network sees of each candidate. Stored models depend on every figure here.

Times count in usual jobs, and costs in usual setups. The factors bring what matters to about 1, and the
caps keep a list of any length within what training saw.
"""

import math
from typing import Any

from horda._kernels.arrays import Floats32, Ints
from horda._kernels.decorators import inline_step, kernel, step
from horda._learning.decisions import FeatureValues, append, within
from horda._model.jobs import BARRED, NO_TYPE
from horda._problems.shop.guide.candidates import Survey, choose
from horda._problems.shop.guide.floor import CLOSED, Floor, Moment, Prospect, finish_on, moment_of, price_at
from horda._problems.shop.shop import setup_of, time_of

_LONG_LIST = 1000


@kernel
def offer(
    floor: Floor,
    prospect: Prospect,
    survey: Survey,
    machine: int,
    left: int,
    work: float,
    jobs: Ints,
    rows: Floats32,
) -> int:
    """Fill in the candidates' ``jobs`` and ``rows`` of features, and return their number."""
    moment = moment_of(floor, prospect, machine, left, work)
    chosen = survey.chosen[: choose(floor, prospect, moment, survey)]
    common = _of_the_moment(floor, prospect, moment)
    for rank in range(len(chosen)):
        waiting, row = floor.pool[chosen[rank]], rows[rank]
        jobs[rank] = waiting.job
        column = append(row, append(row, 0, common), _of_the_job(floor, prospect, moment, waiting))
        column = append(row, column, _by_the_rules(moment, survey, chosen, chosen[rank]))
        column = append(row, column, _of_its_type(floor, prospect, moment, survey, waiting))
        column = append(row, column, _elsewhere(floor, prospect, moment, waiting.job))
        append(row, column, _of_its_changes(floor, prospect, moment, survey, waiting.job))
    return len(chosen)


@step
def _of_the_moment(floor: Floor, prospect: Prospect, moment: Moment) -> FeatureValues:
    delayed = moment.waste_price / prospect.weight  # About the late jobs that this machine has yet to run.
    return (
        math.log(min(moment.jobs_left, _LONG_LIST) / prospect.machines / 20),
        math.log(prospect.machines),
        math.log(prospect.setup / prospect.time),
        math.log(min(delayed, 200.0)),
        4 * delayed * prospect.machines / moment.jobs_left,
        1.0 if floor.type[moment.machine] == NO_TYPE else 0.0,
    )


@step
def _of_the_job(floor: Floor, prospect: Prospect, moment: Moment, waiting: Any) -> FeatureValues:
    shop, machine, now, usual = floor.shop, moment.machine, moment.now, prospect.time
    record, time = shop.jobs[waiting.job], time_of(shop, machine, waiting.job)
    setup = setup_of(shop, machine, floor.type[machine], waiting.job)
    taken, unit = finish_on(floor, machine, waiting.job) - now, prospect.weight * usual
    weight, slack = record.weight / prospect.weight + 0.01, record.due - now - taken
    # What waiting one turn would cost it, and what its time would be cheaper then.
    loss = record.weight * min(max(moment.turn - slack, 0.0), moment.turn)
    fall = (price_at(prospect, float(now)) - price_at(prospect, now + moment.turn)) * waiting.share
    return (
        math.log(time / usual + 0.01),
        math.log(weight),
        math.log(weight / (taken / usual + 0.01)),
        8 * setup / prospect.setup,
        setup / usual,
        4 * (setup - waiting.least_setup) / prospect.setup,
        8 * (taken - time - setup) / usual,
        8 * (time - record.quickest) / usual,
        1.0 if record.type == floor.type[machine] else 0.0,
        2 * within(slack / usual, 200.0),
        within(slack / usual, 3.0),
        within(3 * slack / (moment.work_left + usual), 6.0),
        waiting.if_due / unit,
        waiting.if_late / unit,
        within((waiting.target - now) / usual, 200.0),
        2 * waiting.reduced / unit,
        10 * waiting.reduced / moment.change_price,
        4 * (loss - fall) / unit,
    )


@step
def _by_the_rules(moment: Moment, survey: Survey, chosen: Ints, at: int) -> FeatureValues:
    return (
        min(_behind(survey, chosen, at, 0) / (moment.change_price / 20), 100.0),
        min(_behind(survey, chosen, at, 1) * 2, 100.0),
        min(_behind(survey, chosen, at, 2) / (2 * moment.turn), 100.0),
    )


@inline_step
def _behind(survey: Survey, chosen: Ints, at: int, rule: int) -> float:
    """How far a candidate is behind the best by one rule."""
    least = math.inf
    for other in chosen:
        least = min(least, survey.rule_keys[other, rule])
    return survey.rule_keys[at, rule] - least


@step
def _of_its_type(
    floor: Floor, prospect: Prospect, moment: Moment, survey: Survey, waiting: Any
) -> FeatureValues:
    kind, unit = survey.kinds[floor.shop.jobs[waiting.job].type], moment.change_price
    setup = setup_of(floor.shop, moment.machine, floor.type[moment.machine], waiting.job)
    weight = kind.weight / prospect.weight
    return (
        kind.near[0],
        8 * kind.loss[0] / unit,
        kind.near[1],
        8 * kind.loss[1] / unit,
        kind.near[2],
        8 * kind.loss[2] / unit,
        min(kind.jobs, 100.0) / 2,
        weight,
        kind.work / prospect.time,
        math.log((weight + 1e-3) / ((kind.work + setup) / prospect.time + 1e-3)),
        within(kind.slack / prospect.time, 50.0),
        20 * (waiting.reduced - kind.reduced) / unit,
        setup / ((0.2 * kind.near[1] + 0.1) * prospect.setup),
    )


@step
def _elsewhere(floor: Floor, prospect: Prospect, moment: Moment, job: int) -> FeatureValues:
    """The other machines: how much later they would finish it, and how little time they would spend on it."""
    shop, usual, here = floor.shop, prospect.time, finish_on(floor, moment.machine, job)
    soonest = soonest_alike = least_taken = least_setup = 20 * usual
    able = alike = 0
    for other in range(len(floor.free)):
        finish = finish_on(floor, other, job)
        if other != moment.machine and finish != CLOSED:
            able, soonest = able + 1, min(soonest, float(finish - here))
            least_taken = min(least_taken, float(finish - floor.free[other] - (here - moment.now)))
            least_setup = min(least_setup, float(setup_of(shop, other, floor.type[other], job)))
            if floor.type[other] == shop.jobs[job].type:
                alike, soonest_alike = alike + 1, min(soonest_alike, float(finish - here))
    return (
        4 * soonest / usual,
        soonest_alike / usual,
        4 * least_taken / usual,
        min(2 * least_setup / prospect.setup, 8.0),
        min(able, 10) / 2,
        float(min(alike, 4)),
    )


@step
def _of_its_changes(
    floor: Floor, prospect: Prospect, moment: Moment, survey: Survey, job: int
) -> FeatureValues:
    """Between its type and those in front: the two best ways on from it and into it, and the mean setups."""
    shop, machine, own = floor.shop, moment.machine, floor.shop.jobs[job].type
    ways_on = ways_in = 3.0, 3.0
    setups_on = setups_in = others = 0.0
    for rank in range(survey.lengths[-1]):
        other = floor.pool[survey.front[rank]].job
        if shop.jobs[other].type != own and time_of(shop, machine, other) != BARRED:
            behind = (survey.front_keys[rank] - survey.front_keys[0]) / moment.change_price
            on = setup_of(shop, machine, own, other) / prospect.setup
            back = setup_of(shop, machine, shop.jobs[other].type, job) / prospect.setup
            ways_on, ways_in = _least_two(ways_on, on + behind), _least_two(ways_in, back + behind / 2)
            setups_on, setups_in, others = setups_on + on, setups_in + back, others + 1
    count = max(others, 1.0)
    ways = 8 * ways_on[0], 8 * ways_on[1], 8 * ways_in[0], 8 * ways_in[1]
    return (*ways, setups_on / count, setups_in / count, others / 4)


@inline_step
def _least_two(least: tuple[float, float], value: float) -> tuple[float, float]:
    return min(least[0], value), min(least[1], max(least[0], value))
