"""The subcommands that look at a root and need no Ray: compare, query, report and status."""

import os

import click

from horda import UsageError
from horda._for_batch import option, printable_lines
from horda_jobs._benchmark.gaps import Gap
from horda_jobs._cli import options
from horda_jobs._status import status_lines
from horda_jobs._store import Root
from horda_jobs._store.root import DEFAULT_ROOT


@click.command
@click.argument("a", metavar="A", help="A method, a model or a root.")
@click.argument("b", metavar="B", help="Another.")
@option(
    "--root",
    "DIR",
    "Where the methods or models are. Repeat it if B is in another root than A.",
    parameter="roots",
    multiple=True,
)
@option("--method", "NAME", "The method by which models or roots are compared. Without it: horda.")
@option("--model", "NAME", "The model, where a method was run with several.")
@options.gap_kind
@option(
    "--format",
    "FORMAT",
    "text or json.",
    parameter="form",
    type=click.Choice(["text", "json"]),
    default="text",
)
def compare(
    a: str, b: str, roots: tuple[str, ...], method: str | None, model: str | None, gap: Gap, form: str
) -> None:
    """Say whether A or B is better, on the same instances.

    Prints the mean of A's gap less B's with its 95% interval, A's wins, ties and losses, and a paired test.
    """
    from horda_jobs._benchmark import sides
    from horda_jobs._query.output import json_text

    found = sides.compare(a, b, _roots(roots), method=method, model=model, gap=gap)
    print(json_text(found.record()) if form == "json" else printable_lines(found.text()))


@click.command
@click.argument("sql", metavar="SQL", help="DuckDB's SQL. Without it: an overview.", required=False)
@option("--root", "DIR", "The root: a path or a URI.", default=DEFAULT_ROOT, envvar=options.ROOT_VARIABLE)
@option(
    "--format",
    "FORMAT",
    "table (up to 1,000 rows), or csv or json (all rows).",
    parameter="form",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
)
def query(sql: str | None, root: str, form: str) -> None:
    """Run SQL on labels, results, schedules and history.

    Each is a view of the whole shards in the root.
    """
    from horda_jobs._query.output import PRINTERS
    from horda_jobs._query.views import answer

    with answer(Root.parse(root), sql) as relation:
        if relation is not None:
            PRINTERS[form](relation)


@click.command
@click.argument("roots", metavar="DIR...", help="The root, or several: paths or URIs.", nargs=-1)
@option("--out", "DIR", "Write to DIR/report. Without it: in the first root.")
@options.gap_kind
def report(roots: tuple[str, ...], out: str | None, gap: Gap) -> None:
    """Write an HTML report of a root or of several, in DIR/report.

    The figures are also written as files, and the tables as CSV and LaTeX.
    """
    from horda_jobs._report import write_report

    places = [root.location for root in _roots(roots)]
    print(write_report(*places, out=None if out is None else Root.parse(out).location, gap=gap))


@click.command
@options.root_argument
@click.option(
    "--verify",
    is_flag=True,
    help="Check every page, not only the footers, and mark damaged shards for rebuilding.",
)
def status(root: str, verify: bool) -> None:
    """Show what is done, missing or damaged in a root."""
    found = Root.parse(root)
    if root != DEFAULT_ROOT and found.location.is_local and not found.location.is_folder():
        raise UsageError(f"There is no folder {found}.")
    for line in status_lines(found, verify):
        print(line)


def _roots(places: tuple[str, ...]) -> list[Root]:
    """Click would split the variable at its spaces."""
    return [Root.parse(place) for place in places or [os.environ.get(options.ROOT_VARIABLE) or DEFAULT_ROOT]]
