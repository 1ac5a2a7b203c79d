"""Looks for a factory's plan that is as cheap as the solver's and moves fewer operations."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from horda._kernels.limits import Limits
from horda._model.joblist import Earlier
from horda._model.moves import in_same_order, moved_jobs
from horda._model.plan import Plan
from horda._replanning.draft import FactoryDraft, Rules
from horda._replanning.gaps import with_gaps_filled

_NEAR = 3  # How many strangers in its old place an operation is tried beside, or exchanged for.


def least_moved_factory(rules: Rules, solved: Plan, start: Plan, earlier: Earlier, limits: Limits) -> Plan:
    """Undo the solver's moves one by one, and then fill idle time."""
    first, best = rules.draft(start), rules.draft(solved._replace(order=rules.running_first(solved.order)))
    assert first is not None and best is not None
    rules.renew(limits.share(0.8))
    best = _Undoing(best.by_start(), first, earlier).run() if best.cost < first.cost else first.by_start()
    rules.renew(limits)
    return with_gaps_filled(best, range(len(solved.order))).plan


class _Undoing:
    """A plan that changes only in ways that cost nothing, and leave fewer operations moved."""

    def __init__(self, draft: FactoryDraft, start: FactoryDraft, earlier: Earlier) -> None:
        self.draft, self._start, self._earlier, self._rules = draft, start, earlier, draft.rules
        self._stayed = [self._stayed_on(machine, draft) for machine in range(len(earlier.sequences))]

    @property
    def _count(self) -> int:
        return len(self._earlier.known) - sum(map(len, self._stayed))

    def run(self) -> FactoryDraft:
        self._exchange_machines()
        count = None
        while count != (count := self._count) and not self._rules.is_spent:
            self._restore_stretches(
                shortest=len(self.draft.place) ** 2 // max(self._rules.tries_left, 1) // 8
            )
            for machine, old in enumerate(self._earlier.sequences):
                self._bring_back(machine, old)
        return self.draft

    def _stayed_on(self, machine: int, draft: FactoryDraft) -> set[int]:
        return set(in_same_order(self._earlier.sequences[machine], draft.sequences[machine].tolist()))

    def _take(self, plan: Plan) -> bool:
        other = None if self._rules.is_spent else self._rules.draft(plan)
        if other is None or other.cost > self.draft.cost:
            return False
        stayed = [
            own if np.array_equal(old, new) else self._stayed_on(machine, other)
            for machine, (own, old, new) in enumerate(
                zip(self._stayed, self.draft.sequences, other.sequences, strict=True)
            )
        ]
        if sum(map(len, stayed)) <= sum(map(len, self._stayed)):
            return False
        self.draft, self._stayed = other.by_start(), stayed
        return True

    def _exchange_machines(self) -> None:
        """A solver may hand a whole sequence to a twin of its machine."""
        pairs = np.sort(np.column_stack([self.draft.plan.machine, self._start.plan.machine]))
        for (one, other), _ in Counter(map(tuple, pairs[pairs[:, 0] != pairs[:, 1]].tolist())).most_common():
            machine = self.draft.plan.machine.copy()
            for each in np.flatnonzero(np.isin(machine, (one, other))).tolist():
                twin = one + other - machine[each]
                machine[each] = (
                    twin
                    if twin in self._rules.choices(each) and each not in self._rules.pinned
                    else machine[each]
                )
            self._take(Plan(self.draft.plan.order, machine))

    def _restore_stretches(self, shortest: int) -> None:
        """Put stretches of the order back as they were: all of it, or else its halves, and so on."""
        stretches = [(len(self._rules.running), len(self.draft.place))]
        moved = np.array(
            sorted(moved_jobs(self._earlier, [each.tolist() for each in self.draft.sequences])), np.int64
        )
        while stretches and not self._rules.is_spent:
            low, high = stretches.pop()
            order, machine = (each.copy() for each in self.draft.plan)
            stretch = order[low:high].copy()
            if not np.isin(stretch, moved).any():
                continue
            order[low:high] = stretch[self._start.place[stretch].argsort()]
            machine[stretch] = self._start.plan.machine[stretch]
            if not self._take(Plan(order, machine)) and high - low > max(shortest, 2):
                stretches += [(low, (low + high) // 2), ((low + high) // 2, high)]

    def _bring_back(self, machine: int, old: list[int]) -> None:
        """Put each operation that has moved between its old neighbours, alone or in exchange."""
        for at, operation in enumerate(old):
            stayed = self._stayed[machine]
            if self._rules.is_spent:
                return
            if (
                operation in stayed
                or operation in self._rules.pinned
                or machine not in self._rules.choices(operation)
            ):
                continue
            before = next((each for each in reversed(old[:at]) if each in stayed), None)
            after = next((each for each in old[at:] if each in stayed), None)
            any(map(self._take, self._returns(operation, machine, before, after)))

    def _returns(self, operation: int, machine: int, before: int | None, after: int | None) -> Iterator[Plan]:
        draft = self.draft
        sequence = [each for each in draft.sequences[machine].tolist() if each != operation]
        low = 0 if before is None else sequence.index(before) + 1
        strangers = sequence[low : None if after is None else sequence.index(after)]
        yield draft.between(operation, machine, before, after)
        for other in sorted(strangers, key=lambda each: abs(draft.place[each] - draft.place[operation]))[
            :_NEAR
        ]:
            yield draft.between(operation, machine, before, other)
            yield draft.between(operation, machine, other, after)
            away = int(draft.plan.machine[operation])
            if away != machine and away in self._rules.choices(other):
                exchanged = draft.between(operation, machine, before, after)
                exchanged.machine[other] = away
                yield exchanged
