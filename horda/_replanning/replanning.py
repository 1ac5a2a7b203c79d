"""The two steps of planning again, for a shop of one stage or for a factory."""

from horda._kernels import clock
from horda._kernels.limits import Limits
from horda._model.joblist import Earlier, JobList
from horda._model.jobs import ONE_STAGE
from horda._model.solution import Solution
from horda._model.timetable import timetable
from horda._replanning.draft import Rules
from horda._replanning.factory_placing import completed_factory
from horda._replanning.factory_undoing import least_moved_factory
from horda._replanning.placing import completed
from horda._replanning.undoing import least_moved_shop


def fit_in_new_jobs(jobs: JobList, earlier: Earlier) -> None:
    """Give the jobs a whole plan to start from, as their `previous`."""
    if jobs._features <= ONE_STAGE:
        jobs.previous = completed(jobs._ticks, earlier.sequences, [each.pinned for each in jobs.machines])
    else:
        jobs._previous_plan = plan = completed_factory(Rules(jobs._ticks, jobs.machines), earlier)
        jobs.previous = [each.tolist() for each in plan.sequences(len(jobs.machines))]


def with_fewest_moves(jobs: JobList, solution: Solution, limits: Limits) -> Solution:
    """Undo what gains nothing, and then move the jobs that an idle machine could run sooner."""
    earlier, start = jobs._earlier, jobs.previous
    if earlier is None or start is None or not len(jobs):
        return solution
    began = clock.now()
    if jobs._previous_plan is None:
        plan = jobs._checked(least_moved_shop(jobs, solution.sequences, start, earlier, limits))
    else:
        rules = Rules(jobs._ticks, jobs.machines)
        plan = least_moved_factory(rules, solution._plan, jobs._previous_plan, earlier, limits)
    table, seconds = timetable(jobs._ticks, plan), solution.seconds + clock.now() - began
    return Solution(jobs, plan, table, solution.status, solution.method, seconds, solution.lower_bound)
