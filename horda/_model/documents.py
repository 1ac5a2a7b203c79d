"""The JSON form of an instance. Its keys are the arguments of `Instance`."""

import dataclasses
import json
import numbers
from collections.abc import Hashable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from horda._base.errors import UsageError
from horda._model.machines import Machine

MARK, VERSION = "horda_instance", 1
ARRAYS = (
    "processing",
    "due",
    "weights",
    "release",
    "setup_types",
    "setups",
    "first_setups",
    "own_setups",
    "waits",
)
LISTS = ("after", "tools", "tool_copies", "jobs", "machines")


def as_json(
    arrays: Mapping[str, np.ndarray],
    lists: Mapping[str, Any],
    machines: Sequence[Machine],
    types: Sequence[Any],
    names: Sequence[Any],
) -> str:
    document: dict[str, Any] = {MARK: VERSION}
    for name, array in arrays.items():
        blank = np.isnan(array)
        document[name] = (np.where(blank, np.array(None), array) if blank.any() else array).tolist()
    document |= {name: value for name, value in lists.items() if value is not None}
    if copies := document.get("tool_copies"):  # As pairs, since the key of an object is always text.
        document["tool_copies"] = list(copies.items())
    if list(machines) != [Machine("M1")] or lists.get("processing"):
        document["machines"] = list(map(_as_object, machines))
    if list(types) != list(range(len(types))):
        document["type_names"] = [name if isinstance(name, str | int) else str(name) for name in types]
    if any(isinstance(name, str) for name in names):
        document["names"] = list(map(str, names))
    return json.dumps(document, default=_plain)


def arguments_in(document: dict[str, Any]) -> dict[str, Any]:
    """Those of `Instance`."""
    if document.get(MARK, VERSION) != VERSION:
        raise UsageError(f"{MARK} is {document[MARK]!r}, and this release of Horda reads {VERSION}")
    found = {name: _with_floats(document[name]) for name in (*ARRAYS, *LISTS) if name in document}
    if isinstance(found.get("machines"), list):
        found["machines"] = list(map(_machine, found["machines"]))
    if isinstance(pairs := found.get("tool_copies"), list):
        if not all(
            isinstance(pair, list) and len(pair) == 2 and isinstance(pair[0], Hashable) for pair in pairs
        ):
            raise UsageError("tool_copies must be pairs of a tool and a count")
        found["tool_copies"] = dict(pairs)
    return found


def _as_object(machine: Machine) -> dict[str, Any]:
    """Without a factory's keys if they are unused. Stored benchmarks know an instance by its JSON's hash."""
    return {key: value for key, value in vars(machine).items() if value or key not in ("closed", "running")}


def _machine(given: Any) -> Any:
    if not isinstance(given, dict):
        return given
    keys = [field.name for field in dataclasses.fields(Machine)]
    if "name" not in given or given.keys() - keys:
        raise UsageError(f"a machine has a name, and may have {', '.join(keys[1:])}")
    return Machine(**given)


def _with_floats(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_floats(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_with_floats, value))
    return float(value) if isinstance(value, Decimal) else value


def _plain(value: Any) -> int | float | str:
    """A number of any kind, or a label that JSON has no form for."""
    if isinstance(value, numbers.Integral):
        return int(value)
    return float(value) if isinstance(value, numbers.Real | Decimal) else str(value)
