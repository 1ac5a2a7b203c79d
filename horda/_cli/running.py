"""How both commands start and end."""

import io
import os
import sys
from typing import NoReturn

import typer

from horda._base.errors import UsageError
from horda._base.version import __version__
from horda._output.terminal import describe, say

EXIT_MISTAKE = 2
EXIT_INTERRUPTED = 130
EXIT_PIPE_CLOSED = 141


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
