"""What both commands share: how they speak, and how they end."""

import io
import os
import re
import sys
from typing import Any, NoReturn

import typer

from horda._errors import UsageError
from horda._version import __version__

EXIT_MISTAKE = 2
EXIT_INTERRUPTED = 130
EXIT_PIPE_CLOSED = 141

# Control characters drive a terminal, and direction marks reorder the rest of the line.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_SIZE = re.compile(r"(\d+\.?\d*|\.\d+) ?([KMGT])(I?)B?", re.IGNORECASE)


def printable(text: str) -> str:
    """Return `text` on one line, with whatever a terminal would obey spelled as an escape."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def printable_lines(text: str) -> str:
    """Like `printable`, but line breaks stay."""
    return "\n".join(map(printable, text.split("\n")))


def inert(cell: Any) -> Any:
    """Keep a spreadsheet that opens our CSV from running a job's name as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@")) else cell


def say(message: str) -> None:
    """Print progress or a remark on standard error, as plain text."""
    print(printable_lines(message), file=sys.stderr, flush=True)


def warn(message: str) -> None:
    """Print a warning on standard error."""
    say(f"warning: {message}")


def describe(error: Exception) -> str:
    """Return the plain message of a user's mistake, without Python's `[Errno 2]`."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)


def parse_size(text: str) -> int:
    """Return the bytes in a size such as 500MB or 4GiB."""
    match = _SIZE.fullmatch(text.strip())
    if match is None:
        raise UsageError(f"{text!r} is not an amount of memory such as 500MB or 4GB")
    return int(float(match[1]) * (1024 if match[3] else 1000) ** ("KMGT".index(match[2].upper()) + 1))


def discard_output() -> None:
    """Send standard output nowhere once its reader has left, so that later writes do not fail."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def new_app(summary: str) -> typer.Typer:
    """Return a command with subcommands, `--version` and plain help."""
    app = typer.Typer(
        help=summary,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )

    @app.callback()
    def options(
        version: bool = typer.Option(
            False, "--version", callback=_show_version, is_eager=True, help="Print the version."
        ),
    ) -> None:
        """Hold the options that come before a subcommand."""

    return app


def run(app: typer.Typer) -> NoReturn:
    """Run a command and exit: 2 after a user's mistake or a failure of the storage, 130 after Ctrl-C.

    Any other error is a fault of ours. It passes, so that Python shows its traceback and exits with 1.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        try:
            app()
        finally:
            sys.stdout.flush()
    except KeyboardInterrupt:
        sys.exit(EXIT_INTERRUPTED)
    except BrokenPipeError:
        discard_output()
        sys.exit(EXIT_PIPE_CLOSED)
    except (UsageError, OSError) as error:
        say(f"error: {describe(error)}")
        sys.exit(EXIT_MISTAKE)
    sys.exit(0)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"horda {__version__}")
        raise typer.Exit
