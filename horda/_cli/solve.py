"""The subcommand solve."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

import click

from horda._api.read import with_previous_plans
from horda._base.atomic import write_whole
from horda._base.errors import UsageError
from horda._cli.flags import PATH, option, parse_size
from horda._cli.reading import with_reader_flags
from horda._cli.running import discard
from horda._explaining.explained import ExplainedPlan, explain
from horda._joblists.options import ReadOptions
from horda._joblists.reader import load
from horda._kernels.threads import cores
from horda._learning.model import Model
from horda._model.joblist import JobList
from horda._model.solution import Solution
from horda._output.chart import CHART_SUFFIXES, MOST_GROUPS, gantt_file
from horda._output.destination import check_destination, refuse_replacing
from horda._output.files import WRITERS, as_json_line
from horda._output.progress import showing_progress
from horda._output.terminal import say, warn
from horda._output.text import changes_text, groups_text, plan_text
from horda._solving.search import Search
from horda._solving.spec import NAMES, parse_method

if TYPE_CHECKING:
    from horda._solving.promising import Promising

_MOST_THREADS = 16  # More would wait for one another at the GIL, between kernels.


@click.command
@click.argument(
    "file",
    metavar="FILE",
    help="A job list in CSV, xlsx, JSON, Parquet or plain text, or - for standard input.",
)
@option("--method", "NAME", f"One of {', '.join(NAMES)}. NAME+polish adds local search.", default="auto")
@option(
    "--time-limit",
    "SECONDS",
    "Stop then with the best order known. Default: 30 for auto, otherwise none.",
    type=float,
)
@option("--memory-limit", "SIZE", "Memory for the exact solver, such as 4GB. Default: most of what is free.")
@option("--threads", "N", "Threads for the search on shops. Default: the cores, up to 16.", type=int)
@option("--seed", "N", "Of the search on shops. Another seed may give another plan.", type=int, default=0)
@option("--passes", "N", "For horda: one greedy pass, and the others sampled.", type=int)
@option("--model", "FILE", "A trained model, instead of the shipped one.", type=PATH)
@click.option(
    "--json", "as_json", is_flag=True, help="Print one line of JSON for each job list, instead of a table."
)
@option("--out", "FILE", f"Also write the schedule: {', '.join(WRITERS)}.", type=PATH)
@option("--gantt", "FILE", f"Also draw a Gantt chart: {', '.join(CHART_SUFFIXES)}.", type=PATH)
@click.option("--force", is_flag=True, help="Replace a file that Horda did not write.")
@option("--select", "N", "In a file of several job lists, solve only the Nth.", type=int)
@with_reader_flags
def solve(
    file: str,
    reading: ReadOptions,
    method: str,
    time_limit: float | None,
    memory_limit: str | None,
    threads: int | None,
    seed: int,
    passes: int | None,
    model: Path | None,
    as_json: bool,
    out: Path | None,
    gantt: Path | None,
    force: bool,
    select: int | None,
) -> None:
    """Find the best plan for the jobs in FILE.

    Whatever the file says clearly is used. Anything that could mean two things is asked, with the flags that
    answer it.
    Ctrl-C prints the best plan found so far.
    """
    spec, threads = parse_method(method), min(cores(), _MOST_THREADS) if threads is None else threads
    memory = None if memory_limit is None else parse_size(memory_limit)
    for flag, path, suffixes in (("--out", out, WRITERS), ("--gantt", gantt, CHART_SUFFIXES)):
        if path is not None:
            check_destination(flag, path, suffixes, file, reading.companion_texts)
            if not force:
                refuse_replacing(flag, path)
    keep_going, stopped = bool(out or gantt), False
    if sys.__stdout__ is None and not keep_going:
        raise UsageError("standard output is closed, so the schedule would go nowhere; give --out")
    lists = _read(file, reading, select, keep_going)
    if gantt is not None and len(lists) > 1:
        raise UsageError(f"--gantt draws one job list and {file} holds {len(lists)}; choose with --select")
    if gantt is not None and max(map(len, lists.values())) > MOST_GROUPS:
        raise UsageError(f"--gantt draws up to {MOST_GROUPS} groups, and --by makes more of {file}")
    guide = None if model is None else Model.load(model)
    if guide is not None and not spec.uses_model:
        warn(f"the method {spec.name} uses no model, so --model has no effect")

    if reading.promise is not None and sum(map(len, lists.values())) > 1:
        raise UsageError(
            f"--promise is for one job list, and {file} holds several; leave out --by, or --select one"
        )

    searching = partial(
        Search, method=method, model=guide, seed=seed, passes=passes, threads=threads, memory_limit=memory
    )
    plans: list[ExplainedPlan] = []
    for number, groups in lists.items():
        for jobs in groups:
            if stopped:
                unwritten = ", so no file was written" if keep_going else ""
                say(f"The remaining job lists were not solved{unwritten}.")
                raise KeyboardInterrupt
            solution, stopped = _run(_search_for(jobs, reading.promise, time_limit, searching))
            gap = "\n" if plans else ""
            plans.append(plan := explain(solution, number))
            _show(as_json_line(plan) if as_json else gap + plan_text(plan), keep_going)
            if plan.changes:
                _show_changes(plan, as_json, keep_going)
        if len(groups) > 1 and not as_json:
            _show("\n" + groups_text(plans[-len(groups) :]), keep_going)
    if out is not None:
        _write(out, WRITERS[out.suffix.lower()](plans))
    if gantt is not None:
        _write(gantt, gantt_file(plans, gantt.suffix.lower()))
    if stopped:
        raise KeyboardInterrupt


def _search_for(
    jobs: JobList, promised: str | None, time_limit: float | None, searching: Callable[..., Search]
) -> "Search | Promising":
    if promised is None:
        return searching(jobs, time_limit=time_limit)
    from horda._solving.promising import Promising

    return Promising(jobs, promised, time_limit, searching)


def _run(search: "Search | Promising") -> tuple[Solution, bool]:
    """Return the solution, and whether Ctrl-C cut it short."""
    try:
        with showing_progress(search.standing):
            return search.run(), False
    except KeyboardInterrupt:
        return search.interrupted(), True


def _show_changes(plan: ExplainedPlan, as_json: bool, keep_going: bool) -> None:
    """Below the table, or beside the JSON as a remark."""
    if as_json:
        with _even_if_unread(sys.stderr, keep_going):
            say(changes_text(plan))
    else:
        _show(changes_text(plan), keep_going)


def _read(
    file: str, options: ReadOptions, select: int | None, keep_going: bool
) -> dict[int | None, list[JobList]]:
    """Return each list's groups by its number (None for a file's only list), and say how they were read."""
    if file == "-" and sys.stdin is not None and sys.stdin.isatty():
        say("Reading the job list from the keyboard; end it with Ctrl-D.")
    found = load(file, options)
    count = found[-1].list_number
    if select is not None and not 1 <= select <= count:
        raise UsageError(f"--select must be from 1 to {count}, the number of job lists in {found[0].source}")
    chosen = with_previous_plans([jobs for jobs in found if select in (None, jobs.list_number)])
    with _even_if_unread(sys.stderr, keep_going):
        for note in dict.fromkeys(note for jobs in chosen for note in jobs.notes):
            say(note)
        for warning in dict.fromkeys(warning for jobs in chosen for warning in jobs.warnings):
            warn(warning)
    lists: dict[int | None, list[JobList]] = {}
    for jobs in chosen:
        lists.setdefault(jobs.list_number if count > 1 else None, []).append(jobs)
    return lists


@contextmanager
def _even_if_unread(stream: TextIO, keep_going: bool) -> Iterator[None]:
    """When `head` stops reading, the files that were asked for are still due."""
    try:
        yield
    except BrokenPipeError:
        if not keep_going:
            raise
        discard(stream)


def _show(text: str, keep_going: bool) -> None:
    with _even_if_unread(sys.stdout, keep_going):
        print(text, flush=True)


def _write(path: Path, content: bytes) -> None:
    write_whole(path, content)
    with _even_if_unread(sys.stderr, keep_going=True):
        say(f"Wrote {path}")
