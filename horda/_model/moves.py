"""Which jobs have moved since an earlier plan."""

from bisect import bisect_left
from collections.abc import Sequence

from horda._model.joblist import Earlier


def moved_jobs(earlier: Earlier, plan: Sequence[Sequence[int]]) -> set[int]:
    """The fewest earlier jobs without which each machine has the same jobs as before, in the same order."""
    stayed = (
        job for old, new in zip(earlier.sequences, plan, strict=True) for job in in_same_order(old, new)
    )
    return set(earlier.known).difference(stayed)


def in_same_order(old: Sequence[int], new: Sequence[int]) -> list[int]:
    """The longest common subsequence, found as a longest increasing one."""
    place = {job: at for at, job in enumerate(old)}
    ends: list[int] = []  # By length: the least place in `old` at which such a subsequence ends.
    before: dict[int, int] = {}
    for at in (place[job] for job in new if job in place):
        length = bisect_left(ends, at)
        before[at] = ends[length - 1] if length else -1
        ends[length : length + 1] = [at]
    found, at = [], ends[-1] if ends else -1
    while at >= 0:
        found.append(old[at])
        at = before[at]
    return found[::-1]
