"""How both commands start and end."""

import io
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import NoReturn, TextIO

import typer

from horda._base.errors import UsageError
from horda._base.starting import EXIT_INTERRUPTED
from horda._base.version import __version__
from horda._output.terminal import describe, say

EXIT_MISTAKE = 2
EXIT_PIPE_CLOSED = 141


def discard(stream: TextIO) -> None:
    """Send a stream nowhere once its reader has left, so that later writes do not fail."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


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
    # Python has None for a stream that was closed, and would print remarks on the other one.
    sys.stdout, sys.stderr = sys.stdout or _nowhere(), sys.stderr or _nowhere()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        _call(app)
    except KeyboardInterrupt:
        sys.exit(EXIT_INTERRUPTED)
    except BrokenPipeError:
        sys.exit(EXIT_PIPE_CLOSED)
    except (UsageError, OSError) as error:
        with suppress(OSError):
            say(f"error: {describe(error)}")
        sys.exit(EXIT_MISTAKE)
    finally:
        # What cannot be written now would fail again as Python ends, and change the exit status.
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()
            except OSError:
                discard(stream)
    sys.exit(0)


def _nowhere() -> TextIO:
    return Path(os.devnull).open("w")


def _call(app: typer.Typer) -> None:
    try:
        app()
    except SystemExit as ending:
        # Typer answers a closed pipe with 1, which we keep for faults of our own.
        if isinstance(ending.__context__, BrokenPipeError):
            raise ending.__context__ from None
        raise
    finally:
        sys.stdout.flush()


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"horda {__version__}")
        raise typer.Exit
