"""The error that stands for a mistake which the user can put right."""

import importlib.util
from collections.abc import Iterable


class UsageError(ValueError):
    """An argument, a file or a setting cannot be used. The message names the cause.

    The commands print it and exit with status 2. Any other `ValueError` is a fault of Horda's.
    """

    __module__ = "horda"


def require_choice(what: str, value: object, choices: Iterable[str]) -> None:
    if value not in (names := tuple(choices)):
        raise UsageError(f"Unknown {what} {value!r}. Choose from {', '.join(names)}.")


def require_package(package: str, purpose: str) -> None:
    """Refuse what needs a package that is optional, or that the distribution horda-solve leaves out."""
    if importlib.util.find_spec(package) is None:
        raise UsageError(f"{purpose} needs {package}, which is not installed: pip install {package}")
