"""The subcommand solve."""

from typing import Annotated

import typer

from horda._for_batch import ReadOptions, parse_size, with_reader_flags
from horda.methods import NAMES
from horda_jobs._cli import options
from horda_jobs._cli.options import option
from horda_jobs._runtime.session import Session
from horda_jobs._store import Root
from horda_jobs._store.root import DEFAULT_ROOT


@with_reader_flags
@options.with_ray_flags
def solve(
    places: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE_OR_DIR", help="Job lists, or folders to search for them: paths or URIs."
        ),
    ],
    reading: ReadOptions,
    out: options.Out = DEFAULT_ROOT,
    method: Annotated[
        str, option("--method", "NAME", f"One of {', '.join(NAMES)}. NAME+polish adds local search.")
    ] = "auto",
    time_limit: Annotated[
        float | None,
        option("--time-limit", "S", "Seconds for each list. Without it: 30 for auto, else none.", min=0),
    ] = None,
    memory_limit: options.MemoryLimit = None,
    model: Annotated[
        str | None, option("--model", "MODEL", "A model file or a root with one. Without it: shipped.")
    ] = None,
    overwrite: options.Overwrite = False,
    *,
    session: Session,
) -> None:
    """Solve many job lists and write DIR/schedules.

    A file that cannot be read becomes a row that says why, and the rest goes on.
    """
    from horda_jobs._solve.job import solve_lists
    from horda_jobs._solve.schedules import SolveSettings

    settings = SolveSettings(method, time_limit, parse_size(memory_limit) if memory_limit else None, model)
    with session:
        print(solve_lists(places, reading, settings, Root.parse(out), session, overwrite))
