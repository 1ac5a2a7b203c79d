"""Reads the tools that operations hold, and how many copies there are of each."""

import numbers
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from horda._base.errors import UsageError
from horda._model.jobs import NO_TOOL, Tools
from horda._model.values import as_labels


class GivenTools(NamedTuple):
    labels: tuple[Hashable | None, ...]
    """By operation."""
    copies: dict[Hashable, int]
    """Of each tool that is used, in the order of first use."""

    def numbered(self) -> Tools | None:
        """None if there are so many copies that no operation can have to wait for one."""
        number = {label: at for at, label in enumerate(self.copies)}
        tool = np.array([number.get(label, NO_TOOL) for label in self.labels], np.int64)
        copies = np.array([min(count, len(tool)) for count in self.copies.values()], np.int64)
        return Tools(tool, copies).scarce()


def read_tools(tools: Any, tool_copies: Any, operations: int) -> GivenTools:
    if tools is None:
        raise UsageError("tool_copies needs tools, which says what each operation holds.")
    labels = as_labels(tools, "tool", operations)
    if tool_copies is not None and not hasattr(tool_copies, "items"):
        raise UsageError(f"tool_copies must map each tool to a count, not be {type(tool_copies).__name__}.")
    given = {} if tool_copies is None else dict(tool_copies.items())
    copies: dict[Hashable, int] = {}
    for operation, label in enumerate(labels):
        if label is None or label in copies:
            continue
        count = given.get(label, 1)
        is_number = isinstance(count, numbers.Real) and not isinstance(count, bool)
        if not (is_number and count >= 1 and count % 1 == 0):
            raise UsageError(
                f"Operation {operation} (counting from 0) holds the tool {label!r}, which has {count!r} "
                "copies. A tool needs a whole number of them, and at least 1."
            )
        copies[label] = int(count)
    return GivenTools(labels, copies)
