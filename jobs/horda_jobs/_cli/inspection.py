"""The subcommands that look at a root and need no Ray: query, report and status."""

from typing import Annotated, Literal

import typer

from horda import UsageError
from horda_jobs._cli import options
from horda_jobs._status import status_lines
from horda_jobs._store import Root
from horda_jobs._store.root import DEFAULT_ROOT


def query(
    sql: Annotated[
        str | None, typer.Argument(metavar="SQL", help="DuckDB's SQL. Without it: an overview.")
    ] = None,
    root: Annotated[
        str, options.option("--root", "DIR", "The root: a path or a URI.", envvar=options.ROOT_VARIABLE)
    ] = DEFAULT_ROOT,
    form: Annotated[
        Literal["table", "csv", "json"],
        options.option("--format", "FORMAT", "table (up to 1,000 rows), or csv or json (all rows)."),
    ] = "table",
) -> None:
    """Run SQL on labels, results, schedules and history.

    Each is a view of the whole shards in the root.
    """
    from horda_jobs._query.output import PRINTERS
    from horda_jobs._query.views import answer

    with answer(Root.parse(root), sql) as relation:
        if relation is not None:
            PRINTERS[form](relation)


def report(root: options.RootArgument = DEFAULT_ROOT) -> None:
    """Write an HTML report of a root, in DIR/report.

    The figures are also written as files, and the tables as CSV and LaTeX.
    """
    from horda_jobs._report import write_report

    print(write_report(Root.parse(root).location))


def status(
    root: options.RootArgument = DEFAULT_ROOT,
    verify: Annotated[
        bool,
        typer.Option(
            "--verify", help="Check every page, not only the footers, and mark damaged shards for rebuilding."
        ),
    ] = False,
) -> None:
    """Show what is done, missing or damaged in a root."""
    found = Root.parse(root)
    if root != DEFAULT_ROOT and found.location.is_local and not found.location.is_folder():
        raise UsageError(f"There is no folder {found}.")
    for line in status_lines(found, verify):
        print(line)
