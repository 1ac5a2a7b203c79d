"""The earliest due date for one job that costs the other jobs nothing.

First the others are planned as if that job could wait for ever. Then a bisection on its due date asks the
solver, each time, for a plan that meets the date and costs the others no more.
"""

from collections.abc import Callable
from typing import Any

from horda._kernels import clock
from horda._kernels.limits import Limits
from horda._model.joblist import JobList, Promised
from horda._model.plan import Plan
from horda._model.solution import Solution, Status
from horda._model.timetable import timetable
from horda._replanning.draft import Rules
from horda._replanning.factory_placing import rushes
from horda._replanning.gaps import with_gaps_filled
from horda._replanning.replanning import with_fewest_moves
from horda._solving.search import Search

_USUAL_SECONDS = 30
# Of the time that is left: for the others alone, for all tries, and for one try.
_SHARE_FOR_OTHERS, _SHARE_FOR_TRIES, _SHARE_FOR_A_TRY = 0.4, 0.9, 0.25
_LEAST_SHARE = 0.05  # Of the time for all tries, below which no more are made.


class Promising:
    """It is run, watched and interrupted as a `Search` is."""

    def __init__(
        self, jobs: JobList, job: Any, time_limit: float | None, search: Callable[..., Search]
    ) -> None:
        """``search`` takes the jobs, and the keywords ``time_limit``, ``start_from`` and ``on_improve``."""
        self._jobs, self._search = jobs, search
        self._operations = jobs._operations_of(job)
        self._last = jobs._last_of(job)
        seconds = _USUAL_SECONDS if time_limit is None else time_limit
        self._unhurried = jobs._with_due(self._last, jobs._ticks.last_finish)
        search(jobs, time_limit=seconds)  # It checks the arguments as they were given.
        self._first = search(self._unhurried, time_limit=_SHARE_FOR_OTHERS * seconds)
        self._began, self._limits = clock.now(), Limits(seconds)
        self._others: Solution | None = None
        self._is_earliest = False

    def standing(self) -> tuple[int | float, int | float | None] | None:
        return self._first.standing()

    def run(self) -> Solution:
        self._begin(others := self._first.run())
        self._bisect(others, self._limits.share(_SHARE_FOR_TRIES))
        found = self._solution(others, others.status)
        assert isinstance(found.instance, JobList)
        steadier = with_fewest_moves(found.instance, found, self._limits)
        return found if steadier._timetable.tardiness[self._last] else steadier

    def interrupted(self) -> Solution:
        if self._others is None:
            self._begin(self._first.interrupted())
        assert self._others is not None
        return self._solution(self._others, "interrupted")

    def _begin(self, others: Solution) -> None:
        self._plan, self._finish = others._plan, int(others._timetable.finish[self._last])
        self._others, self._allowed = others, others._timetable.cost

    def _offer(self, plan: Plan) -> None:
        table = timetable(self._unhurried._ticks, plan)
        if table.cost <= self._allowed and table.finish[self._last] < self._finish:
            self._plan, self._finish = plan, int(table.finish[self._last])

    def _starts(self, jobs: JobList) -> list[tuple[int, Plan]]:
        """Plans in which the job goes into idle time, or ahead of the others, with their costs."""
        rules = Rules(jobs._ticks, jobs.machines)
        draft = rules.draft(self._plan._replace(order=rules.running_first(self._plan.order)))
        assert draft is not None
        draft = with_gaps_filled(draft.by_start(), self._operations)
        return [(each.cost, each.plan) for each in (draft, *rushes(draft, set(self._operations), self._last))]

    def _bisect(self, others: Solution, limits: Limits) -> None:
        too_early, is_proven = -1, others.optimal
        for _, plan in self._starts(self._unhurried):
            self._offer(plan)
        while self._finish - too_early > 1 and limits.seconds_left > _LEAST_SHARE * limits.seconds:
            due = (too_early + self._finish) // 2
            jobs = self._jobs._with_due(self._last, due)
            found = self._search(
                jobs,
                time_limit=_SHARE_FOR_A_TRY * max(limits.seconds_left, 0),
                start_from=min(self._starts(jobs), key=lambda start: start[0])[1],
                on_improve=lambda solution, due=due: self._meets(solution, due),
            ).run()
            if not self._meets(found, due):
                too_early, is_proven = due, is_proven and found.optimal
        self._is_earliest = is_proven and self._finish - too_early <= 1

    def _meets(self, solution: Solution, due: int) -> bool:
        self._offer(solution._plan)
        return self._finish <= due

    def _solution(self, others: Solution, status: Status) -> Solution:
        jobs = self._jobs._with_due(self._last, self._finish)
        jobs._promised = Promised(self._last, self._is_earliest)
        table, seconds = timetable(jobs._ticks, self._plan), clock.now() - self._began
        return Solution(jobs, self._plan, table, status, others.method, seconds, others.lower_bound)
