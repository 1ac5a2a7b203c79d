"""Looks for a one-stage plan that is as cheap as the solver's and moves fewer jobs."""

from itertools import combinations

from horda._kernels.limits import Limits
from horda._model.joblist import Earlier, JobList
from horda._model.jobs import Ticks
from horda._model.moves import in_same_order, moved_jobs
from horda._model.plan import NO_OPERATION
from horda._replanning.filling import IdleTime
from horda._replanning.queues import Queue, best_place, queues_of

# Effort is counted, so that the same call gives the same plan if time allows. This is a second or two.
_EFFORT = 30_000_000
_EFFORT_OF_A_CALL = 400
_CALLS_TO_PLACE = 10


def least_moved_shop(
    jobs: JobList, solved: list[list[int]], start: list[list[int]], earlier: Earlier, limits: Limits
) -> list[list[int]]:
    """From the solver's sequences and those that it started from."""
    queues = queues_of(jobs._ticks, [machine.pinned for machine in jobs.machines])
    best = _Revision(queues, solved)
    if solved != start:
        best = _least_moved(best, _Revision(queues, start), earlier, limits.share(0.8))
    if not jobs._ticks.is_one_queue:
        best.fill_idle_time(jobs._ticks, limits)
    return best.plan


def _least_moved(solved: "_Revision", start: "_Revision", earlier: Earlier, limits: Limits) -> "_Revision":
    """Undo the solver's moves. And try the other way: from the earlier plan, make only moves that gain."""
    revisions = [start, solved] if start.descend_to(sum(solved.costs), limits.share(0.5)) else [solved]
    for done, revision in enumerate(revisions):
        revision.undo(earlier, limits.share(1 / (len(revisions) - done)))
    return min(revisions, key=lambda each: (sum(each.costs), len(moved_jobs(earlier, each.plan))))


class _Revision:
    """A plan that changes only in ways that cost nothing."""

    def __init__(self, queues: list[Queue], plan: list[list[int]]) -> None:
        self.queues, self.plan, self._effort = queues, [list(each) for each in plan], _EFFORT
        self.costs = [queue.timetable(each).cost for queue, each in zip(queues, plan, strict=True)]
        self._limits = Limits()

    @property
    def _is_spent(self) -> bool:
        return self._effort <= 0 or self._limits.seconds_left <= 0

    def descend_to(self, target: int, limits: Limits) -> bool:
        """Move one job at a time, those that are latest first, and say whether the cost got that low."""
        cost, self._limits = None, limits
        while cost != (cost := sum(self.costs)):
            for job in self._latest_first():
                if sum(self.costs) <= target or self._is_spent:
                    return sum(self.costs) <= target
                changes = self._without(job)
                place = best_place(
                    self.queues, [changes.get(at, each) for at, each in enumerate(self.plan)], job
                )
                self._effort -= _CALLS_TO_PLACE * (
                    sum(map(len, self.plan)) + _EFFORT_OF_A_CALL * len(self.plan)
                )
                self._take(self._with(changes, job, place.machine, place.at), gain=1)
        return cost <= target

    def undo(self, earlier: Earlier, limits: Limits) -> None:
        self._limits = limits
        self._exchange_machines(earlier)
        count = None
        while count != (count := len(moved_jobs(earlier, self.plan))) and not self._is_spent:
            for machine, old in enumerate(earlier.sequences):
                if self._is_spent:
                    return
                self._restore_order(machine, old)
                self._bring_back(machine, old)

    def fill_idle_time(self, jobs: Ticks, limits: Limits) -> None:
        """A job that leaves its place makes room for others, so go round until none moves."""
        self._limits, self._effort, since = limits, _EFFORT, 0
        while not self._is_spent:
            filled = self._fill_first_gap(IdleTime(jobs, self.queues, self.plan), since)
            if filled is None and since == 0:
                return
            since = filled or 0

    def _fill_first_gap(self, idle: IdleTime, since: int) -> int | None:
        """Return when it begins, if there is one that a job could fill."""
        for gap in idle.gaps(since):
            self._effort -= _EFFORT_OF_A_CALL + sum(map(len, self.plan))
            if self._is_spent:
                break
            if (filling := idle.filling(*gap)) is not None:
                changes = self._without(filling.job)
                sequence = changes.get(filling.machine, self.plan[filling.machine])
                at = len(sequence) if filling.before == NO_OPERATION else sequence.index(filling.before)
                if self._take(self._with(changes, filling.job, filling.machine, at)):
                    return gap[0]
        return None

    def _exchange_machines(self, earlier: Earlier) -> None:
        """A solver may hand a whole sequence to a twin of its machine."""
        olds = list(map(set, earlier.sequences))
        free = [queue.machine for queue in self.queues if not queue.pinned]
        for one, other in [*combinations(free, 2)] * 2:
            if self._is_spent:
                return
            first, second = self.plan[one], self.plan[other]
            home = len(olds[one].intersection(first)) + len(olds[other].intersection(second))
            if len(olds[one].intersection(second)) + len(olds[other].intersection(first)) > home and (
                all(map(self.queues[one].can_run, second)) and all(map(self.queues[other].can_run, first))
            ):
                self._take({one: second, other: first})

    def _restore_order(self, machine: int, old: list[int]) -> None:
        """Put stretches back in their old order: the whole sequence, or else its halves, and so on."""
        rank = {job: at for at, job in enumerate(old)}
        stretches = [(self.queues[machine].pinned, len(self.plan[machine]))]
        while stretches and not self._is_spent:
            low, high = stretches.pop()
            sequence = self.plan[machine]
            ordered = iter(sorted((job for job in sequence[low:high] if job in rank), key=rank.__getitem__))
            part = [next(ordered) if job in rank else job for job in sequence[low:high]]
            changed = [*sequence[:low], *part, *sequence[high:]]
            if changed != sequence and not self._take({machine: changed}) and high - low > 2:
                stretches += [(low, (low + high) // 2), ((low + high) // 2, high)]

    def _bring_back(self, machine: int, old: list[int]) -> None:
        """Put each job that has moved between its old neighbours, alone or in exchange for a stranger."""
        queue, stayed = self.queues[machine], set(in_same_order(old, self.plan[machine]))
        fixed = {
            job for each, jobs in zip(self.queues, self.plan, strict=True) for job in jobs[: each.pinned]
        }
        for at, job in enumerate(old):
            if self._is_spent:
                return
            if job in stayed or job in fixed or not queue.can_run(job):
                continue
            changes = self._without(job)
            sequence = changes.get(machine, self.plan[machine])
            before = next((each for each in reversed(old[:at]) if each in stayed), None)
            after = next((each for each in old[at:] if each in stayed), None)
            low = max(queue.pinned, 0 if before is None else sequence.index(before) + 1)
            high = len(sequence) if after is None else sequence.index(after)
            places = dict.fromkeys([low, high] if low <= high else [])
            tries = [self._with(changes, job, machine, place) for place in places]
            tries += [self._swapped(job, other, machine) for other in sequence[low:high][:3]]
            if any(each and self._take(each) for each in tries):
                stayed.add(job)

    def _latest_first(self) -> list[int]:
        late: dict[int, int] = {}
        for queue, sequence in zip(self.queues, self.plan, strict=True):
            lateness = queue.timetable(sequence).tardiness.tolist()
            late |= dict(list(zip(sequence, lateness, strict=True))[queue.pinned :])
        return sorted(late, key=lambda job: -late[job])

    def _machine_of(self, job: int) -> int:
        return next(at for at, sequence in enumerate(self.plan) if job in sequence)

    def _without(self, job: int) -> dict[int, list[int]]:
        machine = self._machine_of(job)
        return {machine: [each for each in self.plan[machine] if each != job]}

    def _with(self, changes: dict[int, list[int]], job: int, machine: int, at: int) -> dict[int, list[int]]:
        sequence = changes.get(machine, self.plan[machine])
        return changes | {machine: [*sequence[:at], job, *sequence[at:]]}

    def _swapped(self, job: int, other: int, machine: int) -> dict[int, list[int]]:
        """Nothing, if the other job cannot run where this one is."""
        home, exchange = self._machine_of(job), {job: other, other: job}
        if not self.queues[home].can_run(other):
            return {}
        return {at: [exchange.get(each, each) for each in self.plan[at]] for at in {home, machine}}

    def _take(self, changes: dict[int, list[int]], gain: int = 0) -> bool:
        """Give some machines new sequences, if that saves at least `gain`."""
        costs = {machine: self.queues[machine].timetable(each).cost for machine, each in changes.items()}
        self._effort -= sum(len(each) + _EFFORT_OF_A_CALL for each in changes.values()) * 3
        if sum(self.costs[machine] - cost for machine, cost in costs.items()) < gain:
            return False
        for machine, sequence in changes.items():
            self.plan[machine], self.costs[machine] = sequence, costs[machine]
        return True
