"""How both commands start and end."""

import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn, TextIO

import click

from horda._base.errors import UsageError
from horda._base.starting import EXIT_INTERRUPTED
from horda._base.version import __version__
from horda._output.terminal import describe, say

EXIT_MISTAKE = 2
EXIT_PIPE_CLOSED = 141


def discard(stream: TextIO) -> None:
    """Send a stream nowhere once its reader has left, so that later writes do not fail."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class _OrderedGroup(click.Group):
    """Its help lists the subcommands in the order in which they are used, and not by the alphabet."""

    def list_commands(self, context: click.Context) -> list[str]:
        return list(self.commands)


def new_app(name: str, summary: str, commands: Sequence[click.Command]) -> click.Group:
    """Return a command with these subcommands and `--version`."""
    app = _OrderedGroup(
        name, commands, help=summary, context_settings={"help_option_names": ["-h", "--help"]}
    )
    return click.version_option(__version__, message="horda %(version)s", help="Print the version.")(app)


def run(app: click.Group) -> NoReturn:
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


def _call(app: click.Group) -> None:
    """Not by Click's own `main`, which would end with 1 after Ctrl-C or a closed pipe."""
    try:
        with app.make_context(app.name, sys.argv[1:]) as context:
            app.invoke(context)
    except click.ClickException as error:
        error.show()
        sys.exit(EXIT_MISTAKE)
    except click.exceptions.Exit as ending:
        sys.exit(ending.exit_code)
    finally:
        sys.stdout.flush()
