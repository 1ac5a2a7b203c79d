"""The record of a function that builds a Keras network. Reading one runs nothing."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any, NamedTuple

from horda_jobs._own.code import Code, find_code
from horda_jobs._own.reference import parse_network


class OwnNetwork(NamedTuple):
    """Stored files hold all but the `code`, which only the user's own word brings in."""

    name: str
    """``FILE.py:FUNCTION`` without the file's folder, or ``MODULE:FUNCTION``."""
    options: Mapping[str, Any]
    """The function's keywords."""
    fingerprint: str
    """Of the code."""
    code: Code | None = None

    def record(self) -> dict[str, Any]:
        return {"name": self.name, "options": dict(self.options), "fingerprint": self.fingerprint}


def find_network(name: str, options: Mapping[str, Any]) -> OwnNetwork:
    """The network that the command line names, or the recipe file that it names."""
    reference = parse_network(name)
    code = find_code(reference)
    return OwnNetwork(
        f"{PurePath(reference.place).name}:{reference.function}", options, code.fingerprint, code
    )
