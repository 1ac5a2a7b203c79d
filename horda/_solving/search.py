"""One call of `solve`: checks the arguments, runs the method on each part and reports what was proven."""

import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from horda._base.errors import UsageError
from horda._kernels import clock, interpreter
from horda._kernels.limits import Limits
from horda._model.instance import Instance
from horda._model.joblist import JobList
from horda._model.plan import Plan
from horda._model.solution import Solution, Status
from horda._model.timetable import timetable
from horda._problems.catalogue import has_ties_to_break, problem_for, require_guide_fits
from horda._solving.own import Budget, OwnMethod, OwnRegressor, guided_by, run_own
from horda._solving.parts import Division, divide
from horda._solving.spec import parse_method, require_passes_fit
from horda._solving.task import Request, Task, as_decomposition, as_model

_WORTH_A_SECOND_TRY = 0.1  # Of the time limit.
# After planning again, the lesser of these is kept back to undo moves that gain nothing.
_SHARE_TO_UNDO = 0.25
_SECONDS_TO_UNDO = 2.0


class _Stopped(Exception):
    """`on_improve` has seen enough. No solver catches this."""


class Search:
    """Another thread may watch it, and its best plan outlives Ctrl-C."""

    def __init__(
        self,
        instance: Instance,
        method: str | OwnMethod,
        time_limit: float | None,
        model: Any,
        polish: bool = False,
        *,
        start_from: Any = None,
        seed: int = 0,
        on_improve: Callable[[Solution], bool | None] | None = None,
        regressor: OwnRegressor | None = None,
        threads: int = 1,
        memory_limit: float | None = None,
        decomposition: str | None = None,
        passes: int | None = None,
    ) -> None:
        _check_amount("time_limit", time_limit, "seconds")
        _check_amount("memory_limit", memory_limit, "bytes")
        spec = None if callable(method) else parse_method(method if isinstance(method, str) else repr(method))
        if regressor is not None and (spec is None or spec.name != "horda" or model is not None):
            raise UsageError('A regressor goes with method="horda", in place of a model.')
        require_passes_fit(passes, spec.name if spec else None)
        self._replanned: JobList | None = None
        if start_from is None and isinstance(instance, JobList) and instance.previous is not None:
            self._replanned, start_from = instance, instance._previous_plan or instance.previous
        self._division = division = divide(instance)
        request = Request(
            spec,
            None if regressor is None else guided_by(regressor, instance, division.features),
            bool(polish or (spec and spec.polish)),
            as_model(model),
            as_decomposition(decomposition),
            _whole("seed", seed, 0),
            _whole("threads", threads, 1),
            passes or (spec.passes if spec else None),
            breaks_ties=self._replanned is None and has_ties_to_break(instance._features),
        )
        self._seed = request.seed
        self._instance, self._own = instance, method if callable(method) else None
        self._name = spec.name if spec else getattr(method, "__name__", type(method).__name__)
        if request.polish:
            self._name += "+polish"
        self._tasks, self._proves = _tasks_for(instance, division, request), bool(spec and spec.proves)
        self._on_improve, self._reported = on_improve, 2**63
        if start_from is not None:
            start, earlier = _as_start(start_from, instance), self._replanned and self._replanned._earlier
            for part, task in zip(division.parts, self._tasks, strict=True):
                is_known = np.isin(part.indices, list(earlier.known)) if earlier else None
                task.start_from(part.share_of(start), is_known)
            self._reported = self._cost
        given = [
            seconds for seconds in (time_limit, spec.time_limit if spec else None) if seconds is not None
        ]
        usual = self._tasks[0].method.default_time_limit if self._tasks else None
        self._seconds = min(given, default=usual)
        self._began, self._whole = clock.now(), Limits(self._seconds, memory_limit)
        self._limits = self._whole
        if self._replanned is not None and self._seconds:
            self._limits = self._whole.share(1 - min(_SHARE_TO_UNDO, _SECONDS_TO_UNDO / self._seconds))

    def run(self) -> Solution:
        try:
            with interpreter.if_small(len(self._instance), self._seconds):
                self._begin()
                solution = self._solution(self._run_tasks())
        except _Stopped:
            return self.interrupted()
        if self._replanned is None:
            return solution
        from horda._replanning.replanning import with_fewest_moves

        return with_fewest_moves(self._replanned, solution, self._whole)

    def interrupted(self) -> Solution:
        """The best that `run` had found when it was stopped."""
        self._on_improve = None
        with interpreter.without_compiling():
            for task in self._tasks:
                task.require_plan()
            return self._solution("interrupted")

    def standing(self) -> tuple[int | float, int | float | None] | None:
        """The best cost and bound so far, once there is a plan."""
        if any(task.best.plan is None for task in self._tasks):
            return None
        return self._instance._scale.cost(self._cost), self._bound()

    @property
    def _cost(self) -> int:
        return self._division.total([task.best.cost for task in self._tasks])

    def _begin(self) -> None:
        if self._own and len(self._instance):
            run_own(self._own, self._instance, Budget(self._limits, self._offer, self._seed))
        if len(self._tasks) > 1 and self._proves:
            for task in self._tasks:  # So that the shop has a plan to show while the first part is solved.
                task.require_plan()
        if self._on_improve:
            for task in self._tasks:
                task.best.on_improve = self._report
            self._report()

    def _offer(self, plan: Any) -> None:
        checked = self._instance._checked(plan)
        for part, task in zip(self._division.parts, self._tasks, strict=True):
            task.best.offer_input_plan(part.share_of(checked))
        self._report()

    def _run_tasks(self) -> Status:
        """Parts share the time by their sizes. Those that it cuts short go again if the others leave some."""
        if len(self._tasks) == 1:
            return self._tasks[0].run(self._limits)
        statuses: dict[Task, Status] = {}
        waiting = self._tasks
        while waiting:
            jobs = sum(len(task.best.p) for task in waiting)
            for task in waiting:
                statuses[task] = task.run(self._limits.share(len(task.best.p) / jobs))
                jobs -= len(task.best.p)
            has_time = self._limits.seconds_left > _WORTH_A_SECOND_TRY * (self._seconds or 0)
            waiting = [task for task in waiting if has_time and statuses[task] == "time_limit"]
        worst_first: tuple[Status, ...] = ("time_limit", "memory_limit")
        return next((status for status in worst_first if status in statuses.values()), "feasible")

    def _report(self) -> None:
        if self._on_improve and self.standing() and self._cost < self._reported:
            self._reported = self._cost
            tell, self._on_improve = self._on_improve, None  # For good, if it stops the solve or fails.
            if tell(self._solution("feasible")):
                raise _Stopped
            self._on_improve = tell

    def _solution(self, status: Status) -> Solution:
        plan = self._division.joined([task.plan() for task in self._tasks])
        table = timetable(self._instance._ticks, plan)
        if table.cost != self._cost:
            raise RuntimeError(
                f"{self._name} gave a plan that costs {table.cost}, for a cost of {self._cost}."
            )
        self._instance._require_known_hours(table)
        bound = self._bound()
        if all(task.best.proven for task in self._tasks):
            status, bound = "optimal", self._instance._scale.cost(table.cost)
        return Solution(self._instance, plan, table, status, self._name, clock.now() - self._began, bound)

    def _bound(self) -> int | float | None:
        bounds = [task.best.bound for task in self._tasks]
        if all(bound is None for bound in bounds):
            return None
        return self._instance._scale.cost(self._division.total([bound or 0 for bound in bounds]))


def _tasks_for(instance: Instance, division: Division, request: Request) -> list[Task]:
    if request.model and request.spec and request.spec.uses_model and division.parts:
        guided = request.model.design.problem
        if guided != problem_for(instance._features).name:  # It may be for the simpler problem that is left.
            require_guide_fits(guided, division.features)
    if request.spec and len(division.parts) > 1:
        problem_for(division.features, request.spec.name)  # Its refusal names methods that suit every part.
    return [Task(part.jobs, request) for part in division.parts]


def _as_start(given: Any, instance: Instance) -> Plan:
    if isinstance(given, Solution) and isinstance(given.instance, JobList) and isinstance(instance, JobList):
        for job, (theirs, ours) in enumerate(zip(given.instance.names, instance.names, strict=False)):
            if theirs != ours:
                raise UsageError(f"start_from is of other jobs: its job {job} is {theirs}, not {ours}.")
    try:
        return instance._checked(given)
    except UsageError as error:
        raise UsageError(f"start_from is no plan for these jobs. {error}") from None


def _check_amount(name: str, value: Any, unit: str) -> None:
    if value is not None and not (isinstance(value, numbers.Real) and float(value) >= 0):
        raise UsageError(f"{name} must be a number of {unit} that is not negative, not {value!r}.")


def _whole(name: str, value: Any, least: int) -> int:
    if not isinstance(value, (int, numbers.Integral)) or int(value) < least:
        raise UsageError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)
