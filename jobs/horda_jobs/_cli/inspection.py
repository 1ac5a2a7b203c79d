"""The subcommands that look at a root and need no Ray: compare, query, report and status."""

import os
from typing import Annotated, Literal

import typer

from horda import UsageError
from horda._for_batch import printable_lines
from horda_jobs._cli import options
from horda_jobs._status import status_lines
from horda_jobs._store import Root
from horda_jobs._store.root import DEFAULT_ROOT


def compare(
    a: Annotated[str, typer.Argument(metavar="A", help="A method, a model or a root.")],
    b: Annotated[str, typer.Argument(metavar="B", help="Another.")],
    roots: Annotated[
        list[str] | None,
        options.option(
            "--root", "DIR", "Where the methods or models are. Repeat it if B is in another root than A."
        ),
    ] = None,
    method: Annotated[
        str | None,
        options.option(
            "--method", "NAME", "The method by which models or roots are compared. Without it: horda."
        ),
    ] = None,
    model: Annotated[
        str | None, options.option("--model", "NAME", "The model, where a method was run with several.")
    ] = None,
    gap: options.GapKind = "paper",
    form: Annotated[Literal["text", "json"], options.option("--format", "FORMAT", "text or json.")] = "text",
) -> None:
    """Say whether A or B is better, on the same instances.

    Prints the mean of A's gap less B's with its 95% interval, A's wins, ties and losses, and a paired test.
    """
    from horda_jobs._benchmark import sides
    from horda_jobs._query.output import json_text

    found = sides.compare(a, b, _roots(roots), method=method, model=model, gap=gap)
    print(json_text(found.record()) if form == "json" else printable_lines(found.text()))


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


def report(
    roots: Annotated[
        list[str] | None, typer.Argument(metavar="DIR...", help="The root, or several: paths or URIs.")
    ] = None,
    out: Annotated[
        str | None, options.option("--out", "DIR", "Write to DIR/report. Without it: in the first root.")
    ] = None,
    gap: options.GapKind = "paper",
) -> None:
    """Write an HTML report of a root or of several, in DIR/report.

    The figures are also written as files, and the tables as CSV and LaTeX.
    """
    from horda_jobs._report import write_report

    places = [root.location for root in _roots(roots)]
    print(write_report(*places, out=None if out is None else Root.parse(out).location, gap=gap))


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


def _roots(places: list[str] | None) -> list[Root]:
    """Typer would split the variable at its spaces."""
    return [Root.parse(place) for place in places or [os.environ.get(options.ROOT_VARIABLE) or DEFAULT_ROOT]]
