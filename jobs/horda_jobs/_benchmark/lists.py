"""The user's job lists as the instances of a benchmark."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import horda
from horda._for_batch import PLAIN, Features, features_of
from horda_jobs._benchmark.stated import stated_columns
from horda_jobs._generate.likeness import FAMILY
from horda_jobs._inputs import Inputs


class ListPortion(NamedTuple):
    """Some lists, each with the name that results give it."""

    lists: dict[str, horda.JobList]

    @property
    def jobs(self) -> int:
        return max(map(len, self.lists.values()))

    @property
    def features(self) -> Features:
        return PLAIN.union(*(features_of(jobs) for jobs in self.lists.values()))

    def instances(self) -> Iterator[tuple[dict[str, Any], horda.Instance]]:
        """Each with the columns that identify it."""
        unused = dict.fromkeys(("pmax", "rdd", "tf", "seed"), 0) | {"family": FAMILY}
        for name, jobs in self.lists.items():
            identity = {"instance_id": name, "instance_index": jobs.list_number, "n": len(jobs)}
            yield unused | identity | stated_columns(jobs), jobs


def list_portions(inputs: Inputs) -> list[ListPortion]:
    """One portion for each shard."""
    lists_in = Counter(source for source, _ in {(entry.source, entry.number) for entry in inputs.entries})

    def name(source: str, jobs: horda.JobList) -> str:
        number = f", list {jobs.list_number}" if lists_in[source] > 1 else ""
        return source + number + ("" if jobs.group is None else f", {jobs.group}")

    return [
        ListPortion({name(each.source, each.jobs): each.jobs for each in portion if each.jobs is not None})
        for portion in inputs.portions()
    ]
