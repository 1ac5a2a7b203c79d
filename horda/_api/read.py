"""`read` and `read_all`: the reader, followed by fitting new jobs into a previous plan."""

import warnings
from typing import Any

from horda._base.errors import UsageError
from horda._joblists.reader import Source, load, options_from
from horda._model.joblist import JobList


def read(source: Source, **options: Any) -> JobList:
    """Read a job list from CSV, TSV, xlsx, JSON, JSON Lines, Parquet, plain text, a DataFrame or dicts.

    Parameters
    ----------
    source
        A path, an open file, a pandas DataFrame, a list of dicts, or ``"-"`` for standard input.
    **options
        The flags of ``horda solve``, as keywords: ``due_column="Ship by"``, ``ignore_columns=["Priority"]``.
        Where a flag takes ``A,B`` or ``A=J1``, a list or a dict will do. ``settings`` is a TOML file of any
        of them. ``by`` splits the jobs into several lists, so it goes with `read_all`.

    Returns
    -------
    JobList
        The jobs, ready for `horda.solve`.

    Raises
    ------
    UsageError
        If the file is ambiguous or damaged, describes another problem, or holds several lists.
        The message names the file, the row and the column, and the options that answer each question.

    Warns
    -----
    UserWarning
        For each of the result's ``warnings``, such as a row of totals that was skipped.
    """
    lists = with_previous_plans(load(source, options_from(options)))
    if len(lists) > 1:
        raise UsageError(f"{lists[0].source}: it holds {len(lists)} job lists; use horda.read_all")
    return _warned(lists)[0]


def read_all(source: Source, **options: Any) -> list[JobList]:
    """Read every job list of a file, or with ``by`` every group. The parameters are those of `read`."""
    return _warned(with_previous_plans(load(source, options_from(options))))


def with_previous_plans(lists: list[JobList]) -> list[JobList]:
    """Give each list that was read with an earlier plan a whole plan to start from, as its `previous`."""
    for jobs in lists:
        if jobs._earlier is not None:
            from horda._replanning.replanning import fit_in_new_jobs

            fit_in_new_jobs(jobs, jobs._earlier)
    return lists


def _warned(lists: list[JobList]) -> list[JobList]:
    for message in dict.fromkeys(message for jobs in lists for message in jobs.warnings):
        warnings.warn(message, stacklevel=3)
    return lists
