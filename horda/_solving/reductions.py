"""Makes a part of a shop as simple as it really is, so that the most special solver can take it."""

import numpy as np

from horda._model.choices import Choices
from horda._model.jobs import (
    BARRED,
    NO_TYPE,
    NOT_PINNED,
    ONE_STAGE,
    Calendars,
    Machines,
    Setups,
    Ticks,
)
from horda._model.processing import MOST_TIMES


def simplified(jobs: Ticks, machines: list[int]) -> tuple[Ticks, int]:
    """The jobs with only these machines, and what their costs must be multiplied by."""
    jobs = _on(machines, jobs)
    weights = jobs.weights
    factor = 1 if weights is None else max(int(np.gcd.reduce(weights)), 1)
    jobs = jobs._replace(weights=None if weights is None or np.all(weights == factor) else weights // factor)
    if jobs.features - ONE_STAGE == {"choices"} and len(jobs.due) * len(machines) <= MOST_TIMES:
        jobs = jobs._replace(machines=Machines(jobs.free_from, jobs.choices.as_table(len(machines))))
    if not jobs.features <= ONE_STAGE:
        return jobs, factor
    jobs = _from_time_zero(_without_fixed_setups(jobs))
    if len(machines) == 1:
        return jobs._replace(machines=None), factor
    are_alike = jobs.times is None or np.all(jobs.times == jobs.processing[:, None])
    return jobs._replace(machines=Machines(jobs.free_from, None if are_alike else jobs.times)), factor


def _on(machines: list[int], jobs: Ticks) -> Ticks:
    """The jobs with only these machines, and without any feature that they cannot meet there."""
    free_from, release = jobs.free_from[machines], jobs.release
    choices = jobs.machines.choices if jobs.machines else None
    tools = jobs.tools and jobs.tools.scarce()
    jobs = jobs._replace(
        release=None if release is None or release.max() <= free_from.min() else release,
        machines=Machines(
            free_from,
            None if jobs.times is None else jobs.times[:, machines],
            choices and Choices(choices.first, np.searchsorted(machines, choices.machine), choices.time),
        ),
        setups=jobs.setups and _setups_on(machines, jobs.setups),
        links=jobs.links if jobs.links and len(jobs.links.earlier) else None,
        tools=tools if tools and (len(machines) > 1 or tools.held_until is not None) else None,
        pins=None if jobs.pins is None or np.all(jobs.pins == NOT_PINNED) else jobs.pins,
    )
    return _with_calendars(jobs, jobs.calendars.of_machines(machines)) if jobs.calendars else jobs


def _with_calendars(jobs: Ticks, calendars: Calendars) -> Ticks:
    """A machine that is closed at first is only free later. Periods that no plan reaches do not count."""
    free_from = jobs.free_from.copy()
    owner = np.arange(len(free_from)).repeat(np.diff(calendars.first_period))
    has_begun = calendars.closes <= free_from[owner]
    np.maximum.at(free_from, owner[has_begun], calendars.opens[has_begun])
    assert jobs.machines is not None
    jobs = jobs._replace(machines=jobs.machines._replace(free_from=free_from), calendars=None)
    if np.all(calendars.closes[~has_begun] > jobs.last_finish):
        return jobs
    return jobs._replace(calendars=calendars)


def _without_fixed_setups(jobs: Ticks) -> Ticks:
    """A setup that is always paid is just more processing, unless it can be done before the job arrives."""
    if not jobs.setups or jobs.release is not None or not _always_paid(jobs.setups):
        return jobs
    own, times = jobs.setups.own, jobs.times
    if times is not None:
        times = np.where(times == BARRED, BARRED, times + own[:, None])
    return jobs._replace(
        processing=jobs.processing + own, machines=Machines(jobs.free_from, times), setups=None
    )


def _from_time_zero(jobs: Ticks) -> Ticks:
    """Count time from the first moment at which anything can happen."""
    release = jobs.release
    origin = max(jobs.free_from.min(), 0 if release is None or jobs.setups else release.min())
    return jobs._replace(
        due=jobs.due - origin,
        release=None if release is None or release.max() <= origin else (release - origin).clip(min=0),
        machines=Machines((jobs.free_from - origin).clip(min=0), jobs.times),
    )


def _setups_on(machines: list[int], setups: Setups) -> Setups | None:
    """The setups of some machines, or None if their jobs can meet none."""
    tables, states = setups.tables, setups.set_up_for[machines]
    if tables is not None and len(tables) > 1:
        tables = tables[machines]
    types = np.unique(setups.types)
    before = np.union1d(types, states[states != NO_TYPE])
    if tables is None:
        changes = len(before) > 1 and setups.own.any()
    else:
        changes = setups.own.any() or tables[:, before[:, None], types].any()
    if changes or (NO_TYPE in states and setups.first.any()):
        return setups._replace(tables=tables, set_up_for=states)
    return None


def _always_paid(setups: Setups) -> bool:
    """Whether each job has its own setup wherever it runs."""
    types = np.concatenate([setups.types, np.unique(setups.set_up_for)])
    is_own = setups.tables is None and np.array_equal(setups.first, setups.own)
    return is_own and len(np.unique(types)) == len(types)
