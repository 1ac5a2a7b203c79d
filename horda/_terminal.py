"""What both commands share: how they speak, and how they end."""

import io
import os
import re
import sys
from typing import NoReturn

import typer

EXIT_MISTAKE = 2
EXIT_INTERRUPTED = 130
EXIT_PIPE_CLOSED = 141

# Control characters drive a terminal, and direction marks reorder the rest of the line.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_SIZE = re.compile(r"(\d+\.?\d*|\.\d+) ?([KMGT])(I?)B?", re.IGNORECASE)


def printable(text: str) -> str:
    """Return `text` on one line, with whatever a terminal would obey spelled as an escape."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def say(message: str) -> None:
    """Print progress or a remark on standard error, as plain text."""
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)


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
        raise ValueError(f"{text!r} is not an amount of memory such as 500MB or 4GB")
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
    """Run a command and exit: 2 after a user's mistake (ValueError, OSError), 130 after Ctrl-C."""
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
    except (ValueError, OSError) as error:
        say(f"error: {describe(error)}")
        sys.exit(EXIT_MISTAKE)
    sys.exit(0)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"horda {version('horda')}")
        raise typer.Exit
