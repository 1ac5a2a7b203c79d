"""The subcommand solve."""

import click

from horda._for_batch import ReadOptions, option, parse_size, with_reader_flags
from horda.methods import NAMES
from horda_jobs._cli import options
from horda_jobs._runtime.session import Session
from horda_jobs._store import Root


@click.command
@click.argument(
    "places",
    metavar="FILE_OR_DIR",
    help="Job lists, or folders to search for them: paths or URIs.",
    nargs=-1,
    required=True,
)
@options.out
@option("--method", "NAME", f"One of {', '.join(NAMES)}. NAME+polish adds local search.", default="auto")
@option(
    "--time-limit",
    "S",
    "Seconds for each list. Without it: 30 for auto, else none.",
    type=click.FloatRange(min=0),
)
@options.memory_limit
@option("--model", "MODEL", "A model file or a root with one. Without it: shipped.")
@options.overwrite
@options.with_ray_flags
@with_reader_flags
def solve(
    places: tuple[str, ...],
    reading: ReadOptions,
    out: str,
    method: str,
    time_limit: float | None,
    memory_limit: str | None,
    model: str | None,
    overwrite: bool,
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
