"""What the network sees of each candidate. Times count in usual jobs, and costs in usual setups."""

import math
from typing import Any

from horda._kernels.arrays import Floats32, Ints
from horda._kernels.decorators import kernel, step
from horda._learning.decisions import append
from horda._model.jobs import BARRED, NO_TYPE
from horda._problems.shop.guide.candidates import RULES, Survey, choose
from horda._problems.shop.guide.floor import CLOSED, Floor, Moment, Prospect, finish_on, price_at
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
    now, turn = floor.free[machine], prospect.time + prospect.setup / 2
    waste_price = price_at(prospect, float(now)) / prospect.machines + prospect.weight / 2
    moment = Moment(
        machine, now, left, work / prospect.machines, waste_price, waste_price * prospect.setup, turn
    )
    chosen = survey.chosen[: choose(floor, prospect, moment, survey)]
    for rank in range(len(chosen)):
        waiting, row = floor.pool[chosen[rank]], rows[rank]
        jobs[rank] = waiting.job
        column = _describe_moment(floor, prospect, moment, row)
        column = _describe_job(floor, prospect, moment, waiting, row, column)
        column = _describe_rules(moment, survey, chosen, chosen[rank], row, column)
        column = _describe_type(floor, prospect, moment, survey, waiting, row, column)
        column = _describe_elsewhere(floor, prospect, moment, waiting.job, row, column)
        _describe_changes(floor, prospect, moment, survey, waiting.job, row, column)
    return len(chosen)


@step
def _describe_moment(floor: Floor, prospect: Prospect, moment: Moment, row: Floats32) -> int:
    each = min(moment.jobs_left, _LONG_LIST) / prospect.machines
    column = append(
        row, 0, (math.log(each / 20), math.log(prospect.machines), math.log(prospect.setup / prospect.time))
    )
    pressure = moment.waste_price / prospect.weight
    late_share = pressure * prospect.machines / moment.jobs_left
    return append(
        row,
        column,
        (math.log(min(pressure, 200.0)), 4 * late_share, 1.0 * (floor.type[moment.machine] == NO_TYPE)),
    )


@step
def _describe_job(
    floor: Floor, prospect: Prospect, moment: Moment, waiting: Any, row: Floats32, column: int
) -> int:
    shop, machine, now, usual = floor.shop, moment.machine, moment.now, prospect.time
    record, time = shop.jobs[waiting.job], time_of(shop, machine, waiting.job)
    setup = setup_of(shop, machine, floor.type[machine], waiting.job)
    taken = finish_on(floor, machine, waiting.job) - now
    weight, slack = record.weight / prospect.weight + 0.01, record.due - now - taken
    column = append(
        row,
        column,
        (math.log(time / usual + 0.01), math.log(weight), math.log(weight / (taken / usual + 0.01))),
    )
    column = append(
        row,
        column,
        (8 * setup / prospect.setup, setup / usual, 4 * (setup - waiting.least_setup) / prospect.setup),
    )
    column = append(
        row,
        column,
        (
            8 * (taken - time - setup) / usual,
            8 * (time - record.quickest) / usual,
            1.0 * (record.type == floor.type[machine]),
        ),
    )
    column = append(
        row,
        column,
        (
            2 * min(max(slack / usual, -200.0), 200.0),
            min(max(slack / usual, -3.0), 3.0),
            min(max(3 * slack / (moment.work_left + usual), -6.0), 6.0),
        ),
    )
    unit, ahead = prospect.weight * usual, min(max((waiting.target - now) / usual, -200.0), 200.0)
    column = append(row, column, (waiting.if_due / unit, waiting.if_late / unit, ahead))
    # What waiting one turn would cost it, against what the prices would fall.
    fall = (price_at(prospect, float(now)) - price_at(prospect, now + moment.turn)) * waiting.share
    loss = record.weight * min(max(moment.turn - slack, 0.0), moment.turn)
    return append(
        row,
        column,
        (2 * waiting.reduced / unit, 10 * waiting.reduced / moment.change_price, 4 * (loss - fall) / unit),
    )


@step
def _describe_rules(moment: Moment, survey: Survey, chosen: Ints, at: int, row: Floats32, column: int) -> int:
    """How far it is behind the best candidate by each rule."""
    units = moment.change_price / 20, 0.5, 2 * moment.turn
    for rule in range(RULES):
        least = math.inf
        for other in chosen:
            least = min(least, survey.chosen_keys[other, rule])
        column = append(row, column, (min((survey.chosen_keys[at, rule] - least) / units[rule], 100.0),))
    return column


@step
def _describe_type(
    floor: Floor, prospect: Prospect, moment: Moment, survey: Survey, waiting: Any, row: Floats32, column: int
) -> int:
    shop, job = floor.shop, waiting.job
    kind, unit = survey.kinds[shop.jobs[job].type], moment.change_price
    setup = setup_of(shop, moment.machine, floor.type[moment.machine], job)
    for scale in range(3):
        column = append(row, column, (kind.near[scale], 8 * kind.loss[scale] / unit))
    rate = (kind.weight / prospect.weight + 1e-3) / ((kind.work + setup) / prospect.time + 1e-3)
    slack = min(max(kind.slack / prospect.time, -50.0), 50.0)
    column = append(
        row, column, (min(kind.jobs, 100.0) / 2, kind.weight / prospect.weight, kind.work / prospect.time)
    )
    column = append(row, column, (math.log(rate), slack, 20 * (waiting.reduced - kind.reduced) / unit))
    worth = (0.2 * kind.near[1] + 0.1) * prospect.setup
    return append(row, column, (setup / worth,))


@step
def _describe_elsewhere(
    floor: Floor, prospect: Prospect, moment: Moment, job: int, row: Floats32, column: int
) -> int:
    """The other machines: how soon they could finish it, and how little time they would waste on it."""
    shop, record, usual = floor.shop, floor.shop.jobs[job], prospect.time
    here = finish_on(floor, moment.machine, job)
    soonest = soonest_alike = least_taken = least_setup = 20 * usual
    able = alike = 0
    for other in range(len(floor.free)):
        finish = finish_on(floor, other, job)
        if other != moment.machine and finish != CLOSED:
            setup = setup_of(shop, other, floor.type[other], job)
            able, soonest = able + 1, min(soonest, float(finish - here))
            least_taken = min(least_taken, float(finish - floor.free[other] - (here - moment.now)))
            least_setup = min(least_setup, float(setup))
            if floor.type[other] == record.type:
                alike, soonest_alike = alike + 1, min(soonest_alike, float(finish - here))
    column = append(row, column, (4 * soonest / usual, soonest_alike / usual, 4 * least_taken / usual))
    return append(
        row, column, (min(2 * least_setup / prospect.setup, 8.0), min(able, 10) / 2, float(min(alike, 4)))
    )


@step
def _describe_changes(
    floor: Floor, prospect: Prospect, moment: Moment, survey: Survey, job: int, row: Floats32, column: int
) -> int:
    """The changes between its type and those in front: the best way on from it, and its later ways in."""
    shop, machine, own = floor.shop, moment.machine, floor.shop.jobs[job].type
    way_on = next_way_on = way_in = next_way_in = 3.0
    setups_on = setups_in = others = 0.0
    for rank in range(survey.lengths[-1]):
        other = floor.pool[survey.front[rank]].job
        if shop.jobs[other].type != own and time_of(shop, machine, other) != BARRED:
            behind = (survey.front_keys[rank] - survey.front_keys[0]) / moment.change_price
            on = setup_of(shop, machine, own, other) / prospect.setup
            back = setup_of(shop, machine, shop.jobs[other].type, job) / prospect.setup
            way_on, next_way_on = min(way_on, on + behind), min(next_way_on, max(way_on, on + behind))
            way_in, next_way_in = (
                min(way_in, back + behind / 2),
                min(next_way_in, max(way_in, back + behind / 2)),
            )
            setups_on, setups_in, others = setups_on + on, setups_in + back, others + 1
    column = append(row, column, (8 * way_on, 8 * next_way_on, 8 * way_in, 8 * next_way_in))
    return append(row, column, (setups_on / max(others, 1.0), setups_in / max(others, 1.0), others / 4))
