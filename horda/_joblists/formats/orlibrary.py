"""OR-Library's weighted tardiness files: n processing times, n weights and n due dates, over and over."""

import re
from pathlib import PurePath

from horda._base.errors import UsageError
from horda._joblists.limits import check_jobs, check_unpacked
from horda._joblists.table import Row, Table, quote
from horda._joblists.values.numbers import is_whole

_PUBLISHED_SIZES = (40, 50, 100)
_PUBLISHED_INSTANCES = 125


def wt_tables(text: str, name: str, jobs: int | None) -> list[Table]:
    """Return the instances of a wt file."""
    numbers = _numbers(text, name)
    jobs = jobs or _guess_jobs(name, len(numbers))
    check_jobs(name, jobs)
    if not numbers or len(numbers) % (3 * jobs):
        raise UsageError(
            f"{name}: {len(numbers)} numbers do not make whole instances of {jobs} jobs, "
            f"which take {3 * jobs} each; check --jobs-per-list"
        )
    return [
        Table(
            name,
            ["processing", "weight", "due"],
            [Row(job + 1, [*numbers[first + job : first + 3 * jobs : jobs]]) for job in range(jobs)],
            row_word="job",
            only_jobs=True,
            layout=f"read as OR-Library instances of {jobs} jobs: processing times, weights, due dates",
        )
        for first in range(0, len(numbers), 3 * jobs)
    ]


def _numbers(text: str, name: str) -> list[int]:
    numbers = []
    for row, line in enumerate(text.split("\n"), 1):
        for column, word in enumerate(line.split(), 1):
            if not is_whole(word.removeprefix("-")):
                raise UsageError(f"{name}, row {row}, column {column}: {quote(word)} is not a whole number")
            numbers.append(int(word))
        check_unpacked(name, cells=len(numbers))
    return numbers


def _guess_jobs(name: str, count: int) -> int:
    """The file does not state its size, but the published ones are named after it, as wt40.txt is."""
    if named := re.match(r"wt[-_]?([1-9]\d*)", PurePath(name).name, re.IGNORECASE):
        return int(named[1])
    for jobs in _PUBLISHED_SIZES:
        if count == 3 * jobs * _PUBLISHED_INSTANCES:
            return jobs
    raise UsageError(f"{name}: a wt file does not say how many jobs an instance has; give --jobs-per-list")
